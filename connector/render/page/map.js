const MAP_MARGIN = 34;
const MOST_LABELS = 120;

const dot = (r) => (x, y) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const diamond = (r) => (x, y) => `M${x} ${y - r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z`;
const square = (r) => (x, y) => `M${x - r} ${y - r}h${2 * r}v${2 * r}h${-2 * r}z`;
const cross = (r) => (x, y) => `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;

// Each layer is one SVG path, however many things it holds. Later layers lie on top.
const LINE_LAYERS = ["link", "risk-link", "bridge", "link-down", "failed-link"];
const POINT_LAYERS = {
  device: dot(2.5),
  host: square(3),
  affected: dot(6),
  "risk-device": dot(9),
  "device-down": cross(5),
  "failed-device": cross(8),
  "cut-vertex": diamond(6),
  "cut-device": diamond(10),
  core: square(8),
  end: dot(11),
};

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS(byId("map").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function legendItem(layer, text) {
  const d = POINT_LAYERS[layer]?.(13, 13) ?? "M3 13H23";
  return element(
    "li",
    {},
    svgElement("svg", { viewBox: "0 0 26 26" }, svgElement("path", { class: layer, d })),
    text,
  );
}

class TopologyMap {
  constructor() {
    this.svg = byId("map");
    this.svg.addEventListener("pointerdown", (event) => this.svg.setPointerCapture(event.pointerId));
    this.svg.addEventListener("pointermove", (event) => this.onMove(event));
    this.svg.addEventListener("pointerleave", (event) => showTip(event, ""));
    this.svg.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    new ResizeObserver(() => this.scene && this.frame(this.framed)).observe(this.svg);
  }

  // A scene has a network, its states, routes, and for some layers the devices or links (not lines) in them.
  show(scene) {
    const { network, states, marks, routes = [] } = scene;
    const where = (list, state) => [...list.keys()].filter((index) => list[index] === state);
    const linesOf = (links = []) =>
      links.map((link) => states.lineOf.get(link)).filter((line) => line !== undefined);
    this.scene = scene;
    this.layers = {
      ...marks,
      link: where(states.links, UP),
      "link-down": where(states.links, DOWN),
      bridge: linesOf(marks.bridge),
      "cut-link": linesOf(marks["cut-link"]),
      "risk-link": linesOf(marks["risk-link"]),
      "failed-link": linesOf(marks["failed-link"]),
      device: where(states.devices, UP).filter((device) => !states.hosts.has(device)),
      host: where(states.devices, UP).filter((device) => states.hosts.has(device)),
      "device-down": where(states.devices, DOWN),
      core: network.core,
    };
    this.routes = routes;
    network.bends ??= bendsOf(network.lines);
    network.degrees ??= degreesOf(network);
    this.layers.device.sort((one, other) => network.degrees[other] - network.degrees[one]);
    const ends = (...layers) =>
      layers.flatMap((layer) => this.layers[layer].flatMap((line) => network.lines[line].slice(1)));
    const inLayers = (...layers) => layers.flatMap((layer) => marks[layer] ?? []);
    this.named = [...new Set(inLayers("end", "cut-device", "failed-device", "risk-device"))];
    this.involved = [
      ...new Set([
        ...ends("cut-link", "failed-link", "risk-link"),
        ...routes.flatMap((route) => route.devices),
        ...inLayers("affected"),
      ]),
    ];
    const subject = [...this.named, ...this.involved];
    this.svg.classList.toggle("focused", subject.length > 0);
    this.frame(subject.length ? subject : null);
  }

  // Fits some devices, or all, into the picture.
  frame(devices) {
    const { points } = this.scene.network;
    this.framed = devices;
    const fit = (list) => {
      const low = [0, 1].map((axis) => list.reduce((least, point) => Math.min(least, point[axis]), Infinity));
      const high = [0, 1].map((axis) => list.reduce((most, point) => Math.max(most, point[axis]), -Infinity));
      const room = [this.svg.clientWidth - 3 * MAP_MARGIN, this.svg.clientHeight - MAP_MARGIN];
      const scale = Math.min(...room.map((size, axis) => size / (high[axis] - low[axis] || 1)));
      return { scale, centre: low.map((least, axis) => (least + high[axis]) / 2) };
    };
    const all = fit(points.length ? points : [[0, 0]]);
    const part = devices ? fit(devices.map((device) => points[device])) : all;
    this.wholeScale = all.scale;
    this.scale = clamp(part.scale * 0.8, all.scale, all.scale * Math.max(2.5, Math.sqrt(points.length) / 5));
    if (this.scale < 1.3 * all.scale) this.scale = all.scale; // not worth losing the edges for
    this.centre = this.scale > all.scale ? part.centre : all.centre;
    this.draw();
  }

  zoom(factor, x = this.svg.clientWidth / 2, y = this.svg.clientHeight / 2) {
    const scale = clamp(this.scale * factor, this.wholeScale / 2, this.wholeScale * 2000);
    const shift = 1 / this.scale - 1 / scale;
    this.centre = [
      this.centre[0] + (x - this.svg.clientWidth / 2) * shift,
      this.centre[1] + (y - this.svg.clientHeight / 2) * shift,
    ];
    this.scale = scale;
    this.draw();
  }

  draw() {
    const [width, height] = [this.svg.clientWidth, this.svg.clientHeight];
    const rounded = (value) => Math.round(value * 10) / 10;
    this.places = this.scene.network.points.map(([x, y]) => [
      rounded((x - this.centre[0]) * this.scale + width / 2),
      rounded((y - this.centre[1]) * this.scale + height / 2),
    ]);
    // Where devices crowd, the common marks shrink.
    const room = clamp((this.scale / this.wholeScale) * Math.sqrt(300 / this.places.length), 0.5, 1);
    const shapes = { ...POINT_LAYERS, device: dot(2.5 * room), "cut-vertex": diamond(6 * room) };
    Object.assign(shapes, { host: square(3 * room), affected: dot(6 * room) });
    const path = (layer, shape) =>
      svgElement("path", { class: layer, d: (this.layers[layer] ?? []).map(shape).join("") });
    this.svg.replaceChildren(
      ...LINE_LAYERS.map((layer) => path(layer, (line) => this.curve(line))),
      ...this.routes.map(({ lines }, index) =>
        svgElement("path", {
          class: `route route-${index}`,
          d: lines.map((line) => this.curve(line)).join(""),
        }),
      ),
      path("cut-link", (line) => this.curve(line)),
      ...Object.entries(shapes).map(([layer, shape]) =>
        path(layer, (device) => shape(...this.places[device])),
      ),
      ...this.labels(width, height),
    );
  }

  curve(line) {
    const [, a, b] = this.scene.network.lines[line];
    const [[ax, ay], [bx, by]] = [this.places[a], this.places[b]];
    const bend = this.scene.network.bends[line] / (Math.hypot(bx - ax, by - ay) || 1);
    return `M${ax} ${ay}Q${(ax + bx) / 2 + (by - ay) * bend} ${(ay + by) / 2 - (bx - ax) * bend} ${bx} ${by}`;
  }

  // The most important devices are labelled first, each where it covers no earlier label or mark.
  labels(width, height) {
    const { layers, named, involved } = this;
    const large = [...named, ...layers.core];
    const inSight = [
      ...new Set([
        ...large,
        ...involved,
        ...["cut-vertex", "device-down", "device", "host"].flatMap((layer) => layers[layer] ?? []),
      ]),
    ].filter((device) =>
      this.places[device].every((value, axis) => value >= 0 && value <= [width, height][axis]),
    );
    const boxOf = (r) => (device) => [this.places[device][0] - r, this.places[device][1] - r, 2 * r, 2 * r];
    const others = inSight.length > MOST_LABELS ? [] : inSight;
    const taken = [...large.map(boxOf(8)), ...others.map(boxOf(3))];
    const isFree = ([x, y, w, h]) =>
      x >= 0 &&
      y >= 0 &&
      x + w <= width &&
      y + h <= height &&
      taken.every(
        (box) => x >= box[0] + box[2] || box[0] >= x + w || y >= box[1] + box[3] || box[1] >= y + h,
      );
    const labels = [];
    const few = Math.min(large.length + (involved.length || 12), MOST_LABELS);
    for (const device of inSight.slice(0, inSight.length > MOST_LABELS ? few : MOST_LABELS)) {
      const name = this.scene.network.devices[device];
      const text = name.length > 28 ? `${name.slice(0, 27)}\u2026` : name;
      const isStrong = large.includes(device);
      const [x, y] = this.places[device];
      const [w, h, gap] = isStrong ? [text.length * 7.6 + 6, 14, 13] : [text.length * 5.8 + 4, 11, 6];
      const spots = [
        [x + gap, y - h / 2],
        [x - gap - w, y - h / 2],
        [x - w / 2, y - gap - h],
        [x - w / 2, y + gap],
      ];
      const spot = spots.find((corner) => isFree([...corner, w, h])) ?? (named.includes(device) && spots[0]);
      if (!spot) continue;
      taken.push([...spot, w, h]);
      const place = { x: spot[0] + w / 2, y: spot[1] + h - 2, "text-anchor": "middle" };
      const weight = isStrong ? "strong" : involved.includes(device) ? "involved" : "";
      labels.unshift(svgElement("text", { ...place, class: weight }, text));
    }
    return labels;
  }

  pointer(event) {
    const box = this.svg.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  onMove(event) {
    if (this.svg.hasPointerCapture(event.pointerId)) {
      this.centre = [
        this.centre[0] - event.movementX / this.scale,
        this.centre[1] - event.movementY / this.scale,
      ];
      return this.draw();
    }
    const [x, y] = this.pointer(event);
    let [nearest, least] = [null, 10];
    for (const device of [...this.layers.device, ...this.layers.host, ...this.layers["device-down"]]) {
      const distance = Math.hypot(this.places[device][0] - x, this.places[device][1] - y);
      if (distance < least) [nearest, least] = [device, distance];
    }
    const role = this.scene.states.hosts.has(nearest) ? " (does not forward)" : "";
    showTip(event, nearest !== null && this.scene.network.devices[nearest] + role);
  }

  // A plain wheel scrolls the page; with Ctrl, or as a pinch, it zooms the map.
  onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 100), ...this.pointer(event));
  }
}

function degreesOf({ devices, lines }) {
  const degrees = new Uint32Array(devices.length);
  for (const [, ...ends] of lines) for (const end of ends) degrees[end]++;
  return degrees;
}

// Parallel links fan out to either side of the first.
function bendsOf(lines) {
  const counts = new Map();
  return lines.map(([, a, b]) => {
    const earlier = counts.get(`${a} ${b}`) ?? 0;
    counts.set(`${a} ${b}`, earlier + 1);
    return Math.ceil(earlier / 2) * (earlier % 2 ? 12 : -12);
  });
}
