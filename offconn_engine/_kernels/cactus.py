"""3-edge connectivity: the cactus of 3-edge-connected classes."""

from offconn_engine._kernels.arrays import ints
from offconn_engine._kernels.block_forest import BlockForest
from offconn_engine._kernels.bridge_forest import BridgeForest
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import Problem

NO_PATH_YET = -2


class Cactus(BridgeForest):
    """Contracts each 3-edge-connected class, which leaves every edge on at most one cycle.

    Cycles then lose their inactive nodes, and a chain of cycles and bridges becomes one of its
    bridges or, if it has none, one of its cycles. For a active vertices, fewer than 4a vertices
    and 6a edges remain, all of them real edges.

    `node[v]` numbers the classes, parents first; `node_top[c]` is the first position in class c.
    """

    def __init__(self, tree: PalmTree) -> None:
        super().__init__(tree)
        self.k = 3

    def decompose(self) -> int:
        BridgeForest.decompose(self)
        self.tree.measure_subtrees()
        self._absorb_and_eject()
        count = 0
        for v in range(self.tree.count):
            self.node[v] = count
            self.node[v] = self.node[self.absorber[v]]
            self.node_top[count] = v
            count += self.absorber[v] == v
        self.node_count = count
        return 0

    def _absorb_and_eject(self) -> None:
        """Find the classes by Tsin's method (2007), from the leaves up.

        Vertices that are known to be 3-edge-connected to an ancestor are absorbed by it. Of a
        finished subtree only a `path` is left, down towards its lowest frond. A vertex that
        finishes with `degree` 2 is a whole class, and leaves the path.
        """
        for v in range(self.tree.count):
            self.absorber[v] = v
            self.degree[v] = 1
            self.path[v] = NO_PATH_YET
            self.first_arrival[v] = -1
        for frond in range(self.tree.frond_count):
            # By the time its target finishes, a frond is a self-loop there and counts for nothing.
            v = self.tree.frond_target[frond]
            self.degree[self.tree.frond_source[frond]] += 1
            self.degree[v] -= 1
            self.next_arrival[frond] = self.first_arrival[v]
            self.first_arrival[v] = frond

        for v in range(self.tree.count - 1, -1, -1):
            rest = max(self.path[v], -1)
            frond = self.first_arrival[v]
            while frond >= 0 and rest >= 0:
                source = self.tree.frond_source[frond]
                while rest >= 0 and rest <= source < rest + self.tree.size[rest]:
                    rest = self._absorb(v, rest)
                frond = self.next_arrival[frond]
            self.path[v] = rest
            low = self.tree.low[v]
            if low == v:
                continue
            parent = self.tree.parent[v]
            self.degree[parent] += 1
            if self.degree[v] > 2:
                rest = v
            if low < parent and low == self.tree.low[parent] and self.path[parent] == NO_PATH_YET:
                self.path[parent] = rest
            else:
                while rest >= 0:
                    rest = self._absorb(parent, rest)

    def _absorb(self, ancestor: int, v: int) -> int:
        """Merge v into the ancestor, and return what follows v on its path."""
        self.absorber[v] = ancestor
        self.degree[ancestor] += self.degree[v] - 2
        return self.path[v]

    def paths(self, u: int, v: int) -> int:
        connected = self.tree.root[u] == self.tree.root[v]
        return connected + (self.group[u] == self.group[v]) + (self.node[u] == self.node[v])

    def reduce(self, source: Problem, target: Problem) -> int:
        self._find_cycles()
        for v in range(self.tree.count):
            self.forest.load[self.node[v]] |= 2 * self.active[v]
        self.forest.prune(self.node_count)

        needed = 0
        for node in range(self.node_count):
            self.listed[needed] = node
            needed += self.forest.load[node] > 0
        for index in range(needed):
            node = self.listed[index]
            top = self.node_top[node]
            block = self.forest.block[node]
            above = bridge = -1
            if block >= 0:
                head = self.forest.head[block]
                above = self.forest.anchor[head]
                bridge = self.tree.entry[top] if self.closing[block] < 0 else self.bridge_above[head]
            if self.forest.anchor[node] != node:
                self.bridge_above[node] = bridge
                continue
            self.bridge_above[node] = -1
            self.node_image[node] = image = target.add_vertex(0)
            if above < 0:
                continue
            if bridge >= 0:
                target.add_edge(self.node_image[above], image, source.origin[bridge])
            else:
                # The cycle runs from its head through its kept members, in order, and back.
                previous = (
                    self.forest.joined[block] if self.forest.joined[block] >= 0 else self.node_image[above]
                )
                target.add_edge(previous, image, source.origin[self.tree.entry[top]])
                self.forest.joined[block] = image
                self.forest.members[block] -= 1
                if self.forest.members[block] == 0:
                    target.add_edge(image, self.node_image[above], source.origin[self.closing[block]])
        for v in range(self.tree.count):
            self.image[v] = self.node_image[self.node[v]]
        return 0

    def _find_cycles(self) -> None:
        """The edges into the classes' tops form a tree. Each other edge between classes closes a cycle."""
        for node in range(self.node_count):
            parent = self.tree.parent[self.node_top[node]]
            self.forest.block[node] = node if parent >= 0 else -1
            self.forest.head[node] = self.node[parent] if parent >= 0 else -1
            self.forest.load[node] = 0
            self.closing[node] = -1
        count = 0
        for frond in range(self.tree.frond_count):
            self.listed[count] = frond
            count += self.node[self.tree.frond_source[frond]] != self.node[self.tree.frond_target[frond]]
        for index in range(count):
            frond = self.listed[index]
            last = self.node[self.tree.frond_source[frond]]
            self._close_cycle(last, self.node[self.tree.frond_target[frond]], self.tree.frond_edge[frond])
        for v in range(1, self.tree.count):
            parent = self.tree.parent[v]
            if parent >= 0 and self.node[parent] > self.node[v]:
                self._close_cycle(self.node[parent], self.node[v], self.tree.entry[v])

    def _close_cycle(self, last: int, head: int, edge: int) -> None:
        node = last
        while node != head:
            self.forest.block[node] = last
            node = self.forest.head[node]
        self.forest.head[last] = head
        self.closing[last] = edge

    def keeps(self, v: int) -> bool:
        return self.forest.anchor[self.node[v]] == self.node[v]

    def allocate(self, vertices: int, edges: int) -> None:
        BridgeForest.allocate(self, vertices, edges)
        self.forest = BlockForest(vertices)
        self.node = ints(vertices)
        self.node_top = ints(vertices)
        self.node_image = ints(vertices)
        self.listed = ints(max(vertices, edges))  # listing what needs work, and then doing it, saves branches
        self.closing = ints(vertices)  # the edge that closes a block, or -1 if the block is a bridge
        self.bridge_above = ints(vertices)  # a bridge between a node and its anchor, or -1
        self.absorber = ints(vertices)
        self.degree = ints(vertices)
        self.path = ints(vertices)
        self.first_arrival = ints(vertices)  # the fronds into each vertex, as linked lists
        self.next_arrival = ints(edges)
