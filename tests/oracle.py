"""An independent, brute-force reading of the contract, for small networks.

It shares no code with the product but the `Event` class. Connectivity comes from the definition:
try every set of up to two things, and see whether its loss separates the pair.
"""

import random
from itertools import combinations, groupby

from connector.events import Event

CORE = None


class Links(dict):
    """Usable links as {id: (a, b)}, with what else bears on paths. A plain dict has none of that.

    - `hosts`: the devices that do not forward
    - `shared`: {name: link ids that are one point of failure}
    - `groups`: {name of a shared risk: its link ids and devices}
    """

    def __init__(self, links=(), hosts=(), shared=(), groups=()):
        super().__init__(links)
        self.hosts, self.shared, self.groups = set(hosts), dict(shared), dict(groups)


def reached(links, start, lost_links=(), lost_devices=()):
    """The devices to which a path of `links` leads from `start`."""
    seen, frontier, hosts = {start}, [start], getattr(links, "hosts", ())
    usable = [ends for link, ends in links.items() if link not in lost_links]
    while frontier:
        here = frontier.pop()
        for a, b in usable:
            there = b if a == here else a if b == here else here
            if there not in seen and there not in lost_devices:
                seen.add(there)
                if there not in hosts:
                    frontier.append(there)
    return seen


def reaches(links, start, goals, lost_links=(), lost_devices=()):
    return not reached(links, start, lost_links, lost_devices).isdisjoint(goals)


def direct_links(links, a, b):
    return [link for link, ends in links.items() if set(ends) == {a, b}]


def shared_sets(links):
    return [set(members) for members in getattr(links, "shared", {}).values()]


def fewest_failures(links, a, goals, things):
    """How many of `things`, which are sets of link ids and devices, it takes to part them; 3 at most."""
    cuts = ((size, set().union(*cut)) for size in range(3) for cut in combinations(things, size))
    return next((size for size, lost in cuts if not reaches(links, a, goals, lost, lost)), 3)


def connectivity(links, a, b, core=()):
    """Edge and vertex connectivity, capped at 3, from `a` to `b`, or to `core` if `b` is None."""
    if a == b:
        return 3, 3
    goals = set(core) if b is CORE else {b}
    between = sorted({end for ends in links.values() for end in ends} - {a, b})
    by_edge = [{link} for link in links] + shared_sets(links)
    by_vertex = [{each} for each in between + direct_links(links, a, b)] + shared_sets(links)
    return fewest_failures(links, a, goals, by_edge), fewest_failures(links, a, goals, by_vertex)


def parting_groups(links, a, b, core=()):
    """The names of the shared risks that part a pair."""
    goals = set(core) if b is CORE else {b}
    return tuple(
        name
        for name, members in sorted(links.groups.items())
        if not {a, b} & members
        and reaches(links, a, goals)
        and not reaches(links, a, goals, members, members)
    )


def check_cuts(links, verdict, core=(), cut_links=None, cut_devices=None):
    """Assert that a verdict's cuts, or the ones given, have the right size and separate its pair.

    A shared point of failure is named by one of its links in a link cut, and not at all in a device cut.
    """
    a, b = verdict.a, verdict.b
    cut_links = verdict.cut_links if cut_links is None else cut_links
    cut_devices = verdict.cut_devices if cut_devices is None else cut_devices
    goals, shared = set(core) if b is CORE else {b}, shared_sets(links)
    if verdict.edge_connectivity in (1, 2):
        assert len(cut_links) == verdict.edge_connectivity, verdict
        assert set(cut_links) <= links.keys(), verdict
        lost = set(cut_links).union(*(members for members in shared if members & set(cut_links)))
        assert not reaches(links, a, goals, lost), verdict
    else:
        assert not cut_links, verdict
    if verdict.vertex_connectivity in (1, 2):
        assert not {a, b} & set(cut_devices), verdict
        rest = combinations(
            [{link} for link in direct_links(links, a, b)] + shared,
            verdict.vertex_connectivity - len(set(cut_devices)),
        )
        assert any(not reaches(links, a, goals, set().union(*lost), cut_devices) for lost in rest), verdict
    else:
        assert not cut_devices, verdict


