"""2-vertex connectivity: the tree of blocks and cut vertices."""

from offconn_engine._kernels.block_forest import BlockForest
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.reduction import Reduction

# The origin of an edge that no smallest cut can hold. Nothing reads it.
UNCUT = 0


class BlockTree(Reduction):
    """Replaces each chain of blocks by an edge, and each other block by a graph on its kept vertices.

    The first two are hubs, joined to each other and to all the rest. The paper's cycle would do
    too, but paths through hubs are found at once. A block with two kept vertices becomes a
    doubled edge unless it is a bridge, since cuts may hold edges too. For a active vertices,
    fewer than 4a vertices and 6a edges remain.

    The forest's nodes are the tree's positions, and a block is named by its first member.
    """

    def __init__(self, tree: PalmTree) -> None:
        super().__init__(tree)
        self.k = 2

    def decompose(self) -> int:
        for v in range(self.tree.count):
            parent = self.tree.parent[v]
            self.forest.head[v] = parent
            inherited = self.forest.block[parent] if parent >= 0 else -1
            starts_block = (parent >= 0) & (self.tree.low[v] >= parent)
            self.forest.block[v] = inherited + starts_block * (v - inherited)
        return 0

    def paths(self, u: int, v: int) -> int:
        if u == v:
            return self.k
        # Of two vertices in one block the later is a member, and the earlier a member or the head.
        later = max(u, v)
        earlier = min(u, v)
        block = self.forest.block[later]
        together = (self.forest.block[earlier] == block) | (self.forest.head[max(block, 0)] == earlier)
        return (self.tree.root[u] == self.tree.root[v]) + (together & (self.tree.low[later] != later))

    def reduce(self, source: Problem, target: Problem) -> int:
        for v in range(self.tree.count):
            self.forest.load[v] = 2 * self.active[v]
        self.forest.prune(self.tree.count)
        for index in range(self.forest.kept_count):
            v = self.forest.kept[index]
            self.image[v] = target.add_vertex(source.name[self.tree.vertex[v]])
            block = self.forest.block[v]
            if block < 0:
                continue
            head = self.forest.head[block]
            above = self.forest.anchor[head]
            if above < 0:
                continue
            if above != head:
                # A chain carries one path, and the cut vertex `head` lies inside it.
                target.add_edge(
                    self.image[above], self.image[v], source.origin_of_vertex(self.tree.vertex[head])
                )
            elif self.tree.low[v] == v:
                target.add_edge(self.image[head], self.image[v], source.origin[self.tree.entry[v]])
            else:
                self.keep_in_block(target, v, block)
        return 0

    def keep_in_block(self, target: Problem, v: int, block: int) -> int:
        """Tie v to the other kept vertices of its block, by edges that no smallest cut can hold."""
        head = self.image[self.forest.head[block]]
        target.add_edge(head, self.image[v], UNCUT)
        if self.forest.joined[block] >= 0:
            target.add_edge(self.forest.joined[block], self.image[v], UNCUT)
        elif self.forest.members[block] == 1:
            target.add_edge(head, self.image[v], UNCUT)
        else:
            self.forest.joined[block] = self.image[v]
        return 0

    def keeps(self, v: int) -> bool:
        return self.forest.anchor[v] == v

    def allocate(self, vertices: int, edges: int) -> None:
        Reduction.allocate(self, vertices, edges)
        self.forest = BlockForest(vertices)
