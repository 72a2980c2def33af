const { compare } = new Intl.Collator("en", { numeric: true });
const ORDERS = {
  worst: () => 0, // as they come
  drops: (one, other) => other.spells - one.spells,
  name: (one, other) => compare(one.pair.name, other.pair.name),
};
const map = new TopologyMap();
const timeline = new Timeline(pick);
let view = DATA.view;
let focus = null; // the pairs of the finding that is picked

function showRows() {
  const wanted = byId("filter").value.trim().toLowerCase();
  const rows = DATA.views[view].rows
    .map(([pair, , , spells, , ...shares]) => ({ pair: PAIRS[pair], spells, shares }))
    .filter(({ pair }) => (!focus || focus.has(pair)) && pair.name.toLowerCase().includes(wanted));
  timeline.show(view, rows.sort(ORDERS[byId("order").value]));
}

// Keeps the timelines to some pairs, by number, or shows all again.
function focusOn(pairs) {
  focus = pairs && new Set(pairs.map((pair) => PAIRS[pair]));
  if (focus) byId("filter").value = "";
  byId("unfocus").hidden = !focus;
  if (focus) byId("unfocus").textContent = `Only ${counted(focus.size, PAIR_NOUN)} \u00d7`;
  showRows();
}

function showFigures() {
  const { rows, points } = DATA.views[view];
  const lost = rows.filter(([, , , , isLost]) => isLost).length;
  const atTheEnd = (level) => rows.filter(([, , last]) => last === level).length;
  const pointCount = points.reduce((count, { elements }) => count + elements.length, 0);
  const ofPairs = [
    [rows.length, `${PAIR_NOUN}${rows.length === 1 ? "" : "s"} watched`],
    [atTheEnd(0), "cut off at the end"],
    ...(lost ? [[lost, "of them permanently"]] : []),
    [atTheEnd(1), "exposed at the end"],
  ];
  const figures = [
    ...(rows.length ? ofPairs : []),
    [pointCount, `single point${pointCount === 1 ? "" : "s"} of failure`],
  ];
  byId("figures").replaceChildren(
    ...figures.map(([value, name]) =>
      element("div", {}, element("dt", {}, name), element("dd", {}, number(value))),
    ),
  );
}

function showView() {
  showFigures();
  showFindings();
  showTables();
  focusOn(null);
  pick(timeline.picked);
}

function resultItem([result, text]) {
  const word = result.toUpperCase();
  return element("li", { className: result }, element("strong", {}, word), text.slice(word.length));
}

byId("plain").hidden = true;
document.querySelector("main").hidden = false;
byId("scope").textContent = DATA.scope;
byId("result").append(...DATA.results.map(resultItem));
byId("result").hidden = !DATA.results.length;
byId("misgivings").hidden = !DATA.doubts.length && !DATA.gaps.length;
for (const kind of ["risks", "doubts", "gaps"]) byId(`key-${kind}`).hidden = !DATA[kind].length;
byId("unfocus").onclick = () => focusOn(null);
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
  `${PAIRS.reduce((most, pair) => Math.max(most, pair.name.length), 12) + 1}ch`,
);
addEventListener("resize", fitPanels);
showView();
fitPanels();
