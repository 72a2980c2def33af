"""Depth-first search, on which every decomposition rests."""

from offconn_engine._kernels.arrays import ints, room_for
from offconn_engine._kernels.problem import Problem


class PalmTree:
    """A depth-first forest, and its fronds: the other edges, each from a vertex to an ancestor.

    `position` numbers the vertices in preorder and `vertex` is its inverse. All else speaks of
    positions, so an ancestor is less than its descendants, a loop upwards from 0 meets parents
    before children, and a loop downwards meets children first.

    Position v hangs from `parent[v]` (-1 at a root) by the edge `entry[v]`, in the tree of
    `root[v]`. `low[v]` is the least of v and all that fronds from its subtree reach.
    """

    def __init__(self) -> None:
        self.count = self.frond_count = 0
        self.vertex_room = self.edge_room = -1

    def grow(self, problem: Problem, born_by: int, dies_from: int) -> int:
        """Search the permanent edges, and the transient ones that live at least this long."""
        if problem.vertex_count > self.vertex_room or problem.edge_count > self.edge_room:
            self._allocate(problem.vertex_count, problem.edge_count)
        self.count = problem.vertex_count
        self._link_arcs(problem, born_by, dies_from)
        self._search(problem)
        for frond in range(self.frond_count):
            v = self.frond_source[frond]
            self.low[v] = min(self.low[v], self.frond_target[frond])
        for v in range(self.count - 1, 0, -1):
            parent = max(self.parent[v], 0)  # a root changes nothing, since `low[0]` is 0
            self.low[parent] = min(self.low[parent], self.low[v])
        return 0

    def measure_subtrees(self) -> None:
        """Fill `size`: the subtree of v is the positions from v up to v + `size[v]`."""
        for v in range(self.count):
            self.size[v] = 1
        for v in range(self.count - 1, 0, -1):
            if self.parent[v] >= 0:
                self.size[self.parent[v]] += self.size[v]

    def _link_arcs(self, problem: Problem, born_by: int, dies_from: int) -> None:
        for v in range(self.count):
            self.first_arc[v] = -1
            self.position[v] = -1
        living = 0
        for edge in range(problem.transient_count):
            self.frond_edge[living] = edge  # which is free until the search
            living += (problem.born[edge] <= born_by) & (problem.dies[edge] >= dies_from)
        # A vertex's first arc to be linked then leads to its last, which closes the ring.
        for index in range(living):
            arc = 2 * self.frond_edge[index]
            self.first_arc[problem.ends[arc]] = arc
            self.first_arc[problem.ends[arc + 1]] = arc + 1
        for arc in range(2 * problem.transient_count, 2 * problem.edge_count):
            self.first_arc[problem.ends[arc]] = arc
        for index in range(living):
            edge = self.frond_edge[index]
            self._link(2 * edge, problem.ends[2 * edge])
            self._link(2 * edge + 1, problem.ends[2 * edge + 1])
        for arc in range(2 * problem.transient_count, 2 * problem.edge_count):
            self._link(arc, problem.ends[arc])

    def _link(self, arc: int, tail: int) -> None:
        """Arc a runs along edge a // 2, from `ends[a]` to `ends[a ^ 1]`. A vertex's arcs form a ring."""
        self.next_arc[arc] = self.first_arc[tail]
        self.first_arc[tail] = arc

    def _search(self, problem: Problem) -> None:
        """Go round each vertex's ring of arcs, from `back`, the arc to the parent, until it comes again.

        Branches cost most here, so a frond or a place to resume is always written, but counted only if due.
        """
        visited = 0
        fronds = 0
        for start in range(self.count):
            if self.position[start] >= 0:
                continue
            root = here = visited
            self._visit(start, here, -1, -1, root)
            visited += 1
            arc = back = self.first_arc[start]
            waiting = 0
            while back >= 0:
                neighbour = problem.ends[arc ^ 1]
                there = self.position[neighbour]
                following = self.next_arc[arc]
                if there < 0:
                    self.resume[waiting] = following
                    self.resume[waiting + 1] = here
                    self.resume[waiting + 2] = back
                    waiting += 3 * (following != back)
                    self._visit(neighbour, visited, here, arc >> 1, root)
                    here = visited
                    visited += 1
                    back = arc ^ 1
                    arc = self.next_arc[back]
                else:
                    self.frond_source[fronds] = here
                    self.frond_target[fronds] = there
                    self.frond_edge[fronds] = arc >> 1
                    fronds += there < here
                    arc = following
                if arc == back:
                    if waiting == 0:
                        break
                    waiting -= 3
                    arc = self.resume[waiting]
                    here = self.resume[waiting + 1]
                    back = self.resume[waiting + 2]
        self.frond_count = fronds

    def _visit(self, vertex: int, position: int, parent: int, entry: int, root: int) -> None:
        self.position[vertex] = position
        self.vertex[position] = vertex
        self.parent[position] = parent
        self.entry[position] = entry
        self.root[position] = root
        self.low[position] = position

    def _allocate(self, vertices: int, edges: int) -> int:
        self.vertex_room = max(self.vertex_room, room_for(vertices))
        self.edge_room = max(self.edge_room, room_for(edges))
        self.position = ints(self.vertex_room)
        self.vertex = ints(self.vertex_room)
        self.parent = ints(self.vertex_room)
        self.entry = ints(self.vertex_room)
        self.root = ints(self.vertex_room)
        self.low = ints(self.vertex_room)
        self.size = ints(self.vertex_room)
        self.first_arc = ints(self.vertex_room)
        self.resume = ints(3 * self.vertex_room)
        self.next_arc = ints(2 * self.edge_room)
        self.frond_source = ints(self.edge_room)
        self.frond_target = ints(self.edge_room)
        self.frond_edge = ints(self.edge_room)
        return 0
