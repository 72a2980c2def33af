const MORE_FINDINGS = 25;
let widestFirst = false;

// A ranked list that starts short. `describe` gives an item's texts, its size and what a click does.
function findingList(id, title, hint, items, first, describe, total = items.length) {
  if (!items.length) return [];
  const findings = items.map(describe);
  const largest = findings.reduce((most, { size = 0 }) => Math.max(most, size), 0);
  const list = element("div", {});
  const more = element("button", { onclick: () => grow(MORE_FINDINGS) });
  function grow(count) {
    const shown = list.children.length;
    list.append(...findings.slice(shown, shown + count).map((finding) => findingRow(finding, largest)));
    more.textContent = `${number(total - list.children.length)} more`;
    more.hidden = list.children.length === total;
    more.disabled = list.children.length === items.length;
  }
  grow(first);
  const heading = element("h3", {}, title, element("span", {}, hint));
  return [element("section", { id }, element("div", { className: "bar" }, heading, more), list)];
}

function findingRow({ title, flag, remark, figure, size, show }, largest) {
  const meter = element("span", { className: "meter" });
  meter.style.width = size ? `${Math.max(3, (100 * size) / largest)}%` : "0";
  const row = element(
    "button",
    { className: "finding", title: `${title}\n${remark}` },
    element("span", { className: "title" }, flag ? element("mark", {}, flag) : "", title),
    element("span", { className: "figure" }, figure),
    element("span", { className: "quiet" }, remark),
    meter,
  );
  row.onclick = () => {
    show();
    row.ariaPressed = "true";
    if (getComputedStyle(byId("topology")).position === "static") byId("topology").scrollIntoView();
  };
  return row;
}

function describeIncident(incident) {
  const { pairs, cutOff, cutOffText, occasions, since, until } = incident;
  const pair = PAIRS[incident.pair];
  const exposed = pairs.length - cutOff;
  const harm = [
    cutOff && `${counted(cutOff, PAIR_NOUN)} cut off${cutOffText ? ` for ${cutOffText} of that time` : ""}`,
    exposed && `${cutOff ? number(exposed) : counted(exposed, PAIR_NOUN)} exposed`,
  ]
    .filter(Boolean)
    .join(", ");
  const day = timeText(incident.began).slice(0, 16);
  const when = occasions > 1 ? `${number(occasions)} times, worst from ${day}` : day;
  const isAffected = (each) =>
    each !== pair && each.intervals.some((one) => holds(one, since) && one[view] < 2);
  return {
    title: withNetwork(pair.network, incident.title),
    flag: incident.isOngoing && "ongoing",
    remark: `${harm} \u00b7 ${when} \u00b7 ${incident.who}`,
    figure: incident.timeText,
    size: widestFirst ? pairs.length : incident.isRewiring ? 0 : incident.time,
    show() {
      const affected = pairs
        .map((each) => PAIRS[each])
        .filter(isAffected)
        .flatMap(endsOf);
      const marks = { "failed-link": incident.links, "failed-device": incident.devices, affected };
      focusOn(pairs);
      pickAt(pair, since, { marks, facts: [["Cause", incident.cause]] });
      if (occasions > 1) timeline.setRange(...timeline.whole);
      else timeline.zoomTo({ since, until });
    },
  };
}

function describePoint(point) {
  const network = DATA.networks[point.network];
  const names = point.elements.map(([kind, index]) => `${kind} ${nameOf(network, kind, index)}`);
  const title = withNetwork(network, names.join(", or "));
  return {
    title,
    remark: point.devices.length ? `cuts off ${some(namesOf(network, "device", point.devices), 6)}` : "",
    figure: counted(point.count, "device"),
    size: point.count,
    show() {
      focusOn(null);
      showPoint(point, title);
    },
  };
}

function describeRisk({ name, count, who, atTheEnd, time, timeText, spans }) {
  const [pair, since] = spans[0];
  const affected = spans.filter(([, from, until]) => holds({ since: from, until }, since));
  const marks = { affected: affected.flatMap(([each]) => endsOf(PAIRS[each])) };
  return {
    title: withNetwork(PAIRS[pair].network, `group ${name}`),
    flag: atTheEnd > 0 && "ongoing",
    remark: `would part ${counted(count, PAIR_NOUN)}, ${number(atTheEnd)} at the end \u00b7 ${who}`,
    figure: timeText,
    size: time,
    show() {
      focusOn(spans.map(([each]) => each));
      pickAt(PAIRS[pair], since, { marks, groups: [name], facts: [["Parted by", `group ${name}`]] });
    },
  };
}

function describeDoubts({ kind, meaning, inTheWay, each }) {
  return {
    title: `${kind}: ${meaning}`,
    flag: inTheWay > 0 && `${number(inTheWay)} in the way of a pass`,
    remark: each[0][1],
    figure: counted(each.length, "doubt"),
    show() {
      pick(null);
      const facts = each
        .slice(0, 100)
        .map(([time, note]) => [DATA.origin + time ? timeText(time) : "always", note]);
      showDetail(`${kind}: ${meaning}`, facts, closeButton());
    },
  };
}

function describeGap(gap) {
  return {
    title: withNetwork(DATA.networks[gap.network], gap.title),
    flag: gap.until === null && "ongoing",
    remark: spanText(gap),
    figure: gap.until === null ? "" : durationText(gap.until - gap.since),
    show() {
      pick(null);
      timeline.zoomTo(gap);
      showDetail(
        "A gap: no verdict of this time can be trusted",
        [
          ["What", gap.title],
          ["When", spanText(gap)],
        ],
        closeButton(),
      );
    },
  };
}

function showFindings() {
  const { incidents, incidentCount, points, lost } = DATA.views[view];
  const ranked = widestFirst
    ? [...incidents].sort((one, other) => other.pairs.length - one.pairs.length)
    : incidents;
  const doubts = DATA.doubts.filter(({ kind }) => kind !== "gap" || !DATA.gaps.length);
  const kinds = [incidents, points, DATA.risks, doubts, DATA.gaps].filter((list) => list.length).length;
  // About as many as fit on the first screen.
  const [first, few] = [
    [0, 0],
    [14, 14],
    [7, 5],
    [5, 2],
    [4, 2],
    [4, 1],
  ][kinds];
  const all = `time below two paths, summed over ${PAIR_NOUN}s`;
  const none = `No ${view === "edge" ? "link" : "link or device"} is a single point of failure at the end.`;
  byId("finding-lists").replaceChildren(
    ...findingList("incidents", "Incidents, by cause", all, ranked, first, describeIncident, incidentCount),
    ...findingList(
      "points",
      "Single points of failure",
      "at the end, by what they cut off",
      points,
      first,
      describePoint,
    ),
    ...(points.length ? [] : [element("p", {}, none)]),
    ...findingList(
      "risks",
      "Shared risks",
      "groups whose failure would part a pair",
      DATA.risks,
      few,
      describeRisk,
    ),
    ...findingList("doubts", "Doubts", "guesses that could take a path away", doubts, few, describeDoubts),
    ...findingList("gaps", "Gaps", "times for which events may be missing", DATA.gaps, few, describeGap),
    ...(lost ? [element("p", { id: "lost" }, lost)] : []),
  );
  if (incidents.length < 2) return;
  const other = widestFirst ? "longest first" : `most ${PAIR_NOUN}s first`;
  const reorder = button("reorder", other, `Put the ${other}`, () => {
    widestFirst = !widestFirst;
    showFindings();
    byId("reorder").focus();
  });
  byId("incidents").querySelector("h3").after(reorder);
}
