const PATH_COUNTS = ["0", "1", "2", "3 or more"];
const { compare } = new Intl.Collator("en", { numeric: true });
const ORDERS = {
  worst: () => 0, // as they come
  drops: (one, other) => other.spells - one.spells,
  name: (one, other) => compare(one.pair.name, other.pair.name),
};
const map = new TopologyMap();
const timeline = new Timeline(pick);
let view = DATA.view;

const isInPeriod = (time) => !DATA.limited || time < DATA.end;
const nameOf = (network, kind, index) => network[`${kind}s`][index];

function some(names, most = 4) {
  return (
    names.slice(0, most).join(", ") + (names.length > most ? ` and ${number(names.length - most)} more` : "")
  );
}

function showScene(title, scene, legend) {
  byId("map-title").textContent = title;
  byId("network").selectedIndex = DATA.networks.indexOf(scene.network);
  if (scene.states.links.includes(DOWN)) legend.push(["link-down", "link down"]);
  if (scene.states.devices.includes(DOWN)) legend.push(["device-down", "device down"]);
  if (scene.network.core.length) legend.push(["core", "core"]);
  byId("map-legend").replaceChildren(...legend.map((item) => legendItem(...item)));
  map.show(scene);
}

function showDetail(title, facts, ...buttons) {
  byId("detail").replaceChildren(
    element("div", { className: "bar" }, element("h2", {}, title), ...buttons),
    element(
      "dl",
      {},
      ...facts
        .filter(([, text]) => text)
        .flatMap(([term, text]) => [element("dt", {}, term), element("dd", {}, text)]),
    ),
  );
}

const button = (id, text, title, onclick) =>
  element("button", { id, title, ariaLabel: title, onclick }, text);
const closeButton = () => button("close", "\u00d7", "Back to the single points of failure", () => pick(null));

// The topology at the end of the period, with its single points of failure and perhaps one thing marked.
function showOverview(network, marked) {
  const points = DATA.views[view].points.filter(([number]) => DATA.networks[number] === network);
  const ofKind = (wanted) => points.filter(([, kind]) => kind === wanted).map(([, , index]) => index);
  const marks = { bridge: ofKind("link"), "cut-vertex": ofKind("device") };
  if (marked) marks[`cut-${marked.kind}`] = [marked.index];
  const legend = [
    ["bridge", "bridge"],
    ["cut-vertex", "cut device"],
  ];
  showScene(
    "Single points of failure at the end",
    { network, states: statesOf(network, isInPeriod), marks },
    legend,
  );
  if (marked) {
    showDetail(`${marked.kind} ${nameOf(network, marked.kind, marked.index)}`, marked.facts, closeButton());
    return;
  }
  const worst = (wanted) =>
    some(points.filter(([, kind]) => kind === wanted).map(([, kind, index]) => nameOf(network, kind, index)));
  showDetail(points.length ? "The worst of them" : "No single failure splits the network further", [
    [`Devices: ${number(marks["cut-vertex"].length)}`, worst("device")],
    [`Links: ${number(marks.bridge.length)}`, worst("link")],
  ]);
}

function pick(picked) {
  timeline.mark(picked);
  if (!picked) return showOverview(map.scene?.network ?? DATA.networks[0]);
  const { pair, interval } = picked;
  const { network } = pair;
  const states = statesOf(network, (time) => time <= interval.since);
  const [links, devices] = network.cuts[interval.cut];
  const marks = {
    end: [pair.a, pair.b].filter((end) => end !== null),
    "cut-link": links,
    "cut-device": devices,
  };
  const legend = [
    ["end", pair.b === null ? "picked device" : "picked pair"],
    ["cut-link", "cut link"],
    ["cut-device", "cut device"],
  ];
  const when = DATA.origin + interval.since ? ` at ${timeText(interval.since)} UTC` : "";
  const title = (links.length || devices.length ? "The cut" : "The network") + when;
  showScene(title, { network, states, marks, towardsCore: pair.b === null }, legend);
  const direct = devices.length && devices.length < interval.vertex ? " and the direct link" : "";
  const absent = marks.end
    .filter((device) => states.devices[device] === ABSENT)
    .map((device) => network.devices[device]);
  const focused = document.activeElement.id;
  showDetail(
    `${pair.name}: ${LEVEL_NAMES[interval[view]]}`,
    [
      ["When", spanText(interval)],
      [
        "Paths",
        interval.edge &&
          `${PATH_COUNTS[interval.edge]} sharing no link, ${PATH_COUNTS[interval.vertex]} sharing no link or device`,
      ],
      ["Cut by links", links.map((link) => network.links[link]).join(" and ")],
      ["Cut by devices", devices.map((device) => network.devices[device]).join(" and ") + direct],
      ["Not in the topology", absent.join(", ")],
      ["Began with", some(changesAt(network, interval.since, states))],
    ],
    button("earlier", "\u2190", "The interval before", () => timeline.step(-1)),
    button("later", "\u2192", "The interval after", () => timeline.step(1)),
    button("zoom-to", "Zoom", "Zoom the timelines to this interval", () => timeline.zoomTo(interval)),
    closeButton(),
  );
  byId("detail").querySelector(`[id="${focused}"]`)?.focus();
}

