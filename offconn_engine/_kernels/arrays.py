"""Work arrays: memoryviews, whose items are C ints when compiled and Python ints when not."""

import numpy as np


def ints(length: int) -> memoryview:
    """Uninitialised 32-bit integers. Pages that are never written take no memory."""
    return np.empty(length, np.int32).data


def words(length: int) -> memoryview:
    """Uninitialised words of 64 bits."""
    return np.empty(length, np.ulonglong).data


def zero_words(length: int) -> memoryview:
    return np.zeros(length, np.ulonglong).data


def flags(length: int) -> memoryview:
    """Bytes, all 0."""
    return np.zeros(length, np.uint8).data


def filled(length: int, value: int) -> memoryview:
    return np.full(length, value, np.int32).data


def extended(old: memoryview, length: int) -> memoryview:
    """A longer array that starts with the items of `old`."""
    items = np.asarray(old)
    new = np.empty(length, items.dtype)
    new[: len(items)] = items
    return new.data


def room_for(count: int) -> int:
    """A capacity with enough to spare that growing is rare, but little beside a large count."""
    return count + min(count // 2, count // 32 + 4096) + 16
