"""Where each device goes on the map. The same topology always gives the same picture."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]
Array = NDArray[np.float64]

_PIVOTS = 30
_MOST_DEVICES_TO_REFINE = 700  # refining takes time and memory in the square of this
_REFINEMENTS = 150
_SHARE_LOCATED = 0.7
_MOST_TIERS = 5
_LEAST_UPLINKS = 1.5  # for each device, on average


def lay_out(
    located: Sequence[Point | None],
    links: Sequence[tuple[int, int]],
    core: Sequence[int] = (),
    planned: Sequence[tuple[int, int]] = (),
) -> Array:
    """A row (x, y) in the unit square for each device, y downwards.

    Geography is used if it is known for most devices. A fabric is drawn in tiers. Otherwise distance on
    the map follows hops, over `planned` links too.
    """
    if len(located) < 2:
        return np.zeros((len(located), 2))
    neighbours: list[list[int]] = [[] for _ in located]
    for u, v in links:
        neighbours[u].append(v)
        neighbours[v].append(u)
    random = np.random.default_rng(0)
    if len(set(located) - {None}) >= _SHARE_LOCATED * len(located):
        points = _by_geography(located, neighbours, random)
    elif tiers := _tiers(neighbours, core):
        points = _in_tiers(tiers, neighbours)
    else:
        for u, v in planned:
            neighbours[u].append(v)
            neighbours[v].append(u)
        points = _part_by_part(neighbours, random)
    points -= points.min(axis=0)
    return np.asarray(points / (points.max() or 1))


def _by_geography(
    located: Sequence[Point | None], neighbours: list[list[int]], random: np.random.Generator
) -> Array:
    known = np.array([point for point in located if point is not None], dtype=float)
    points = np.array([point or known.mean(axis=0) for point in located], dtype=float)
    unplaced = [device for device, point in enumerate(located) if point is None and neighbours[device]]
    for _ in range(10):
        for device in unplaced:
            points[device] = points[neighbours[device]].mean(axis=0)
    # Devices in one place, and those placed on their only neighbour, must not hide each other.
    seen: set[Point] = set()
    nudge = np.ptp(known, axis=0).max() / 60
    for device, point in enumerate(located):
        if point is None or point in seen:
            angle = random.uniform(0, math.tau)
            points[device] += nudge * math.cos(angle), nudge * math.sin(angle)
        else:
            seen.add(point)
    latitudes = known[:, 1]
    squeeze = math.cos(math.radians(latitudes.mean())) if np.abs(latitudes).max() < 85 else 1
    return np.asarray(points * (squeeze, -1))


def _tiers(neighbours: list[list[int]], core: Sequence[int]) -> list[list[int]]:
    """From the top down, if the network is a fabric: few tiers, densely joined, with few links within one.

    Tiers are counted from the core, or else up from the devices with the fewest neighbours.
    """
    degrees = [len(set(around)) for around in neighbours]
    if sum(degrees) < 2 * _LEAST_UPLINKS * len(degrees):
        return []
    fewest = min(filter(None, degrees))
    edge = [device for device, degree in enumerate(degrees) if degree == fewest]
    for first, direction in ((core, 1), (edge, -1)):
        hops = _hops_from(first, neighbours)
        within = sum(hops[far] == hops[device] for device in hops for far in neighbours[device])
        is_whole = sum(degrees[device] for device in hops) > 0.9 * sum(degrees)
        if is_whole and max(hops.values()) < _MOST_TIERS and within <= 0.1 * sum(degrees):
            tiers = [[one for one in hops if hops[one] == tier] for tier in range(max(hops.values()) + 1)]
            strays = [device for device in range(len(neighbours)) if device not in hops]
            return tiers[::direction] + [strays] * bool(strays)
    return []


def _in_tiers(tiers: list[list[int]], neighbours: list[list[int]]) -> Array:
    """Each tier is sorted by where its neighbours are, which gathers the pods."""
    points = np.zeros((len(neighbours), 2))

    def place(number: int, tier: list[int]) -> None:
        points[tier, 0] = (np.arange(len(tier)) + 0.5) / len(tier)
        points[tier, 1] = 0.6 * number / max(len(tiers) - 1, 2)

    for number, tier in enumerate(tiers):
        place(number, sorted(tier))

    def pull(device: int) -> tuple[float, int]:
        return round(points[neighbours[device] or [device], 0].mean(), 6), device

    for number in (*reversed(range(len(tiers))), *range(len(tiers))):
        place(number, sorted(tiers[number], key=pull))
    return points


def _part_by_part(neighbours: list[list[int]], random: np.random.Generator) -> Array:
    """Separate parts stand in columns, the largest first."""
    parts: list[list[int]] = []
    seen: set[int] = set()
    for device in range(len(neighbours)):
        if device not in seen:
            parts.append(list(_hops_from([device], neighbours)))
            seen.update(parts[-1])
    points = np.zeros((len(neighbours), 2))
    left = top = right = 0.0
    height = math.sqrt(len(parts))
    for part in sorted(parts, key=len, reverse=True):
        shape = _by_hops(part, neighbours, random) if len(part) > 1 else np.zeros((1, 2))
        size = np.ptp(shape, axis=0)
        height = max(height, size[1])
        if top + size[1] > height:
            left, top = right + 1, 0
        points[part] = shape - shape.min(axis=0) + (left, top)
        top, right = top + size[1] + 1, max(right, left + size[0])
    return points


def _by_hops(part: list[int], neighbours: list[list[int]], random: np.random.Generator) -> Array:
    """Pivot MDS (Brandes and Pich) for the outline, then stress majorization where that is affordable."""

    def distances(start: int) -> list[int]:
        hops = _hops_from([start], neighbours)
        return [hops[device] for device in part]

    rows = [distances(part[0])]
    nearest = np.array(rows[0])
    while len(rows) < min(_PIVOTS, len(part)):
        rows.append(distances(part[nearest.argmax()]))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.array(rows, float).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    points: Array = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    points *= math.sqrt(squares.max()) / (np.ptp(points) or 1)
    points += random.normal(0, 0.2, points.shape)  # Twins start in one spot, and would stay there.
    if not 2 < len(part) <= _MOST_DEVICES_TO_REFINE:
        return points
    hops = np.array([distances(device) for device in part], float)
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    laplacian_inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(part))
    for _ in range(min(_REFINEMENTS, 3 * len(part))):
        across, down = (axis[:, None] - axis for axis in points.T)
        pull = weights * hops / np.sqrt(across**2 + down**2 + 1e-12)
        points = laplacian_inverse @ np.column_stack([(pull * gap).sum(axis=1) for gap in (across, down)])
    return points


def _hops_from(starts: Sequence[int], neighbours: list[list[int]]) -> dict[int, int]:
    hops = dict.fromkeys(starts, 0)
    queue = list(hops)
    for device in queue:
        for neighbour in neighbours[device]:
            if neighbour not in hops:
                hops[neighbour] = hops[device] + 1
                queue.append(neighbour)
    return hops
