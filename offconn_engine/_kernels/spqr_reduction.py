"""3-vertex connectivity: the block tree, with each block trimmed along its SPQR tree."""

from offconn_engine._kernels.arrays import ints
from offconn_engine._kernels.block_tree import BlockTree
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.spqr_tree import SpqrTree


class SpqrReduction(BlockTree):
    """Keeps, of each block, the cuts of two things that part its terminals: the block tree's kept vertices.

    A node is needed if a terminal is at home in it or below it. It is quiet if all its terminals
    are poles both of itself and of its only needed child: then every cut through it parts the
    terminals as that child's poles do. So a quiet node may be made rigid, and a run of them
    shares one wheel. Dropping such nodes outright, as the paper does, can fuse two cycles.

    For a active vertices, fewer than 24a vertices and 48a edges remain; in practice about 3a and 5a.
    """

    def __init__(self, tree: PalmTree) -> None:
        super().__init__(tree)
        self.k = 3

    def decompose(self) -> None:
        BlockTree.decompose(self)
        self.spqr.build(self.tree)

    def paths(self, u: int, v: int) -> int:
        paths = BlockTree.paths(self, u, v)
        return 3 if paths == 2 and self.spqr.inseparable(u, v) else paths

    def reduce(self, source: Problem, target: Problem) -> int:
        for node in range(self.spqr.count):
            self.load[node] = 0
            self.wheel[node] = -1
        for v in range(self.tree.count):
            self.image[v] = -1
        BlockTree.reduce(self, source, target)
        needed = self._find_needed_nodes()

        for index in range(needed - 1, -1, -1):
            self._place(source, target, self.needed[index])
        for v in range(self.tree.count):
            home = self.spqr.home[v]
            if self.image[v] >= 0 and home >= 0 and self.wheel[home] >= 0:
                self._add_to_wheel(target, self.wheel[home], self.image[v])
        # A bond with two needed children needs no edges: those and its parent are three paths.
        for index in range(needed):
            node = self.needed[index]
            if self.wheel[node] == node:
                self._close_wheel(target, node)
            elif self.wheel[node] < 0 and self.spqr.is_cycle(node):
                self._add_cycle(source, target, node)
        return 0

    def keep_in_block(self, target: Problem, v: int, block: int) -> int:
        self.load[self.spqr.home[v]] = 2
        return 0

    def _find_needed_nodes(self) -> int:
        """List them, children first. A load of 1 then means one needed child and no terminal at home."""
        count = 0
        for node in range(self.spqr.count):
            if self.load[node] > 0:
                self.needed[count] = node
                count += 1
                parent = self.spqr.parent[node]
                if parent >= 0:
                    self.load[parent] += 1
                    self.needed_child[parent] = node
        return count

    def _place(self, source: Problem, target: Problem, node: int) -> int:
        """Decide whether a needed node joins its parent's wheel, starts one, or stays as it is."""
        parent = self.spqr.parent[node]
        start = self.spqr.source[node]
        end = self.spqr.target[node]
        quiet = (
            parent >= 0
            and self.load[node] == 1
            and self._passes_on(node, start)
            and self._passes_on(node, end)
        )
        if quiet and self.wheel[parent] >= 0:
            self.wheel[node] = self.wheel[parent]
            return 0
        if self.image[start] < 0:
            self.image[start] = target.add_vertex(self.name_of(source, start))
        if self.image[end] < 0:
            self.image[end] = target.add_vertex(self.name_of(source, end))
        if self.spqr.is_rigid(node) or (quiet and not self.spqr.is_cycle(node)):
            self.wheel[node] = node
            self.rim_length[node] = start != end
            self.rim_start[node] = self.rim_end[node] = self.image[end]
        return 0

    def _passes_on(self, node: int, pole: int) -> bool:
        """Whether the pole is no terminal, or a pole of the needed child too."""
        child = self.needed_child[node]
        return (
            self.forest.anchor[pole] != pole
            or pole == self.spqr.source[child]
            or pole == self.spqr.target[child]
        )

    def _add_to_wheel(self, target: Problem, wheel: int, vertex: int) -> int:
        """A wheel's hub is its source. Its rim starts at its target or, at a root, at the first to come."""
        if self.rim_length[wheel] == 0:
            self.rim_start[wheel] = vertex
        else:
            target.add_edge(self.rim_end[wheel], vertex, 0)
            target.add_edge(self.image[self.spqr.source[wheel]], vertex, 0)
        self.rim_end[wheel] = vertex
        self.rim_length[wheel] += 1
        return 0

    def _close_wheel(self, target: Problem, wheel: int) -> int:
        """Close the rim and add the first spoke. Short wheels double their spokes to stay 3-connected."""
        hub = self.image[self.spqr.source[wheel]]
        length = self.rim_length[wheel]
        if length > 1:
            target.add_edge(self.rim_end[wheel], self.rim_start[wheel], 0)
        if length == 2:
            target.add_edge(hub, self.rim_end[wheel], 0)
        spokes = max(1, 4 - length)
        if self.spqr.parent[wheel] >= 0:
            # The parent is a path between the poles, and so is the child if nothing else is here.
            spokes -= 2 if length == 1 else 1
        for _ in range(spokes):
            target.add_edge(hub, self.rim_start[wheel], 0)
        return 0

    def _add_cycle(self, source: Problem, target: Problem, node: int) -> int:
        """Join the cycle's kept vertices in order, except where a needed child joins them."""
        end = self.image[self.spqr.target[node]]
        item = self.spqr.last_item[node]
        v = self.spqr.last_vertex[node]
        skipped = -1
        while True:
            if self.image[v] < 0:
                skipped = v
            else:
                if skipped >= 0:
                    target.add_edge(self.image[v], end, ~self.name_of(source, skipped))
                elif item < 0:
                    target.add_edge(self.image[v], end, source.origin[~item])
                elif self.load[item] == 0:
                    # A bond or a rigid node carries two paths.
                    target.add_edge(self.image[v], end, 0)
                    target.add_edge(self.image[v], end, 0)
                if v == self.spqr.source[node]:
                    return 0
                end = self.image[v]
                skipped = -1
            item = self.spqr.entering[v]
            v = self.spqr.before[v]

    def allocate(self, vertices: int, edges: int) -> None:
        BlockTree.allocate(self, vertices, edges)
        self.spqr = SpqrTree(vertices, edges)
        self.load = ints(edges)
        self.needed = ints(edges)
        self.needed_child = ints(edges)
        self.wheel = ints(edges)  # the node whose wheel replaces this one, or -1
        self.rim_length = ints(edges)
        self.rim_start = ints(edges)
        self.rim_end = ints(edges)
