"""Array idioms shared by the verdict code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def pack(high: Ints, low: Ints | int) -> Ints:
    """Two numbers below 2**31 as one key, which sorts like the pair. `low` is not negative."""
    return (high.astype(np.int64) << 32) + low


def unpack(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> 32, keys & 0xFFFF_FFFF


def spread(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Every position in the given ranges, after the index of the range that it is in."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners]


def find_all(sorted_keys: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """For each wanted key, where its copies start and how many there are."""
    starts = np.searchsorted(sorted_keys, wanted, "left")
    return starts, np.searchsorted(sorted_keys, wanted, "right") - starts


def distinct(keys: Ints) -> Ints:
    """The keys sorted, once each. NumPy's `unique` hashes first, which is several times slower."""
    keys = np.sort(keys)
    return keys[np.append(True, keys[1:] != keys[:-1])] if len(keys) else keys


def grown(values: NDArray[Any], length: int, fill: int) -> NDArray[Any]:
    """The array with rows added up to this length."""
    if len(values) >= length:
        return values
    return np.concatenate([values, np.full((length - len(values), *values.shape[1:]), fill, values.dtype)])
