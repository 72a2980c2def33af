const FIRST_TABLE_ROWS = 10;

// A table that starts short and grows on request. `cells` makes a row; numbers align to the right.
function table(id, title, hint, headings, items, cells) {
  if (!items.length) return [];
  const isNumber = cells(items[0]).map((cell) => typeof cell === "number");
  const row = (tag, values) =>
    element(
      "tr",
      {},
      ...values.map((value, column) =>
        element(
          tag,
          { className: isNumber[column] ? "number" : "" },
          typeof value === "number" ? number(value) : value,
        ),
      ),
    );
  const body = element("tbody", {});
  const more = element("button", { onclick: () => grow(200) });
  function grow(count) {
    body.append(
      ...items.slice(body.rows.length, body.rows.length + count).map((item) => row("td", cells(item))),
    );
    more.textContent = `Show more (${number(items.length - body.rows.length)} left)`;
    more.hidden = body.rows.length === items.length;
  }
  grow(FIRST_TABLE_ROWS);
  const heading = [element("h2", {}, title), element("p", { className: "hint" }, hint)];
  return [
    element(
      "section",
      { id, className: "card" },
      ...heading,
      element("table", {}, element("thead", {}, row("th", headings)), body),
      more,
    ),
  ];
}

function linkTo(text, action) {
  const onclick = () => {
    action();
    byId("topology").scrollIntoView({ block: "nearest" });
  };
  return element("button", { onclick }, text);
}

function blameCells([networkNumber, kind, index, spells, pairs]) {
  const network = DATA.networks[networkNumber];
  const facts = [
    ["Exposures", number(spells)],
    ["Pairs", number(pairs)],
  ];
  const name = withNetwork(network, `${kind} ${nameOf(network, kind, index)}`);
  return [linkTo(name, () => showElement(network, kind, index, facts)), spells, pairs];
}

function violationCells({ requirement, pair, since, until, at, groups }) {
  const show = () => {
    byId("filter").value = "";
    focusOn(null);
    pickAt(PAIRS[pair], at, { groups });
    timeline.zoomTo({ since, until });
  };
  return [linkTo(PAIRS[pair].name, show), requirement, spanText({ since, until })];
}

function showTables() {
  const lapses = ["Pair", "Lacks", "When (UTC)"];
  byId("tables").replaceChildren(
    ...table(
      "violations",
      "Violations",
      "Each unbroken lapse, in time order.",
      lapses,
      DATA.violations,
      violationCells,
    ),
    ...table(
      "at-worst",
      "Violations on the worse reading",
      "If the doubts turn out badly. The timelines and the map show the input as it was read.",
      lapses,
      DATA.violationsAtWorst,
      violationCells,
    ),
    ...table(
      "doubt-list",
      "Every doubt",
      "What had to be guessed, and what settles it.",
      ["Kind", "Note"],
      DATA.doubts.flatMap(({ kind, each }) => each.map(([, note]) => [kind, note])),
      (cells) => cells,
    ),
    ...table(
      "blame",
      "Most often to blame",
      "How often it was all that a pair still hung on.",
      ["Link or device", "Exposures", "Pairs"],
      DATA.views[view].blame,
      blameCells,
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
}
