"""Groups of devices, and counts of those cut off, where several links are one point of failure.

Group numbers are exact where the shared links meet in one device, as a port's do. Of any others, only
those at their busiest device count, so the numbers err low.
"""

from collections import Counter

import numpy as np

import offconn_engine as engine
from connector.verdicts.arrays import Bools, Ints, distinct, pack, unpack
from connector.verdicts.cutoffs import attachments
from connector.verdicts.groups import Members, fingerprints, members_of
from connector.verdicts.hosts import follow
from connector.verdicts.timeline import Solver, Timeline
from connector.verdicts.trials import drops


def shared_groupings(solver: Solver, slots: Ints) -> list[Members]:
    """The 2-edge, 3-edge, biconnected and triconnected groups that these links make."""
    now = solver.timeline
    count, (things, owners) = now.vertex_count, _stars(now, slots)
    slots = slots[things[slots] >= 0]
    # With three copies of each device, and a vertex for each link or star, only those can be in a small cut.
    of_end, devices = unpack(distinct(pack(np.repeat(things[slots], 2), now.ends[slots].ravel())))
    edges = [np.column_stack([3 * count + of_end, devices + copy * count]) for copy in range(3)]
    tripled = engine.analyze(np.concatenate(edges), 3 * count + len(now.ends))
    two, three = (
        _first_label(each, count) for each in (tripled.biconnected_groups, tripled.triconnected_groups)
    )

    blocks, rigid = members_of(engine.analyze(now.ends[slots], count))[3:]
    vertices = np.arange(count)
    rigid = _tidy(_without_weak_owners(solver, _tidy(_divided(rigid, three)), owners))
    return [(vertices, two), (vertices, three), _tidy(_divided(blocks, two)), rigid]


def _stars(now: Timeline, slots: Ints) -> tuple[Ints, Bools]:
    """By slot, the first slot of the star that it is in, or -1 if left out. And who is a star's centre."""
    assert now.shared is not None
    things, owners = np.arange(len(now.ends)), np.zeros(now.vertex_count, np.bool_)
    is_listed = np.isin(now.shared.spans.items, slots)
    groups: dict[int, list[int]] = {}
    for number, slot in np.column_stack([now.shared.numbers, now.shared.spans.items])[is_listed].tolist():
        groups.setdefault(number, []).append(slot)
    uses = Counter(slot for members in groups.values() if len(members) > 1 for slot in members)
    for members in groups.values():
        if len(members) > 1:
            owner = np.bincount(now.ends[members].ravel()).argmax()
            star = [slot for slot in members if owner in now.ends[slot] and uses[slot] == 1]
            things[members] = -1
            things[star], owners[owner] = min(star, default=0), True
    return things, owners


def _first_label(groups: engine.Groups, count: int) -> Ints:
    """A partition of the first vertices, each of which is in one of these groups at most."""
    labels = -1 - np.arange(count)
    has_one = np.flatnonzero(np.diff(groups.offsets[: count + 1]))
    labels[has_one] = groups.labels[groups.offsets[has_one]]
    return np.unique(labels, return_inverse=True)[1]


def _divided(members: Members, partition: Ints) -> Members:
    return members[0], pack(members[1], partition[members[0]])


def _tidy(members: Members) -> Members:
    """Without groups of one or copies of a group, and numbered densely."""
    _, labels, sizes = np.unique(members[1], return_inverse=True, return_counts=True)
    is_first = np.zeros(len(sizes), np.bool_)
    is_first[np.unique(fingerprints(members[0], labels), return_index=True)[1]] = True
    is_kept = is_first & (sizes > 1)
    return members[0][is_kept[labels]], (np.cumsum(is_kept) - 1)[labels[is_kept[labels]]]


def _without_weak_owners(solver: Solver, members: Members, owners: Bools) -> Members:
    """Only a star's centre can be parted from its group by the star and a device. Two other members tell."""
    vertices, labels = members
    order = np.lexsort((owners[vertices], labels))
    rows = np.flatnonzero(owners[vertices])
    if not len(rows):
        return members
    firsts, stops = (np.searchsorted(labels[order], labels[rows], side) for side in ("left", "right"))
    witnesses = vertices[order[np.minimum(firsts[:, None] + np.arange(3), stops[:, None] - 1)]]
    witnesses[:, 2] = np.where(
        (vertices[rows] == witnesses[:, :2].T).any(axis=0), witnesses[:, 2], witnesses[:, 0]
    )
    pairs = np.column_stack([np.repeat(vertices[rows], 3), witnesses.ravel()])
    _, asked, levels = solver.changes(pairs, "vertex").T
    is_kept = np.ones(len(vertices), np.bool_)
    is_kept[rows[asked[levels < 3] // 3]] = False
    return vertices[is_kept], labels[is_kept]


def shared_cutoffs(solver: Solver, is_bridge: Bools, forwards: Bools, component: Ints) -> Ints:
    """By slot, how many devices are cut off when a link fails with all that share its point of failure."""
    now, wiring = solver.timeline, solver.wiring
    assert now.shared is not None
    cutoff = np.zeros(len(now.ends), np.int64)
    numbers = distinct(now.shared.numbers[is_bridge[now.shared.spans.items]])
    if not len(numbers):
        return cutoff
    groups = now.shared.unions(len(numbers), np.arange(len(numbers)), numbers, numbers + 1)
    ends = now.ends[now.usable_at_end]
    devices: Ints = np.arange(now.vertex_count)
    if has_core := len(wiring.core_edges) > 0:
        anchors = np.full(len(devices), now.vertex_count)
    else:
        # Each component is seen from its busiest device, which is nearly always in the largest part left.
        busiest = np.empty(now.vertex_count, np.int64)
        order = np.argsort(np.bincount(ends.ravel(), minlength=now.vertex_count), kind="stable")
        busiest[component[order]] = order
        devices, parts = _parts(ends, forwards, component)
        anchors = busiest[parts]
        # A host with several links may count for two of the parts that are left.
        is_in_two = ~forwards & (np.bincount(ends.ravel(), minlength=now.vertex_count) > 1)
    pairs = np.column_stack([devices, anchors])
    found = drops(wiring, groups, pairs, "edge", follow(wiring, pairs, "edge", 1))
    keys, lost = np.unique(pack(found.numbers, anchors[found.spans.items]), return_counts=True)
    numbers, seen_from = unpack(keys)
    totals = np.bincount(anchors)[seen_from]
    overlap = 0 if has_core else np.bincount(anchors, is_in_two[devices])[seen_from]
    for row in () if has_core else np.flatnonzero(2 * lost + overlap > totals):
        is_left = now.usable_at_end.copy()
        is_left[groups.spans.items[groups.numbers == numbers[row]]] = False
        left = now.ends[is_left]
        after = engine.analyze(left[forwards[left].all(axis=1)], now.vertex_count).component
        sizes = np.bincount(_parts(left, forwards, after)[1])
        lost[row] = totals[row] - sizes[after[component == component[seen_from[row]]]].max()
    by_group = np.bincount(numbers, lost, groups.total).astype(np.int64)
    np.maximum.at(cutoff, groups.spans.items, by_group[groups.numbers])
    return cutoff


def _parts(ends: Ints, forwards: Bools, component: Ints) -> tuple[Ints, Ints]:
    """Each device with each component that it is in or, if it does not forward, has a link to."""
    _, hosts, neighbours = attachments(ends, forwards)
    routers = np.flatnonzero(forwards)
    return unpack(distinct(pack(np.append(routers, hosts), component[np.append(routers, neighbours)])))