class Oracle:
    """Replays `(at, event, origin)` entries of the contract's types for one network.

    Links must be named by an id, or by both their ports, and one link in one way throughout.

    - `intervals`: sorted (a, b, since, until, edge, vertex), with b and until possibly None
    - `answers`: sorted (a, b, id, at, edge, vertex)
    - `risks`: sorted (a, b, group, since, until)
    - `parted_by`: for each (a, b, id, at) of a query, the groups that part it
    - `usable_at`: for each step's time, the usable `Links`
    """

    def __init__(self, entries, watches=(), core=()):
        self.core = set(core)
        self.devices, self.links, self.ends, self.down_ports, self.newest = {}, {}, {}, set(), {}
        self.watched = {tuple(sorted(pair)) for pair in watches}
        self.usable_at, self.usable, self.rejected = {}, {}, []
        self.hosts, self.shared, self.groups, self.parted_by = set(), {}, {}, {}
        intervals, answers, current, risks, open_risks = [], set(), {}, [], {}
        for at, step in groupby(entries, key=lambda entry: entry[0]):
            step = list(step)
            for _, event, origin in step:
                self._apply(event, origin)
            self.usable = self.usable_at[at] = self._usable()
            pairs = self.watched | {(name, CORE) for name in self.devices if core and name not in core}
            now = {pair: connectivity(self.usable, *pair, core) for pair in pairs}
            for pair, (since, levels) in list(current.items()):
                if now.get(pair) != levels:
                    intervals.append((*pair, since, at, *levels))
                    del current[pair]
            for pair, levels in now.items():
                current.setdefault(pair, (at, levels))
            parted = {(*pair, name) for pair in pairs for name in parting_groups(self.usable, *pair, core)}
            risks += [(*risk, open_risks.pop(risk), at) for risk in open_risks.keys() - parted]
            open_risks = dict.fromkeys(parted, at) | open_risks
            for event in (event for _, event, _ in step if event.type == "query"):
                a, b = sorted((event.a, event.b))
                answers.add((a, b, event.id, at, *connectivity(self.usable, a, b)))
                self.parted_by[a, b, event.id, at] = parting_groups(self.usable, a, b)
        self.risks = sorted(risks + [(*risk, since, None) for risk, since in open_risks.items()], key=repr)
        intervals += [(*pair, since, None, *levels) for pair, (since, levels) in current.items()]
        self.intervals, self.answers = sorted(intervals, key=repr), sorted(answers, key=repr)

    def _usable(self):
        usable = {
            link: (self.ends[link][0][0], self.ends[link][1][0])
            for link, up in self.links.items()
            if up and all(self.devices[end[0]] and end not in self.down_ports for end in self.ends[link])
        }
        sets = ({name: set(members) for name, members in each.items()} for each in (self.shared, self.groups))
        return Links(usable, self.hosts, *sets)

    def _is_newest(self, thing, ts):
        self.newest[thing] = max(ts, self.newest.get(thing, ts))
        return self.newest[thing] == ts

    def _apply(self, event, origin):
        subject, _, verb = event.type.partition("_")
        if subject in ("transit", "risk") or event.type == "link_shared":
            self._apply_fact(event)
        elif subject == "link":
            self._apply_to_link(event, verb, origin)
        elif subject == "port" and self._is_newest(("port", event.device, event.port), event.ts):
            (self.down_ports.add if verb == "down" else self.down_ports.discard)((event.device, event.port))
        elif subject == "device" and self._is_newest(("device", event.device), event.ts):
            self.devices[event.device] = verb == "up"
            if verb == "removed":
                del self.devices[event.device]
                for link in [link for link in self.links if event.device in dict(self.ends[link])]:
                    if self._is_newest(("link", link), event.ts):
                        del self.links[link]
                    else:
                        self.devices[event.device] = True
        elif event.type == "device_removed":
            for link in [link for link in self.links if event.device in dict(self.ends[link])]:
                if self.newest["link", link] == event.ts:
                    del self.links[link]
        elif subject in ("watch", "unwatch"):
            pair = tuple(sorted((event.a, event.b)))
            if self._is_newest(("pair", *pair), event.ts):
                (self.watched.add if subject == "watch" else self.watched.discard)(pair)

    def _apply_fact(self, event):
        ends = sorted([(event.a, event.a_port), (event.b, event.b_port)]) if event.a else ()
        member = event.device or event.link or "--".join(f"{device}:{port}" for device, port in ends)
        if event.type == "link_shared":
            self.shared.setdefault(event.group, set()).add(member)
        elif self._is_newest(("fact", event.group, member), event.ts):
            members = self.groups.setdefault(event.group, set()) if event.group else self.hosts
            (members.add if event.type in ("transit_off", "risk_declared") else members.discard)(member)

    def _apply_to_link(self, event, verb, origin):
        ends = sorted([(event.a, event.a_port), (event.b, event.b_port)]) if event.a else None
        link = event.link or "--".join(f"{device}:{port}" for device, port in ends)
        if event.ts < self.newest.get(("link", link), 0):
            return
        if verb != "removed":
            ends = ends or self.ends.get(link)
            if ends is None:
                self.rejected.append(origin)
                return
        for name, _ in ends or ():
            if name not in self.devices and event.ts < self.newest.get(("device", name), 0):
                return
        self.newest["link", link] = event.ts
        if verb == "removed":
            self.links.pop(link, None)
            if ends and ("link", link, "seen") not in self.newest:
                self.ends[link] = ends
        else:
            self.links[link], self.ends[link] = verb == "up", ends
            for name, _ in ends:
                self.devices.setdefault(name, True)
        self.newest["link", link, "seen"] = True


