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

function elementTable(id, title, hint, headings, items) {
  return table(
    id,
    title,
    hint,
    ["Link or device", ...headings],
    items,
    ([networkNumber, kind, index, ...counts]) => {
      const network = DATA.networks[networkNumber];
      const facts = counts.map((count, column) => [headings[column], number(count)]);
      const show = () => {
        timeline.mark(null);
        showOverview(network, { kind, index, facts });
      };
      return [linkTo(withNetwork(network, `${kind} ${nameOf(network, kind, index)}`), show), ...counts];
    },
  );
}

function violationCells([pairNumber, since, until, weakestSince]) {
  const pair = PAIRS[pairNumber];
  const show = () => {
    const interval = pair.intervals.find((one) => one.since === weakestSince);
    byId("filter").value = "";
    showRows();
    pick({ pair, interval });
    timeline.zoomTo({ since, until });
  };
  return [linkTo(pair.name, show), spanText({ since, until })];
}
