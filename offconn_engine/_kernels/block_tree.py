"""2-vertex connectivity: the tree of blocks and cut vertices."""

from offconn_engine._kernels.block_forest import BlockForest
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.reduction import Reduction


class BlockTree(Reduction):
    """Replaces each block by a cycle through its kept vertices, and each chain of blocks by an edge.

    For a active vertices, fewer than 4a vertices and 5a edges remain. A block with two kept
    vertices becomes a doubled edge unless it is a bridge, since cuts may hold edges too.

    The forest's nodes are the tree's positions, and a block is named by its first member.
    """

    def __init__(self, tree: PalmTree) -> None:
        super().__init__(tree)
        self.k = 2

    def decompose(self) -> None:
        for v in range(self.tree.count):
            parent = self.tree.parent[v]
            self.forest.head[v] = parent
            if parent < 0:
                self.forest.block[v] = -1
            else:
                inherited = self.forest.block[parent]
                self.forest.block[v] = v if self.tree.low[v] >= parent else inherited

    def paths(self, u: int, v: int) -> int:
        if u == v:
            return self.k
        if self.tree.root[u] != self.tree.root[v]:
            return 0
        # Of two vertices in one block the later is a member, and the earlier a member or the head.
        later = max(u, v)
        earlier = min(u, v)
        block = self.forest.block[later]
        together = (self.forest.block[earlier] == block) | (self.forest.head[block] == earlier)
        return 1 + (together & (self.tree.low[later] != later))

    def reduce(self, source: Problem, target: Problem) -> int:
        for v in range(self.tree.count):
            self.forest.load[v] = 2 * self.active[v]
        self.forest.prune(self.tree.count)
        for v in range(self.tree.count):
            if self.forest.anchor[v] != v:
                continue
            self.image[v] = target.add_vertex(self.name_of(source, v))
            block = self.forest.block[v]
            if block < 0:
                continue
            head = self.forest.head[block]
            above = self.forest.anchor[head]
            if above < 0:
                continue
            if above != head:
                # A chain carries one path, and the cut vertex `head` lies inside it.
                target.add_edge(self.image[above], self.image[v], ~self.name_of(source, head))
            elif self.tree.low[v] == v:
                target.add_edge(self.image[head], self.image[v], source.origin[self.tree.entry[v]])
            else:
                self.keep_in_block(target, v, block)
        return 0

    def keep_in_block(self, target: Problem, v: int, block: int) -> int:
        """Tie v to the other kept vertices of its block, by edges that no smallest cut can hold."""
        return self.forest.join_ring(target, block, self.image[self.forest.head[block]], self.image[v], 0, 0)

    def allocate(self, vertices: int, edges: int) -> None:
        Reduction.allocate(self, vertices, edges)
        self.forest = BlockForest(vertices)
