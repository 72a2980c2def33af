"""Pruning a rooted forest of blocks, which the cactus and both vertex reductions share."""

from offconn_engine._kernels.arrays import ints


class BlockForest:
    """Each node but a root is a member of one `block`, which hangs from its `head`, a lesser node.

    The owner fills `block` (-1 at a root), `head` and `load` (2 if active, else 0). `prune` keeps
    the active nodes, those where ways to active nodes part, and the head and needed members of
    each block where they part. Between those lie chains of blocks with one needed member each.
    For a active nodes, fewer than 4a are kept.
    """

    def __init__(self, room: int) -> None:
        self.block = ints(room)
        self.head = ints(room)
        self.load = ints(room)
        self.members = ints(room)  # how many of a block's members have an active node at or below them
        self.joined = ints(room)  # the owner's note on each block, which `prune` sets to -1
        self.anchor = ints(room)  # for such a member: the nearest kept node at or above it, or -1
        self.kept = ints(room)
        self.kept_count = 0

    def prune(self, count: int) -> None:
        """Fill `anchor`, and list the kept nodes, parents first."""
        for node in range(count):
            self.members[node] = 0
            self.joined[node] = -1
        for node in range(count - 1, 0, -1):
            block = self.block[node]
            if block >= 0:
                needed = self.load[node] > 0
                self.members[block] += needed
                self.load[self.head[block]] += needed & (self.members[block] <= 2)
        kept_count = 0
        for node in range(count):
            block = self.block[node]
            load = self.load[node]
            is_kept = load >= 2
            above = -1
            if block >= 0:
                is_kept |= (load > 0) & (self.members[block] >= 2)
                above = self.anchor[self.head[block]]
            self.anchor[node] = above + is_kept * (node - above)
            self.kept[kept_count] = node
            kept_count += is_kept
        self.kept_count = kept_count
