"""3-vertex connectivity: the block tree, with each block trimmed along its SPQR tree."""

from offconn_engine._kernels.arrays import ints, room_for
from offconn_engine._kernels.block_tree import BlockTree
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.spqr_tree import SpqrTree

# The origin of an edge that no smallest cut can hold. Nothing reads it.
UNCUT = 0


class SpqrReduction(BlockTree):
    """Keeps, of each block, the cuts of two things that part its terminals: the block tree's kept vertices.

    A node is needed if a terminal is at home in it or below it. It is quiet if all its terminals
    are poles both of itself and of its only needed child: then every cut through it parts the
    terminals as that child's poles do, so it may be made rigid. Each rigid node, with the quiet
    ones below it, becomes a cluster: a small 3-connected graph on its kept vertices. Dropping
    quiet nodes outright, as the paper does, can fuse two cycles.

    Only O(a) nodes are needed and not quiet, for a active vertices, and each leaves two poles. The
    tests hold the result to fewer than 12a vertices and 24a edges.
    """

    def __init__(self, tree: PalmTree) -> None:
        super().__init__(tree)
        self.k = 3

    def decompose(self) -> int:
        BlockTree.decompose(self)
        return self.spqr.build(self.tree)

    def paths(self, u: int, v: int) -> int:
        paths = BlockTree.paths(self, u, v)
        return 3 if paths == 2 and self.spqr.inseparable(u, v) else paths

    def reduce(self, source: Problem, target: Problem) -> int:
        if self.spqr.count >= len(self.load):
            self._allocate_nodes(self.spqr.count)
        for node in range(self.spqr.count):
            self.load[node] = 0
            self.cluster[node] = -1
        for v in range(self.tree.count):
            self.image[v] = -1
        BlockTree.reduce(self, source, target)
        needed = self._find_needed_nodes()

        for index in range(needed - 1, -1, -1):
            self._place(source, target, self.needed[index])
        self._fill_clusters(target)
        # A bond with two needed children needs no edges: those and its parent are three paths.
        for index in range(needed):
            node = self.needed[index]
            if self.cluster[node] == node:
                self._close_cluster(target, node)
            elif self.cluster[node] < 0 and self.spqr.is_cycle(node):
                self._add_cycle(source, target, node)
        return 0

    def outline(self, source: Problem, target: Problem) -> int:
        """Also keep the poles at which a chain of quiet nodes leaves the first node of its cluster."""
        self.reduce(source, target)
        for node in range(self.spqr.count):
            if self.cluster[node] >= 0 and self.cluster[node] == self.spqr.parent[node]:
                self._keep_poles(source, target, node)
        return 0

    def keep_in_block(self, target: Problem, v: int, block: int) -> int:
        self.load[self.spqr.home[v]] = 2
        return 0

    def _find_needed_nodes(self) -> int:
        """List them, children first. A load of 1 then means one needed child and no terminal at home."""
        count = 0
        for node in range(self.spqr.count):
            is_needed = self.load[node] > 0
            self.needed[count] = node
            count += is_needed
            parent = self.spqr.parent[node]
            self.load[max(parent, 0)] += is_needed & (parent >= 0)
        for index in range(count):
            parent = self.spqr.parent[self.needed[index]]
            if parent >= 0:
                self.needed_child[parent] = self.needed[index]
        return count

    def _place(self, source: Problem, target: Problem, node: int) -> int:
        """Decide whether a needed node joins its parent's cluster, starts one, or stays as it is."""
        parent = self.spqr.parent[node]
        start = self.spqr.source[node]
        end = self.spqr.target[node]
        quiet = (
            parent >= 0
            and self.load[node] == 1
            and self._passes_on(node, start)
            and self._passes_on(node, end)
        )
        if quiet and self.cluster[parent] >= 0:
            self.cluster[node] = self.cluster[parent]
            return 0
        self._keep_poles(source, target, node)
        if self.spqr.is_rigid(node) or (quiet and not self.spqr.is_cycle(node)):
            self.cluster[node] = node
            self.cluster_size[node] = 1 + (start != end)
            self.hubs[3 * node] = self.image[start]
            self.hubs[3 * node + 1] = self.image[end]
        return 0

    def _keep_poles(self, source: Problem, target: Problem, node: int) -> None:
        start = self.spqr.source[node]
        end = self.spqr.target[node]
        if self.image[start] < 0:
            self.image[start] = target.add_vertex(source.name[self.tree.vertex[start]])
        if self.image[end] < 0:
            self.image[end] = target.add_vertex(source.name[self.tree.vertex[end]])

    def _passes_on(self, node: int, pole: int) -> bool:
        """Whether the pole is no terminal, or a pole of the needed child too."""
        child = self.needed_child[node]
        return (
            self.forest.anchor[pole] != pole
            or pole == self.spqr.source[child]
            or pole == self.spqr.target[child]
        )

    def _fill_clusters(self, target: Problem) -> int:
        """Each kept vertex whose home is in a cluster joins it. Listing them first saves branches."""
        count = 0
        for v in range(self.tree.count):
            home = self.spqr.home[v]
            self.joining[count] = v
            count += (self.image[v] >= 0) & (home >= 0) & (self.cluster[max(home, 0)] >= 0)
        for index in range(count):
            v = self.joining[index]
            self._add_to_cluster(target, self.cluster[self.spqr.home[v]], self.image[v])
        return 0

    def _add_to_cluster(self, target: Problem, cluster: int, vertex: int) -> int:
        """The first three vertices of a cluster are hubs, and each vertex is joined to all hubs before it."""
        count = self.cluster_size[cluster]
        for hub in range(min(count, 3)):
            target.add_edge(self.hubs[3 * cluster + hub], vertex, UNCUT)
        if count < 3:
            self.hubs[3 * cluster + count] = vertex
        self.cluster_size[cluster] = count + 1
        return 0

    def _close_cluster(self, target: Problem, cluster: int) -> int:
        """Fewer than four vertices need parallel edges to be 3-connected."""
        first = self.hubs[3 * cluster]
        second = self.hubs[3 * cluster + 1]
        size = self.cluster_size[cluster]
        if size == 3:
            target.add_edge(first, self.hubs[3 * cluster + 2], UNCUT)
            target.add_edge(second, self.hubs[3 * cluster + 2], UNCUT)
        if self.spqr.parent[cluster] < 0:
            for _ in range(size, 4):
                target.add_edge(first, second, UNCUT)
        elif size < 4:
            # The parent is one path between the poles, and the child or the third vertex another.
            target.add_edge(first, second, UNCUT)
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
                    target.add_edge(self.image[v], end, source.origin_of_vertex(self.tree.vertex[skipped]))
                elif item < 0:
                    target.add_edge(self.image[v], end, source.origin[self.spqr.edge_of(item)])
                elif self.load[item] == 0:
                    # A bond or a rigid node carries two paths.
                    target.add_edge(self.image[v], end, UNCUT)
                    target.add_edge(self.image[v], end, UNCUT)
                if v == self.spqr.source[node]:
                    return 0
                end = self.image[v]
                skipped = -1
            item = self.spqr.entering[v]
            v = self.spqr.before[v]

    def keeps(self, v: int) -> bool:
        return self.image[v] >= 0

    def allocate(self, vertices: int, edges: int) -> None:
        BlockTree.allocate(self, vertices, edges)
        self.spqr = SpqrTree(vertices, edges)
        self.joining = ints(vertices)
        self._allocate_nodes(0)

    def _allocate_nodes(self, count: int) -> int:
        nodes = room_for(count)
        self.load = ints(nodes)
        self.needed = ints(nodes)
        self.needed_child = ints(nodes)
        self.cluster = ints(nodes)  # the node whose cluster replaces this one, or -1
        self.cluster_size = ints(nodes)
        self.hubs = ints(3 * nodes)
        return 0
