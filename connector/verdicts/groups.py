"""Group numbers that last. The engine numbers groups afresh each time, which would rewrite every device."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

import offconn_engine as engine
from connector.verdicts.arrays import Ints, find_all, pack, spread, unpack

# A membership is one integer: the vertex above these bits, and the group's number in them.
_NUMBER_BITS = 38
_NUMBER_MASK = (1 << _NUMBER_BITS) - 1

# A vertex votes for each pairing of one of its old groups with one of its new. A hub has too many.
_MAX_VOTES = 64
# In a large group, a sample of the members votes for all.
_LARGE, _ONE_IN = 2048, 31


# A row for each membership: the vertex, in order, and the label of its group, from 0 up.
Members = tuple[Ints, Ints]


def members_of(found: engine.Analysis) -> list[Members]:
    """The five kinds of group, in the order of `DeviceRow`."""
    vertices = np.arange(len(found.component))
    members: list[Members] = [
        (vertices, labels) for labels in (found.component, found.two_edge_group, found.three_edge_group)
    ]
    for groups in (found.biconnected_groups, found.triconnected_groups):
        members.append((np.repeat(vertices, np.diff(groups.offsets)), groups.labels))
    return members


class Grouping:
    """Groups of vertices, which may overlap. Each takes the number of the old one most like it."""

    def __init__(self) -> None:
        self._set(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.uint64))

    def _set(self, vertices: Ints, labels: Ints, numbers: Ints, prints: NDArray[np.uint64]) -> None:
        """`vertices` is sorted and has a row for each membership. A label indexes the other two."""
        self._vertices, self._labels, self._numbers, self._prints = vertices, labels, numbers, prints
        self._memberships = np.sort((vertices << _NUMBER_BITS) + numbers[labels], kind="stable")
        self._highest = int(numbers.max(initial=0))
        self._is_patched = False  # If so, only the memberships are up to date.

    def _set_numbered(self, vertices: Ints, numbers: Ints) -> None:
        numbers, labels = np.unique(numbers, return_inverse=True)
        self._set(vertices, labels, numbers, fingerprints(vertices, labels))

    def restore(self, groups_by_vertex: Sequence[Sequence[int]]) -> None:
        vertices = np.repeat(
            np.arange(len(groups_by_vertex)), np.fromiter(map(len, groups_by_vertex), np.int64)
        )
        self._set_numbered(vertices, np.fromiter(chain.from_iterable(groups_by_vertex), np.int64))

    def size(self, number: int) -> int:
        return int(np.count_nonzero(self._memberships & _NUMBER_MASK == number))

    def shared_by(self, vertices: Sequence[int]) -> set[int]:
        return set.intersection(*map(set, self.numbers_of(np.array(vertices, np.int64))))

    def patch(
        self, inner: list[int], ring: list[int], main: int, stays: set[int], groups: list[set[int]]
    ) -> set[int]:
        """Give the inner vertices new groups, and return the vertices whose numbers change.

        Those that `stay` are in the group `main`. Every other group of an inner vertex, old or new, lies
        among them and the ring.
        """
        old: dict[int, set[int]] = {}
        for vertex, numbers in zip(
            inner + ring, self.numbers_of(np.array(inner + ring, np.int64)), strict=True
        ):
            for number in numbers:
                old.setdefault(number, set()).add(vertex)
        old = {number: members for number, members in old.items() if not members.isdisjoint(inner)}
        before = {(vertex << _NUMBER_BITS) + main for vertex in old.pop(main, set()).intersection(inner)}
        before.update((vertex << _NUMBER_BITS) + number for number in old for vertex in old[number])
        at_vertex: dict[int, list[int]] = {}
        for number, members in old.items():
            for vertex in members:
                at_vertex.setdefault(vertex, []).append(number)
        pairings = {
            (group != old[number], -len(group & old[number]), number, label)
            for label, group in enumerate(groups)
            for number in {number for vertex in group for number in at_vertex.get(vertex, ())}
        }
        ancestors: dict[int, int] = {}
        for _, _, number, label in sorted(pairings):
            if label not in ancestors and old.pop(number, None) is not None:
                ancestors[label] = number
        after = {(vertex << _NUMBER_BITS) + main for vertex in stays}
        for label, group in enumerate(groups):
            if label not in ancestors:
                ancestors[label] = self._highest = self._highest + 1
            after.update((vertex << _NUMBER_BITS) + ancestors[label] for vertex in group)
        if before != after:
            gone, added = (np.array(sorted(each), np.int64) for each in (before - after, after - before))
            kept = np.delete(self._memberships, np.searchsorted(self._memberships, gone))
            self._memberships, self._is_patched = np.insert(kept, np.searchsorted(kept, added), added), True
        return {membership >> _NUMBER_BITS for membership in before ^ after}

    def numbers_of(self, vertices: Ints) -> list[list[int]]:
        starts = np.searchsorted(self._memberships, vertices << _NUMBER_BITS)
        counts = np.searchsorted(self._memberships, (vertices + 1) << _NUMBER_BITS) - starts
        numbers = (self._memberships[spread(starts, counts)[1]] & _NUMBER_MASK).tolist()
        ends = np.cumsum(counts).tolist()
        return [numbers[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    def regroup(self, vertices: Ints, labels: Ints) -> Ints:
        """Take the engine's memberships, sorted by vertex, and return the vertices whose numbers change."""
        if self._is_patched:
            self._set_numbered(self._memberships >> _NUMBER_BITS, self._memberships & _NUMBER_MASK)
        if np.array_equal(labels, self._labels) and np.array_equal(vertices, self._vertices):
            return vertices[:0]
        prints = fingerprints(vertices, labels)
        ancestors = self._unchanged(vertices, labels, prints)
        self._elect(vertices, labels, ancestors)
        is_new = ancestors < 0
        numbers = np.empty(len(prints), np.int64)
        numbers[~is_new] = self._numbers[ancestors[~is_new]]
        numbers[is_new] = self._highest + 1 + np.arange(is_new.sum())
        before = self._memberships
        self._set(vertices, labels, numbers, prints)
        merged = np.sort(np.concatenate([before, self._memberships]), kind="stable")
        differs = merged[1:] != merged[:-1]
        return (
            merged[np.append(True, differs) & np.append(differs, True)] >> _NUMBER_BITS
            if len(merged)
            else merged
        )

    def _unchanged(self, vertices: Ints, labels: Ints, prints: NDArray[np.uint64]) -> Ints:
        """For each new group, the label of the old one with the same members, or -1."""
        ancestors = np.full(len(prints), -1)
        if not len(self._labels) or not len(labels):
            return ancestors
        # An old group of any one member is nearly always the right guess, and saves sorting them all.
        old_label = np.zeros(max(vertices[-1], self._vertices[-1]) + 1, np.int64)
        old_label[self._vertices] = self._labels
        ancestors[labels] = old_label[vertices]
        ancestors[self._prints[ancestors] != prints] = -1
        new, old = np.flatnonzero(ancestors < 0), np.flatnonzero(self._is_unclaimed(ancestors))
        _, in_new, in_old = np.intersect1d(prints[new], self._prints[old], return_indices=True)
        ancestors[new[in_new]] = old[in_old]
        return ancestors

    def _is_unclaimed(self, ancestors: Ints) -> NDArray[np.bool_]:
        is_unclaimed = np.ones(len(self._numbers), np.bool_)
        is_unclaimed[ancestors[ancestors >= 0]] = False
        return is_unclaimed

    def _elect(self, vertices: Ints, labels: Ints, ancestors: Ints) -> None:
        """Pair the remaining old and new groups, those that share most members first."""
        is_large = np.bincount(labels, minlength=len(ancestors)) > _LARGE
        is_open = ancestors < 0
        rows = np.flatnonzero((is_open & ~is_large)[labels])
        rows = np.append(rows, np.flatnonzero((is_open & is_large)[labels])[::_ONE_IN])
        voters, is_old = vertices[rows], self._is_unclaimed(ancestors)[self._labels]
        starts, counts = find_all(self._vertices[is_old], voters)
        counts[counts * np.bincount(voters)[voters] > _MAX_VOTES] = 0
        owners, positions = spread(starts, counts)
        pairings, votes = np.unique(
            pack(labels[rows[owners]], self._labels[is_old][positions]), return_counts=True
        )
        votes[is_large[unpack(pairings)[0]]] *= _ONE_IN
        claimed = set()
        for new, old in np.column_stack(unpack(pairings[np.argsort(-votes, kind="stable")])).tolist():
            if old not in claimed and ancestors[new] < 0:
                ancestors[new] = old
                claimed.add(old)


def fingerprints(vertices: Ints, labels: Ints) -> NDArray[np.uint64]:
    """For each group, the sum of its members' hashes (SplitMix64's mixing steps)."""
    mixed = (vertices.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    prints = np.zeros(int(labels.max(initial=-1)) + 1, np.uint64)
    np.add.at(prints, labels, mixed ^ (mixed >> np.uint64(31)))
    return prints
