const PATH_COUNTS = ["0", "1", "2", "3 or more"];
const MAP_KEYS = {
  end: "picked",
  "route route-0": "surviving path",
  "cut-link": "cut link",
  "cut-device": "cut device",
  bridge: "critical link",
  "cut-vertex": "critical device",
  "failed-link": "failed link",
  "failed-device": "failed device",
  affected: "affected",
  "risk-link": "in the group",
  "risk-device": "in the group",
  "link-down": "link down",
  "device-down": "device down",
  host: "does not forward",
  core: "core",
};

const closeButton = () => button("close", "\u00d7", "Back to the single points of failure", () => pick(null));
const namesOf = (network, kind, indexes) => indexes.map((index) => nameOf(network, kind, index));
const endsOf = (pair) => [pair.a, pair.b].filter((end) => end !== null);
const ofKind = (elements, wanted) => elements.filter(([kind]) => kind === wanted).map(([, index]) => index);

function showScene(title, scene) {
  byId("map-title").textContent = title;
  byId("network").selectedIndex = DATA.networks.indexOf(scene.network);
  map.show(scene);
  const layers = { ...map.layers, "route route-0": scene.routes };
  const keys = Object.entries(MAP_KEYS).filter(([layer]) => layers[layer]?.length);
  byId("map-legend").replaceChildren(...keys.map((key) => legendItem(...key)));
  map.frame(map.framed); // The legend's length decides the map's height.
  for (const finding of document.querySelectorAll(".finding")) finding.ariaPressed = "false";
}

function showDetail(title, facts, ...buttons) {
  const focused = document.activeElement.id;
  const items = facts
    .filter(([, text]) => text)
    .flatMap(([term, text, className = ""]) => [element("dt", { className }, term), element("dd", {}, text)]);
  byId("detail").replaceChildren(
    element("div", { className: "bar" }, element("h2", {}, title), ...buttons),
    element("dl", {}, ...items),
  );
  byId("detail").scrollTop = 0;
  buttons.find(({ id }) => id === focused)?.focus();
}

function routeFacts(network, routes) {
  return routes.map(({ devices }, index) => [
    routes.length > 1 ? `Path ${index + 1}` : "Path",
    namesOf(network, "device", devices).join(" \u2013 "),
    `route-${index}`,
  ]);
}

// The topology at the end of the period, with its single points of failure.
function showOverview(network) {
  const elements = DATA.views[view].points
    .filter((point) => DATA.networks[point.network] === network)
    .flatMap((point) => point.elements);
  const marks = { bridge: ofKind(elements, "link"), "cut-vertex": ofKind(elements, "device") };
  const states = statesOf(network, isInPeriod);
  showScene(elements.length ? "Single points of failure at the end" : "The network at the end", {
    network,
    states,
    marks,
  });
  const hosts = [...states.hosts].filter((device) => states.devices[device] !== ABSENT);
  showDetail(
    elements.length ? "Click a finding to see its paths and its cut" : "No single failure cuts off a device",
    [
      [
        `Critical devices: ${number(marks["cut-vertex"].length)}`,
        some(namesOf(network, "device", marks["cut-vertex"])),
      ],
      [`Critical links: ${number(marks.bridge.length)}`, some(namesOf(network, "link", marks.bridge), 2)],
      [`Not forwarding: ${number(hosts.length)}`, some(namesOf(network, "device", hosts))],
      ...DATA.split.map((text) => ["Already apart", text]),
    ],
  );
}

function showElement(network, kind, index, facts) {
  timeline.mark(null);
  const marks = { [`cut-${kind}`]: [index] };
  showScene("The network at the end", { network, states: statesOf(network, isInPeriod), marks });
  showDetail(`${kind} ${nameOf(network, kind, index)}`, facts, closeButton());
}

// A single point of failure, with what hangs on it and the way out that one of those has.
function showPoint({ network: networkNumber, elements, devices, count }, title) {
  const network = DATA.networks[networkNumber];
  const states = statesOf(network, isInPeriod);
  const marks = {
    "cut-link": ofKind(elements, "link"),
    "cut-device": ofKind(elements, "device"),
    affected: devices,
  };
  const target = network.core.length ? null : bestConnected(network, states, devices, marks["cut-device"]);
  const routes =
    devices.length && target !== undefined
      ? new Flow(network, states, view, devices[0], target).routes(1)
      : [];
  timeline.mark(null);
  showScene("What one failure would cut off", { network, states, marks, routes });
  const facts = [
    [`Cuts off ${number(count)}`, some(namesOf(network, "device", devices), 200) || "too many to name"],
    ...routeFacts(network, routes),
  ];
  showDetail(title, facts, closeButton());
}

// With no core, this stands for the rest of the network: the busiest device near the lost ones, past the cut.
function bestConnected(network, states, lost, cut) {
  if (!lost.length) return undefined;
  const arrivals = new Flow(network, states, "edge", lost[0], null).search();
  const excluded = new Set([...lost, ...cut]);
  const reached = [...arrivals.keys()].map((node) => node >> 1);
  const degrees = (network.degrees ??= degreesOf(network));
  return reached
    .filter((device) => device < network.devices.length && !excluded.has(device) && !states.hosts.has(device))
    .slice(0, 20)
    .sort((one, other) => degrees[other] - degrees[one])[0];
}

