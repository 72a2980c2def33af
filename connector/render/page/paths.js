const MOST_PATHS = 3;

// Disjoint paths by augmenting, as `analysis/flows.py` finds them; the page cannot carry those of every
// interval. Device v is two nodes: paths arrive at 2v and leave from 2v + 1. A null target is the core.
class Flow {
  constructor(network, states, kind, source, target) {
    this.goals = new Set(target === null ? network.core : [target]);
    this.arcsFrom = Array.from({ length: 2 * network.devices.length }, () => []);
    this.arcs = [];
    this.segments = [];
    this.isTangled = false; // some shared links could not be made one, so paths may share them
    [this.source, this.sink] = [source, this.node()];
    const width = kind === "edge" ? MOST_PATHS : 1;
    for (const device of network.devices.keys()) {
      if (device === target) this.arc(2 * device, this.sink, MOST_PATHS);
      else if (this.goals.has(device)) this.arc(2 * device, this.sink, width, { device });
      else if (!states.hosts.has(device)) this.arc(2 * device, 2 * device + 1, width, { device });
    }
    const groups = new Map();
    for (const [line, [link, a, b]] of network.lines.entries()) {
      if (states.links[line] !== UP || a === b) continue;
      const wire = { line, link, a, b, group: states.shared.get(link) };
      if (wire.group === undefined) this.addPlain(wire);
      else (groups.get(wire.group) ?? groups.set(wire.group, []).get(wire.group)).push(wire);
    }
    for (const wires of groups.values()) this.addShared(wires);
  }

  node() {
    return this.arcsFrom.push([]) - 1;
  }

  // An arc may stand for a `device`, for some `links`, and for a `step` of a path.
  arc(tail, head, left, meaning) {
    const arc = { tail, head, left, ...meaning };
    arc.back = { tail: head, head: tail, left: 0, back: arc };
    this.arcsFrom[tail].push(arc);
    this.arcsFrom[head].push(arc.back);
    this.arcs.push(arc);
    return arc;
  }

  addStep(tail, head, wire, from) {
    this.arc(tail, head, 1, { links: [wire.link], step: { ...wire, from, to: wire.a + wire.b - from } });
  }

  addPlain(wire) {
    this.addStep(2 * wire.a + 1, 2 * wire.b, wire, wire.a);
    this.addStep(2 * wire.b + 1, 2 * wire.a, wire, wire.b);
  }

  // One path may enter a shared port and one leave it, since `routes` makes those two one.
  addShared(wires) {
    const links = wires.map(({ link }) => link);
    const members = new Set(wires.flatMap(({ a, b }) => [a, b]));
    const owner = [...members].find((end) => wires.every(({ a, b }) => a === end || b === end));
    const between = new Map(wires.map((wire) => [`${wire.a} ${wire.b}`, wire]));
    if (owner !== undefined) {
      const [outward, inward] = [this.node(), this.node()];
      this.arc(2 * owner + 1, outward, 1, { links });
      this.arc(inward, 2 * owner, 1, { links });
      for (const wire of wires) {
        const far = wire.a + wire.b - owner;
        this.addStep(outward, 2 * far, wire, owner);
        this.addStep(2 * far + 1, inward, wire, far);
      }
    } else if (between.size === (members.size * (members.size - 1)) / 2) {
      const [entry, exit] = [this.node(), this.node()];
      this.arc(entry, exit, 1, { links });
      const entries = [...members].map((end) => this.arc(2 * end + 1, entry, MOST_PATHS));
      const exits = [...members].map((end) => this.arc(exit, 2 * end, MOST_PATHS));
      this.segments.push({ between, entries, exits });
    } else {
      this.isTangled = true;
      wires.forEach((wire) => this.addPlain(wire));
    }
  }

  // The arc by which each node can be reached, breadth first so that paths are short.
  search() {
    const arrivals = new Map([[2 * this.source + 1, null]]);
    for (const node of arrivals.keys()) {
      for (const arc of this.arcsFrom[node])
        if (arc.left && !arrivals.has(arc.head)) arrivals.set(arc.head, arc);
    }
    return arrivals;
  }

  // Shortest first. The verdict's count bounds them only where no flow can tell it.
  routes(count = MOST_PATHS) {
    let found = 0;
    for (; found < (this.isTangled ? count : MOST_PATHS); found++) {
      const arrivals = this.search();
      if (!arrivals.has(this.sink)) break;
      for (let arc = arrivals.get(this.sink); arc; arc = arrivals.get(arc.tail)) {
        arc.left--;
        arc.back.left++;
      }
    }
    const steps = this.steps();
    return Array.from({ length: found }, () => this.takeRoute(steps)).sort(
      (one, other) => one.lines.length - other.lines.length,
    );
  }

  // The steps that carry a path, less those that undo each other.
  steps() {
    const carries = (arc) => arc.back.left > 0;
    const taken = this.arcs.filter((arc) => arc.step && carries(arc)).map((arc) => arc.step);
    for (const { between, entries, exits } of this.segments.filter(({ entries }) => entries.some(carries))) {
      const [from, to] = [entries.find(carries).tail >> 1, exits.find(carries).head >> 1];
      if (from !== to)
        taken.push({ ...between.get(`${Math.min(from, to)} ${Math.max(from, to)}`), from, to });
    }
    const steps = new Set();
    for (const step of taken) {
      const opposite = [...steps].find(({ from, to }) => from === step.to && to === step.from);
      if (opposite) steps.delete(opposite);
      else steps.add(step);
    }
    return steps;
  }

  // A path that came in by a shared port leaves by it if any does, and no other path then does.
  takeRoute(steps) {
    const route = { devices: [this.source], lines: [] };
    for (let at = this.source, port; !this.goals.has(at);) {
      const choices = [...steps].filter(({ from }) => from === at);
      const isFree = ({ group }) =>
        group === undefined || ![...steps].some((other) => other.to === at && other.group === group);
      const step =
        choices.find(({ group }) => group !== undefined && group === port) ??
        choices.find(isFree) ??
        choices[0];
      steps.delete(step);
      [at, port] = [step.to, step.group];
      const loop = route.devices.indexOf(at);
      route.devices.push(at);
      route.lines.push(step.line);
      if (loop >= 0) [route.devices.length, route.lines.length] = [loop + 1, loop];
    }
    return route;
  }

  // The links and the devices of the smallest cut next to the source, after `routes`.
  cut() {
    const reached = this.search();
    if (reached.has(this.sink)) return [[], []];
    const arcs = this.arcs.filter(({ tail, head }) => reached.has(tail) && !reached.has(head));
    return [arcs.flatMap(({ links }) => links ?? []), arcs.flatMap(({ device }) => device ?? [])];
  }
}