def random_story(
    seed, steps=40, devices=7, links=14, late=0.0, network="default", start=1_700_000_000, facts=()
):
    """Entries of the contract's types, a second or more apart. `late` is the share that are late.

    `facts` adds any of "transit", "risks", "stars" (links of one device that are one point of failure) and
    "shared" (any links that are).
    """
    rng = random.Random(seed)
    names = [f"d{number}" for number in range(devices)]
    cables = []
    for number in range(links):
        a, b = rng.choice(names), rng.choice(names)
        cables.append((a, f"p{number}a", b, f"p{number}b", f"L{number}" if rng.random() < 0.3 else None))

    def link_event(kind, cable):
        a, a_port, b, b_port, link = cable
        if link and rng.random() < 0.3:
            return {"type": kind, "link": link}
        if rng.random() < 0.5:
            a, a_port, b, b_port = b, b_port, a, a_port
        return {"type": kind, "a": a, "a_port": a_port, "b": b, "b_port": b_port, "link": link}

    def any_fact():
        kind, cable = rng.choice(facts), rng.choice(cables)
        link = {"link": cable[4]} if cable[4] else link_event(None, cable)
        if kind == "transit":
            return {"type": rng.choice(["transit_off", "transit_on"]), "device": rng.choice(names)}
        if kind == "risks":
            member = link if rng.random() < 0.75 else {"device": rng.choice(names)}
            kind = "risk_declared" if rng.random() < 0.7 else "risk_removed"
            return member | {"type": kind, "group": f"g{rng.randrange(4)}"}
        group = cable[0] if kind == "stars" else f"s{rng.randrange(4)}"
        return link | {"type": "link_shared", "group": group}

    def any_event():
        if facts and rng.random() < 0.2:
            return any_fact()
        weights = {"link_up": 12, "link_down": 6, "link_removed": 1, "port_up": 4, "port_down": 1}
        weights |= {
            "device_up": 4,
            "device_down": 1,
            "device_removed": 0.4,
            "watch": 2,
            "unwatch": 2,
            "query": 2,
        }
        [kind] = rng.choices(list(weights), list(weights.values()))
        cable = rng.choice(cables)
        if kind.startswith("link"):
            return link_event(kind, cable)
        if kind.startswith("port"):
            device, port = rng.choice([cable[:2], cable[2:4]])
            return {"type": kind, "device": device, "port": port}
        if kind.startswith("device"):
            return {"type": kind, "device": rng.choice(names)}
        pair = {"a": rng.choice(names), "b": rng.choice([*names[:4], "stranger"])}
        return {"type": kind, **pair, "id": rng.choice([None, "q"]) if kind == "query" else None}

    second = 10**9
    at, entries = start * second, []
    for step in range(steps):
        fields = [any_event() for _ in range(rng.choice([1, 1, 1, 2, 5]))]
        if step == 0:
            fields += [link_event("link_up", cable) for cable in cables if rng.random() < 0.85]
            fields += [any_fact() for _ in range(4 * len(facts))]
        for each in fields:
            ts = at - rng.randint(1, 20) * second if rng.random() < late else at
            entries.append((at, Event(ts=ts, network=network, **each), len(entries)))
        at += rng.randint(1, 4) * second
    return entries
