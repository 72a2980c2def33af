const [ABSENT, DOWN, UP] = [0, 1, 2];

const isInPeriod = (time) => !DATA.limited || time < DATA.end;

// Whether each link and device was absent, down or up, after the last change that `isPast` admits.
// A link that has moved has several lines, and `lineOf` gives its latest.
function statesOf(network, isPast) {
  const links = new Uint8Array(network.lines.length);
  const lineOf = new Map();
  const { linkChanges, deviceChanges } = network;
  for (let at = 0; at < linkChanges.length && isPast(linkChanges[at]); at += 3) {
    const line = linkChanges[at + 1];
    lineOf.set(network.lines[line][0], line);
    links[line] = linkChanges[at + 2];
  }
  const devices = new Uint8Array(network.devices.length);
  for (let at = 0; at < deviceChanges.length && isPast(deviceChanges[at]); at += 3) {
    devices[deviceChanges[at + 1]] = deviceChanges[at + 2];
  }
  return { links, devices, lineOf, ...rolesOf(network, isPast) };
}

// The devices that did not forward, each link's point of failure, and the members of shared-risk groups.
function rolesOf({ roleChanges, groups }, isPast) {
  const held = new Map();
  for (let at = 0; at < roleChanges.length && isPast(roleChanges[at]); at += 6) {
    const [role, group, kind, index, change] = roleChanges.slice(at + 1, at + 6);
    const key = `${role} ${group} ${kind} ${index}`;
    held.set(key, { role, group: groups[group], kind, index, count: (held.get(key)?.count ?? 0) + change });
  }
  const having = (wanted) => [...held.values()].filter(({ role, count }) => role === wanted && count > 0);
  return {
    hosts: new Set(having("no_transit").map(({ index }) => index)),
    shared: new Map(having("shared").map(({ index, group }) => [index, group])),
    members: having("risk"),
  };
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
  const newIn = (now, then, verb) =>
    [...now.hosts]
      .filter((device) => !then.hosts.has(device))
      .map((device) => `${network.devices[device]} ${verb}`);
  const both = (...change) => [...changes("devices", ...change), ...changes("links", ...change)];
  return [
    ...both(DOWN, "down"),
    ...both(ABSENT, "removed"),
    ...newIn(after, before, "stopped forwarding"),
    ...both(UP, "up"),
    ...newIn(before, after, "forwards again"),
  ];
}
