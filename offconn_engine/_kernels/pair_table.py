"""The pairs of vertices whose edges may change, in a chained hash table."""

from offconn_engine import _tuning
from offconn_engine._kernels.arrays import extended, ints, room_for

# A C variable when compiled.
MOST_SPARE_BUCKETS = _tuning.MOST_SPARE_BUCKETS


class PairTable:
    """Pair p joins `ends[2p]` <= `ends[2p + 1]` by `copies[p]` edges. Pairs stay in their order."""

    def __init__(self) -> None:
        self.count = self.room = self.mask = 0
        self.ends = self.copies = self.chain = self.bucket = ints(0)

    def clear(self) -> None:
        """A small job then uses only a few of the buckets, however many there have been."""
        self.count = self.mask = 0

    def reserve(self, new_pairs: int) -> int:
        needed = self.count + new_pairs + 1
        if needed > self.room:
            self._extend(max(needed, self.room + self.room // 4))
        buckets = needed + min(5 * needed, MOST_SPARE_BUCKETS)
        if buckets > self.mask:
            while buckets > self.mask:
                self.mask = 2 * self.mask + 1
            if self.mask >= len(self.bucket):
                self._allocate_buckets()
            self._rebuild(0)
        return 0

    def forget_empty_pairs(self) -> None:
        """This renumbers the others."""
        self._rebuild(1)

    def _rebuild(self, fewest_copies: int) -> None:
        for slot in range(self.mask + 1):
            self.bucket[slot] = -1
        old_count = self.count
        self.count = 0
        for old in range(old_count):
            if self.copies[old] >= fewest_copies:
                self._append(self.ends[2 * old], self.ends[2 * old + 1], self.copies[old])

    def find_all(self, ends: memoryview, found: memoryview, count: int) -> None:
        """Find the pairs with these ends, each in order. A new pair is added, with no copies.

        The first two passes only guess. They have no branches, so that their reads of memory overlap.
        The second pays only where chains are long.
        """
        for index in range(count):
            found[index] = self.bucket[self._slot(ends[2 * index], ends[2 * index + 1])]
        is_crowded = 4 * self.count > self.mask
        for index in range(count if is_crowded else 0):
            pair = max(found[index], 0)
            is_other = not self._joins(pair, ends[2 * index], ends[2 * index + 1])
            found[index] = max(pair + is_other * (self.chain[pair] - pair), 0)
        for index in range(count):
            if found[index] < 0 or not self._joins(found[index], ends[2 * index], ends[2 * index + 1]):
                found[index] = self._find(ends[2 * index], ends[2 * index + 1])

    def _find(self, lesser: int, greater: int) -> int:
        pair = self.bucket[self._slot(lesser, greater)]
        while pair >= 0:
            if self._joins(pair, lesser, greater):
                return pair
            pair = self.chain[pair]
        return self._append(lesser, greater, 0)

    def _joins(self, pair: int, lesser: int, greater: int) -> bool:
        return (self.ends[2 * pair] == lesser) & (self.ends[2 * pair + 1] == greater)

    def _slot(self, lesser: int, greater: int) -> int:
        mixed = lesser * 1540483477 + greater * 2135587861
        return (mixed ^ (mixed >> 27)) & self.mask

    def _append(self, lesser: int, greater: int, copies: int) -> int:
        pair = self.count
        slot = self._slot(lesser, greater)
        self.ends[2 * pair] = lesser
        self.ends[2 * pair + 1] = greater
        self.copies[pair] = copies
        self.chain[pair] = self.bucket[slot]
        self.bucket[slot] = pair
        self.count = pair + 1
        return pair

    def _extend(self, pairs: int) -> int:
        room = room_for(pairs)
        self.ends = extended(self.ends, 2 * room)
        self.copies = extended(self.copies, room)
        self.chain = extended(self.chain, room)
        self.room = room
        return 0

    def _allocate_buckets(self) -> int:
        self.bucket = ints(self.mask + 1)
        return 0
