"""An independent, brute-force reading of the contract, for small networks.

It shares no code with the product but the `Event` class. Connectivity comes from the definition:
try every set of up to two things, and see whether its loss separates the pair.
"""

import random
from itertools import combinations, groupby

from connector.events import Event

CORE = None


def reaches(links, start, goals, lost_links=(), lost_devices=()):
    """Whether a path of `links` ({id: (a, b)}) leads from `start` to any of `goals`."""
    seen, frontier = {start}, [start]
    usable = [ends for link, ends in links.items() if link not in lost_links]
    while frontier:
        here = frontier.pop()
        for a, b in usable:
            there = b if a == here else a if b == here else here
            if there not in seen and there not in lost_devices:
                seen.add(there)
                frontier.append(there)
    return not seen.isdisjoint(goals)


def direct_links(links, a, b):
    return [link for link, ends in links.items() if set(ends) == {a, b}]


def connectivity(links, a, b, core=()):
    """Edge and vertex connectivity, capped at 3, from `a` to `b`, or to `core` if `b` is None."""
    if a == b:
        return 3, 3
    goals = set(core) if b is CORE else {b}
    between = sorted({end for ends in links.values() for end in ends} - {a, b})
    direct = direct_links(links, a, b)

    def smallest(things, separates):
        cuts = (cut for size in range(3) for cut in combinations(things, size))
        return next((len(cut) for cut in cuts if separates(cut)), 3)

    edge = smallest(links, lambda cut: not reaches(links, a, goals, cut))
    vertex = len(direct) + smallest(between, lambda cut: not reaches(links, a, goals, direct, cut))
    return edge, min(vertex, 3)


def check_cuts(links, verdict, core=(), cut_links=None, cut_devices=None):
    """Assert that a verdict's cuts, or the ones given, have the right size and separate its pair."""
    a, b = verdict.a, verdict.b
    cut_links = verdict.cut_links if cut_links is None else cut_links
    cut_devices = verdict.cut_devices if cut_devices is None else cut_devices
    goals = set(core) if b is CORE else {b}
    if verdict.edge_connectivity in (1, 2):
        assert len(set(cut_links)) == len(cut_links) == verdict.edge_connectivity, verdict
        assert not reaches(links, a, goals, cut_links), verdict
    else:
        assert not cut_links, verdict
    if verdict.vertex_connectivity in (1, 2):
        direct = direct_links(links, a, b)
        assert not {a, b} & set(cut_devices), verdict
        assert len(set(cut_devices)) + len(direct) == verdict.vertex_connectivity, verdict
        assert not reaches(links, a, goals, direct, cut_devices), verdict
    else:
        assert not cut_devices, verdict


class Oracle:
    """Replays `(at, event, origin)` entries of the contract's types for one network.

    Links must be named by an id, or by both their ports, and one link in one way throughout.

    - `intervals`: sorted (a, b, since, until, edge, vertex), with b and until possibly None
    - `answers`: sorted (a, b, id, at, edge, vertex)
    - `usable_at`: for each step's time, the usable links as {id: (a, b)}
    """

    def __init__(self, entries, watches=(), core=()):
        self.core = set(core)
        self.devices, self.links, self.ends, self.down_ports, self.newest = {}, {}, {}, set(), {}
        self.watched = {tuple(sorted(pair)) for pair in watches}
        self.usable_at, self.usable, self.rejected = {}, {}, []
        intervals, answers, current = [], set(), {}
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
            for event in (event for _, event, _ in step if event.type == "query"):
                a, b = sorted((event.a, event.b))
                answers.add((a, b, event.id, at, *connectivity(self.usable, a, b)))
        intervals += [(*pair, since, None, *levels) for pair, (since, levels) in current.items()]
        self.intervals, self.answers = sorted(intervals, key=repr), sorted(answers, key=repr)

    def _usable(self):
        return {
            link: (self.ends[link][0][0], self.ends[link][1][0])
            for link, up in self.links.items()
            if up and all(self.devices[end[0]] and end not in self.down_ports for end in self.ends[link])
        }

    def _is_newest(self, thing, ts):
        self.newest[thing] = max(ts, self.newest.get(thing, ts))
        return self.newest[thing] == ts

    def _apply(self, event, origin):
        subject, _, verb = event.type.partition("_")
        if subject == "link":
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


def random_story(seed, steps=40, devices=7, links=14, late=0.0, network="default", start=1_700_000_000):
    """Entries of every type of the contract, a second or more apart. `late` is the share that are late."""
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

    def any_event():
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
        for each in fields:
            ts = at - rng.randint(1, 20) * second if rng.random() < late else at
            entries.append((at, Event(ts=ts, network=network, **each), len(entries)))
        at += rng.randint(1, 4) * second
    return entries
