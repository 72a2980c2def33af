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


def lay_out(located: Sequence[Point | None], links: Sequence[tuple[int, int]]) -> Array:
    """A row (x, y) in the unit square for each device, y downwards.

    Geography is used if it is known for most devices. Otherwise distance on the map follows hops.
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
    else:
        points = _by_hops(neighbours, random)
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


def _by_hops(neighbours: list[list[int]], random: np.random.Generator) -> Array:
    """Pivot MDS (Brandes and Pich) for the outline, then stress majorization where that is affordable."""
    count = len(neighbours)
    rows = [_hops_from(0, neighbours)]
    while len(rows) < min(_PIVOTS, count):
        rows.append(_hops_from(int(np.min(rows, axis=0).argmax()), neighbours))
    squares = _bridge_gaps(np.array(rows)).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    points: Array = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    points *= math.sqrt(squares.max()) / (np.ptp(points) or 1)
    points += random.normal(0, 0.2, points.shape)  # Twins start in one spot, and would stay there.
    if count > _MOST_DEVICES_TO_REFINE:
        return points
    hops = _bridge_gaps(np.array([_hops_from(device, neighbours) for device in range(count)]))
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    laplacian_inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    for _ in range(_REFINEMENTS):
        place = points[:, 0] + 1j * points[:, 1]
        pull = weights * hops / np.maximum(np.abs(place[:, None] - place), 1e-9)
        points = laplacian_inverse @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return points


def _hops_from(start: int, neighbours: list[list[int]]) -> Array:
    hops = [math.inf] * len(neighbours)
    hops[start] = 0
    queue = [start]
    for device in queue:
        for neighbour in neighbours[device]:
            if hops[neighbour] == math.inf:
                hops[neighbour] = hops[device] + 1
                queue.append(neighbour)
    return np.array(hops, dtype=float)


def _bridge_gaps(hops: Array) -> Array:
    """Separate parts are drawn near each other, not infinitely far apart."""
    reached = np.isfinite(hops)
    return np.where(reached, hops, 0.7 * hops[reached].max() + 2)
