"""2-edge connectivity: the forest of bridges."""

from offconn_engine._kernels.arrays import ints
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.reduction import Reduction


class BridgeForest(Reduction):
    """Contracts each 2-edge-connected group, drops inactive leaves and splices out inactive paths.

    For a active vertices, fewer than 2a vertices and 2a edges remain. Each edge is a real bridge.

    `group[v]` numbers the groups, parents first; `group_top[g]` is the first position in group g.
    """

    def __init__(self, tree: PalmTree) -> None:
        super().__init__(tree)
        self.k = 2

    def decompose(self) -> int:
        count = 0
        for v in range(self.tree.count):
            starts_group = self.tree.low[v] == v
            self.group[v] = count
            self.group[v] = self.group[v if starts_group else self.tree.parent[v]]
            self.group_top[count] = v
            count += starts_group
        self.group_count = count
        return 0

    def paths(self, u: int, v: int) -> int:
        return (self.tree.root[u] == self.tree.root[v]) + (self.group[u] == self.group[v])

    def reduce(self, source: Problem, target: Problem) -> int:
        # A group stays if its load is 2 or more: it is active, or two branches lead to active ones.
        for group in range(self.group_count):
            self.load[group] = 0
        for v in range(self.tree.count):
            self.load[self.group[v]] |= 2 * self.active[v]
        for group in range(self.group_count - 1, 0, -1):
            parent = self.tree.parent[self.group_top[group]]
            if parent >= 0:
                self.load[self.group[parent]] += self.load[group] > 0

        target.reserve_edges(target.edge_count + self.group_count)
        vertices = 0
        edges = target.edge_count
        for group in range(self.group_count):
            top = self.group_top[group]
            parent = self.tree.parent[top]
            above = self.anchor[self.group[parent]] if parent >= 0 else -1
            stays = self.load[group] >= 2
            self.anchor[group] = vertices if stays else above
            target.ends[2 * edges] = above
            target.ends[2 * edges + 1] = vertices
            target.origin[edges] = self.tree.entry[top]
            vertices += stays
            edges += stays & (above >= 0)
        for edge in range(target.edge_count, edges):
            target.origin[edge] = source.origin[target.origin[edge]]
        target.vertex_count = vertices
        target.edge_count = edges
        for v in range(self.tree.count):
            self.image[v] = self.anchor[self.group[v]]
        return 0

    def keeps(self, v: int) -> bool:
        return self.load[self.group[v]] >= 2

    def allocate(self, vertices: int, edges: int) -> None:
        Reduction.allocate(self, vertices, edges)
        self.group = ints(vertices)
        self.group_top = ints(vertices)
        self.load = ints(vertices)
        self.anchor = ints(vertices)  # the image of the nearest group at or above that stays
