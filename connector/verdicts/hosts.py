"""Connectivity over time for pairs with an end that does not forward, here called a host.

Probing each host at each moment would cost hosts times moments. Its neighbours' values bound its own,
and mostly settle it. Where they do not, it is probed for whole blocks of moments at once.
"""

import numpy as np

from connector.verdicts.arrays import Ints, distinct, pack, spread, unpack
from connector.verdicts.flips import Series, Spans, spans_between
from connector.verdicts.wiring import Kind, Wiring

_BLOCKS = (256, 16)
# A round of blocks costs a pass over the timeline, which takes as long as a probe for so many flips.
_FLIPS_PER_PROBE = 4


def follow(wiring: Wiring, pairs: Ints, kind: Kind, k: int, side: int = 0) -> Series:
    """Each pair's connectivity at every moment. The ends before `side` are taken to forward."""
    if wiring.forwards is None or side == 2:
        return wiring.series(pairs, kind, k)
    is_host = (wiring.stops_forwarding[pairs[:, side]] > 0) & (pairs[:, 0] != pairs[:, 1])
    if not is_host.any():
        return follow(wiring, pairs, kind, k, side + 1)
    hosted = np.flatnonzero(is_host)
    owners, slots, neighbours = wiring.own_links(pairs[hosted, side])
    stand_ins = pairs[hosted[owners]]
    stand_ins[:, side] = neighbours
    keys, indexes = np.unique(pack(*np.concatenate([pairs, stand_ins]).T), return_inverse=True)
    known = follow(wiring, np.column_stack(unpack(keys)), kind, k, side + 1)
    own, of_link = known.of(indexes[: len(pairs)]), known.of(indexes[len(pairs) :])

    hosts, targets = pairs[hosted, side], pairs[hosted, 1 - side]
    as_router = own.of(hosted)
    changing = (
        unpack(of_link.points),
        wiring.usable.moments_of(slots),
        wiring.forwards.moments_of(neighbours),
    )
    points = [as_router.points, pack(*wiring.forwards.moments_of(hosts))]
    spans = spans_between(
        distinct(np.concatenate(points + [pack(owners[links], moments) for links, moments in changing])),
        wiring.usable.length,
    )

    first_links = np.searchsorted(owners, np.arange(len(hosted) + 1))
    rows, links = spread(first_links[spans.items], np.diff(first_links)[spans.items])
    moments, far = spans.starts[rows], neighbours[links]
    is_direct = far == targets[owners[links]]
    values = np.where(is_direct, k, of_link.at(pack(links, moments)) * wiring.forwards.at(far, moments))
    values *= wiring.usable.at(slots[links], moments)
    if kind == "vertex":  # Parallel links to a neighbour give one path.
        once = np.unique(pack(rows, far)[values > 0], return_index=True)[1]
        is_counted = is_direct.copy()
        is_counted[np.flatnonzero(values)[once]] = True
        values *= is_counted
    least, most = _bounds(rows[values > 0], values[values > 0], len(spans.items), kind, k)
    if kind == "vertex" and len(wiring.core_edges):
        most = np.minimum(most, len(wiring.core_edges))
    forwards = wiring.forwards.at(hosts[spans.items], spans.starts)
    least[forwards] = most[forwards] = as_router.at(pack(spans.items, spans.starts)[forwards])

    spans = spans._replace(items=hosted[spans.items])
    is_open = least < most
    is_router = ~is_host[unpack(own.points)[0]]
    parts = [
        Series(own.points[is_router], own.values[is_router]),
        Series(pack(spans.items, spans.starts)[~is_open], least[~is_open]),
        *_probe(wiring, pairs, spans.take(is_open), kind, k),
    ]
    return Series.unsorted(*map(np.concatenate, zip(*parts, strict=True))).changes()


def _bounds(rows: Ints, values: Ints, count: int, kind: Kind, k: int) -> tuple[Ints, Ints]:
    """The least and the most that a host can have, whose row has these values of neighbours, none 0.

    A cut that leaves j of its d neighbours with the host takes the other d - j from it, and must also cut
    off those j, the best of which has at least the jth lowest value.
    """
    rows, values = unpack(np.sort(pack(rows, values)))
    degrees = np.bincount(rows, minlength=count)
    taken = np.cumsum(degrees)[rows] - 1 - np.arange(len(rows))
    most = np.minimum(degrees, k)
    least = most.copy()
    np.minimum.at(least, rows, taken + values if kind == "edge" else np.maximum(taken, values))
    return least, most


def _probe(wiring: Wiring, pairs: Ints, spans: Spans, kind: Kind, k: int) -> list[Series]:
    """The values in these spans. Connectivity only falls when links go, so a block's extremes bound it."""
    parts = []
    for size in _BLOCKS:
        _, blocks = spans.split(size)
        saved = (spans.stops - spans.starts).sum() - 2 * len(blocks.items)
        if saved * _FLIPS_PER_PROBE <= len(wiring.usable.items) + len(wiring.ends):
            continue
        moments: Ints = np.repeat(2 * (blocks.starts // size), 2)
        moments[1::2] += 1
        levels = wiring.extremes(size).levels(moments, pairs[np.repeat(blocks.items, 2)], kind, k)
        is_settled = levels[::2] == levels[1::2]
        parts.append(Series(pack(blocks.items, blocks.starts)[is_settled], levels[::2][is_settled]))
        spans = blocks.take(~is_settled)
    if len(spans.items):
        items, moments, _ = spans.split(1)[1]
        parts.append(Series(pack(items, moments), wiring.levels(moments, pairs[items], kind, k)))
    return parts