// What changed in the network at one instant, in words; failures first.
function changesAt(network, instant, after) {
  const before = statesOf(network, (time) => time < instant);
  if (before.devices.every((state) => state === ABSENT)) return [];
  const changes = (kind, state, verb) =>
    [...after[kind].keys()]
      .filter((index) => after[kind][index] === state && before[kind][index] !== state)
      .map(
        (index) =>
          `${kind === "links" ? network.links[network.lines[index][0]] : network.devices[index]} ${verb}`,
      );
  return [
    [DOWN, "down"],
    [ABSENT, "removed"],
    [UP, "up"],
  ].flatMap((change) => [...changes("devices", ...change), ...changes("links", ...change)]);
}

function showRows() {
  const wanted = byId("filter").value.trim().toLowerCase();
  const rows = DATA.views[view].rows.map(([pair, , , spells, ...shares]) => ({
    pair: PAIRS[pair],
    spells,
    shares,
  }));
  rows.sort(ORDERS[byId("order").value]);
  timeline.show(
    view,
    rows.filter((row) => row.pair.name.toLowerCase().includes(wanted)),
  );
}

function showView() {
  const { rows, points, blame } = DATA.views[view];
  const count = (isCounted) => rows.filter(([, lowest, last]) => isCounted(lowest, last)).length;
  const ofPairs = [
    [rows.length, PAIRS.every((pair) => pair.b === null) ? "devices watched" : "pairs watched"],
    [count((lowest) => lowest === 0), "ever cut off"],
    [count((_, last) => last === 0), "cut off at the end"],
    [count((_, last) => last === 1), "exposed at the end"],
  ];
  const figures = [...(rows.length ? ofPairs : []), [points.length, "single points of failure"]];
  byId("figures").replaceChildren(
    ...figures.map(([value, name]) =>
      element("div", {}, element("dt", {}, name), element("dd", {}, number(value))),
    ),
  );
  byId("tables").replaceChildren(
    ...table(
      "violations",
      "Violations",
      "Each unbroken lapse, in time order.",
      ["Pair", "When (UTC)"],
      DATA.violations,
      violationCells,
    ),
    ...elementTable(
      "points",
      "Single points of failure",
      "At the end of the period.",
      ["Devices cut off"],
      points,
    ),
    ...elementTable(
      "blame",
      "Most often to blame",
      "How often it was all that a pair still hung on.",
      ["Exposures", "Pairs"],
      blame,
    ),
    ...table(
      "queries",
      "Queries",
      "",
      ["Id", "Network", "Pair", "At", "Edge", "Vertex", "Cut"],
      DATA.queries,
      (cells) => cells,
    ),
  );
  showRows();
  pick(timeline.picked);
}

byId("plain").hidden = true;
document.querySelector("main").hidden = false;
byId("scope").textContent = DATA.scope;
if (DATA.result) {
  Object.assign(byId("result"), {
    hidden: false,
    textContent: DATA.result.text,
    className: DATA.result.passed ? "passed" : "",
  });
}
byId("warnings").append(...DATA.warnings.map((warning) => element("li", {}, warning)));
byId("warnings").hidden = !DATA.warnings.length;
byId("timeline").hidden = !PAIRS.length;
byId("network").append(...DATA.networks.map((network) => element("option", {}, network.name)));
byId("network").hidden = DATA.networks.length < 2;
byId("network").onchange = (event) => {
  timeline.mark(null);
  showOverview(DATA.networks[event.target.selectedIndex]);
};
byId("view").value = view;
byId("view").onchange = (event) => {
  view = event.target.value;
  showView();
};
byId("filter").oninput = byId("order").onchange = showRows;
byId("zoom-in").onclick = () => timeline.zoom(3);
byId("zoom-out").onclick = () => timeline.zoom(1 / 3);
byId("zoom-all").onclick = () => timeline.setRange(...timeline.whole);
byId("map-in").onclick = () => map.zoom(1.6);
byId("map-out").onclick = () => map.zoom(1 / 1.6);
byId("map-all").onclick = () => map.frame(null);

const { style } = document.documentElement;
const fitPanels = () => style.setProperty("--above", `${byId("panels").offsetTop}px`);
style.setProperty(
  "--name-width",
  `${PAIRS.reduce((most, pair) => Math.max(most, pair.name.length), 0) + 1}ch`,
);
addEventListener("resize", fitPanels);
showView();
fitPanels();