function pickAt(pair, instant, finding) {
  const interval = pair.intervals.findLast(({ since }) => since <= instant) ?? pair.intervals[0];
  pick({ pair, interval }, Math.max(instant, interval.since), finding);
}

// A pair at an instant of an interval. A finding may add a title, facts, marks, and groups to show.
function pick(picked, instant = picked?.interval.since, finding = {}) {
  timeline.mark(picked);
  if (!picked) {
    focusOn(null);
    return showOverview(map.scene?.network ?? DATA.networks[0]);
  }
  const { pair, interval } = picked;
  const { network } = pair;
  const states = statesOf(network, (time) => time <= instant);
  const flow = new Flow(network, states, view, pair.a, pair.b);
  const routes = pair.a === pair.b ? [] : flow.routes(interval[view]);
  // The verdict's cuts held as the interval began, and need not later.
  const [links, devices] = instant === interval.since ? network.cuts[interval.cut] : flow.cut();
  const risks = pair.risks.filter((risk) => holds(risk, instant)).map(({ name }) => name);
  const groups = finding.groups?.length ? finding.groups : risks;
  const members = states.members
    .filter(({ group }) => groups.includes(group))
    .map(({ kind, index }) => [kind, index]);
  // Of two cuts that differ in size, only the one that bounds the paths is drawn.
  const differ = instant === interval.since && interval.edge > interval.vertex && devices.length;
  const cut = {
    "cut-link": differ && view === "vertex" ? [] : links,
    "cut-device": differ && view === "edge" ? [] : devices,
  };
  const marks = {
    ...finding.marks,
    ...(finding.groups?.length ? {} : cut),
    end: endsOf(pair),
    "risk-link": ofKind(members, "link"),
    "risk-device": ofKind(members, "device"),
  };
  const when = DATA.origin + instant ? ` at ${timeText(instant)} UTC` : "";
  showScene((routes.length ? "Paths and cut" : "The network") + when, { network, states, marks, routes });
  const named = (wanted) => some(namesOf(network, "device", marks.end.filter(wanted)));
  const isBlind = (gap) => DATA.networks[gap.network] === network && overlap(gap, interval);
  showDetail(
    `${pair.name}: ${LEVEL_NAMES[interval[view]]}`,
    [
      ...(finding.facts ?? []),
      ["When", spanText(interval)],
      ["Gap", some(DATA.gaps.filter(isBlind).map(({ title }) => title))],
      ...routeFacts(network, routes),
      ["Shared by paths", some(sharedBy(network, states, routes))],
      ...cutFacts(network, states, interval, links, devices, instant === interval.since),
      ["Shared risks", some(risks, 8)],
      [
        "Paths",
        interval.edge !== interval.vertex &&
          `${PATH_COUNTS[interval.edge]} sharing no link, ${PATH_COUNTS[interval.vertex]} sharing no link or device`,
      ],
      ["Not in the topology", named((device) => states.devices[device] === ABSENT)],
      ["Does not forward", named((device) => states.hosts.has(device))],
      ["Began with", !finding.facts && some(changesAt(network, instant, states))],
    ],
    button("earlier", "\u2190", "The interval before", () => timeline.step(-1)),
    button("later", "\u2192", "The interval after", () => timeline.step(1)),
    button("zoom-to", "Zoom", "Zoom the timelines to this interval", () => timeline.zoomTo(interval)),
    closeButton(),
  );
}

const overlap = (one, other) =>
  one.since < (other.until ?? Infinity) && other.since < (one.until ?? Infinity);

// A verdict has a cut of links and one of devices. A flow has one, which may mix them.
function cutFacts(network, states, interval, links, devices, isVerdict) {
  const linkNames = links.map(
    (link) => network.links[link] + (states.shared.has(link) ? ` (shared: ${states.shared.get(link)})` : ""),
  );
  const deviceNames = namesOf(network, "device", devices);
  if (!isVerdict) return [["Cut", [...deviceNames, ...linkNames].join(" and ")]];
  if (devices.length && devices.length < interval.vertex) {
    deviceNames.push(states.shared.size ? "a direct or shared link" : "the direct link");
  }
  return [
    ["Cut by links", linkNames.join(" and ")],
    ["Cut by devices", deviceNames.join(" and ")],
  ];
}

// No single one of these parts the pair, yet paths that avoid them all may not exist.
function sharedBy(network, states, routes) {
  const groupsOf = ({ lines }) => new Set(lines.map((line) => states.shared.get(network.lines[line][0])));
  const crossed = routes.flatMap((route) => [...groupsOf(route)]).filter((group) => group !== undefined);
  return [...new Set(crossed.filter((group, index) => crossed.indexOf(group) < index))];
}
