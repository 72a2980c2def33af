"""Flaps followed within small regions, against a network that analyses the whole graph each time."""

import random

import pytest

from connector.verdicts import Network, flags, regions, upkeep
from tests.connector.verdicts.memory import Run, event
from tests.oracle import check_cuts

SIDE = 13


def sets_of(devices):
    """Each kind of group as sets of names, whatever their numbers."""
    groups = {}
    for row in devices:
        for kind, numbers in enumerate([*([number] for number in row[7:10]), *row[10:12]]):
            for number in numbers:
                groups.setdefault((kind, number), []).append(row.name)
    return sorted((kind, sorted(names)) for (kind, _), names in groups.items())


@pytest.mark.parametrize("seed", range(3))
def test_local_updates_give_what_a_whole_analysis_does(seed, monkeypatch):
    monkeypatch.setattr(upkeep, "_LINKS_OF_A_LARGE_NETWORK", 1)
    monkeypatch.setattr(upkeep, "_LINKS_PER_LOCAL_FLIP", 50)
    monkeypatch.setattr(regions, "_NEIGHBOURHOODS", (30, 100))
    follow, found = flags.Flags.follow, []
    monkeypatch.setattr(flags.Flags, "follow", lambda *given: found.append(follow(*given)) or found[-1])
    rng = random.Random(seed)
    cells = range(SIDE * SIDE)
    grid = [(v, v + 1) for v in cells if (v + 1) % SIDE] + [(v, v + SIDE) for v in cells[:-SIDE]]
    grid = [each for each in grid if rng.random() < 0.8]
    grid += [(rng.randrange(len(cells) + tail), len(cells) + tail) for tail in range(25)]
    grid += [*rng.sample(grid, 12), (5, 5), (170, 175), (180, 185)]
    core = [(), ("84",), ("42", "126", "48")][seed % 3]
    watches = [tuple(map(str, rng.sample(range(len(cells) + 25), 2))) for _ in range(20)]
    local, whole = Run(watches, core), Network("default", watches, core, flags=False)
    events = [event(1, "link_up", str(a), str(b), link=f"L{number}") for number, (a, b) in enumerate(grid)]
    down = []
    for at in range(2, 140, 3):
        before = dict(local.devices)
        outcome = local.play(*events)
        whole.advance([(each.ts, each, None) for each in events])
        assert local.links == {row.id: row for row in whole.links()}
        assert {(*row[:7], *row[12:]) for row in local.devices.values()} == {
            (*row[:7], *row[12:]) for row in whole.devices()
        }
        assert sets_of(local.devices.values()) == sets_of(whole.devices())
        assert {row[:6] for row in local.current.values()} == {row[:6] for row in whole.current()}
        if len(events) == 1:
            assert all(row != before[row.name] for row in outcome.devices if not core)
            for verdict in outcome.current[:3]:
                check_cuts(local.usable(), verdict, core)
        events = []
        for ts in range(at, at + rng.choice([1, 1, 1, 3])):
            if rng.randrange(12) < len(down):
                events.append(event(ts, "link_up", link=down.pop(rng.randrange(len(down)))))
            else:
                down.append(f"L{rng.randrange(len(grid))}")
                events.append(event(ts, "link_down", link=down[-1]))
    assert sum(map(bool, found)) > 10
