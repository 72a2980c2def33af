const DATA = JSON.parse(document.getElementById("data").textContent);
const LEVEL_NAMES = ["cut off", "1 path", "2 paths", "3 or more paths"];

const byId = (id) => document.getElementById(id);
const number = (value) => value.toLocaleString("en");
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

// Children that are strings become text nodes. Nothing on this page is ever parsed as HTML.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const button = (id, text, title, onclick) =>
  element("button", { id, title, ariaLabel: title, onclick }, text);
const nameOf = (network, kind, index) => network[`${kind}s`][index];

function some(names, most = 4) {
  return (
    names.slice(0, most).join(", ") + (names.length > most ? ` and ${number(names.length - most)} more` : "")
  );
}

function isoTime(time) {
  return new Date(Math.round((DATA.origin + time) * 1000)).toISOString();
}

function timeText(time) {
  return isoTime(time)
    .replace("T", " ")
    .replace(/(\.000)?Z/, "");
}

function durationText(seconds) {
  for (const [size, unit, partSize, partUnit] of [
    [86400, "d", 3600, "h"],
    [3600, "h", 60, "m"],
    [60, "m", 1, "s"],
  ]) {
    if (seconds >= size) {
      const part = Math.floor((seconds % size) / partSize);
      return `${Math.floor(seconds / size)}${unit}` + (part ? ` ${part}${partUnit}` : "");
    }
  }
  return seconds >= 1 ? `${+seconds.toFixed(3)}s` : `${+(seconds * 1000).toPrecision(3)}ms`;
}

function spanText({ since, until }) {
  if (DATA.origin + since === 0 && until === null) return "always";
  if (until === null) return `since ${timeText(since)}, ongoing`;
  return `${timeText(since)} to ${timeText(until)} (${durationText(until - since)})`;
}

function withNetwork(network, name) {
  return DATA.networks.length > 1 ? `[${network.name}] ${name}` : name;
}

function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${clamp(event.clientX + 14, 0, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${clamp(event.clientY + 16, 0, innerHeight - tip.offsetHeight - 4)}px`;
}

const PAIRS = DATA.pairs.map((pair) => {
  const network = DATA.networks[pair.network];
  const intervals = [];
  for (let at = 0; at < pair.intervals.length; at += 5) {
    const [since, until, edge, vertex, cut] = pair.intervals.slice(at, at + 5);
    intervals.push({ since, until, edge, vertex, cut });
  }
  const other = pair.b === null ? "\u2192 core" : `\u2194 ${network.devices[pair.b]}`;
  return {
    ...pair,
    network,
    intervals,
    risks: [],
    name: withNetwork(network, `${network.devices[pair.a]} ${other}`),
  };
});
const PAIR_NOUN = PAIRS.every((pair) => pair.b === null) ? "device" : "pair";
for (const { name, spans } of DATA.risks) {
  for (const [pair, since, until] of spans) PAIRS[pair].risks.push({ name, since, until });
}

const holds = ({ since, until }, time) => since <= time && time < (until ?? Infinity);
