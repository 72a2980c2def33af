"""What the recursion asks of a reduction, and the simplest one: plain connectivity."""

import cython
import numpy as np

from offconn_engine._kernels.arrays import ints, room_for
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import Problem


class Reduction:
    """Shrinks a graph to an equivalent one of O(active vertices), in linear time.

    Two graphs are equivalent if, whatever edges are added between active vertices, every two
    active vertices have the same connectivity in both, capped at `k`.

    The steps are `examine`, any number of `paths`, perhaps `find_loose_ends`, setting `active`, and
    `reduce`, after which `image` says what became of each active vertex. All take the tree's positions.

    This base class is the reduction for k = 1: it contracts each connected component.
    """

    def __init__(self, tree: PalmTree) -> None:
        self.tree = tree
        self.k = 1
        self.vertex_room = self.edge_room = -1

    def examine(self, problem: Problem, born_by: int, dies_from: int) -> int:
        """Decompose the graph of the edges that live at least this long. Nothing is active yet."""
        self.tree.grow(problem, born_by, dies_from)
        return self.follow_tree()

    def follow_tree(self) -> int:
        if self.tree.count > self.vertex_room or self.tree.count + self.tree.frond_count > self.edge_room:
            self._catch_up()
        for v in range(self.tree.count):
            self.active[v] = 0
        return self.decompose()

    def decompose(self) -> int:
        """The tree is all that plain connectivity needs."""
        return 0

    def paths(self, u: int, v: int) -> int:
        """The connectivity of u and v, capped at k, in constant time."""
        return self.tree.root[u] == self.tree.root[v]

    def find_loose_ends(self, problem: Problem) -> None:
        """Set `image[v]` to where a transient edge at v may as well end, or to -1 if it leads nowhere.

        An end is loose if it lies in a part that hangs from one vertex and has no other end and no question.
        That part carries the edge's one path and nothing else. The problem holds positions.
        """
        self._weigh_subtrees(problem)
        for v in range(self.tree.count):
            parent = self.tree.parent[v]
            above = self.image[parent] if parent >= 0 else -1
            is_loose = (self.weight[v] == 1) & ((self.tree.low[v] >= parent) | (above != parent))
            self.image[v] = v + is_loose * (above - v)

    def _weigh_subtrees(self, problem: Problem) -> None:
        """A question's end weighs 2, and an edge's 1. The lives of one real edge weigh as one."""
        for v in range(self.tree.count):
            self.weight[v] = 0
            self.image[v] = -1  # for now, the origin of the last edge that ends here
        for end in range(2 * problem.transient_count):
            v = problem.ends[end]
            self.weight[v] += self.image[v] != problem.origin[end >> 1]
            self.image[v] = problem.origin[end >> 1]
        for end in range(2 * problem.question_count):
            self.weight[problem.asked[end]] = 2
        for v in range(self.tree.count - 1, 0, -1):
            parent = self.tree.parent[v]
            self.weight[max(parent, 0)] += self.weight[v] * (parent >= 0)

    def reduce(self, source: Problem, target: Problem) -> int:
        """Add the equivalent graph to `target`. `source` is the problem that was examined."""
        image = -1
        for v in range(self.tree.count):
            if self.tree.parent[v] < 0:
                image = -1
            if self.active[v]:
                if image < 0:
                    image = target.add_vertex(0)
                self.image[v] = image
        return 0

    def outline(self, source: Problem, target: Problem) -> int:
        """Reduce, so that `keeps` can tell what lies between the vertices that remain."""
        return self.reduce(source, target)

    def keeps(self, v: int) -> bool:
        """After `outline`, whether v remains: alone, or merged with vertices inseparable from it."""
        return self.active[v] != 0

    def allocate(self, vertices: int, edges: int) -> None:
        self.active = ints(vertices)
        self.image = ints(vertices)
        self.weight = ints(vertices)

    def _catch_up(self) -> int:
        """Only the edges that the tree has met need room."""
        vertices = max(self.vertex_room, room_for(self.tree.count))
        edges = max(self.edge_room, room_for(self.tree.count + self.tree.frond_count))
        self.allocate(vertices, edges)
        self.vertex_room = vertices
        self.edge_room = edges
        return 0


def decompose_whole(problem: Problem, reductions: list[Reduction]) -> None:
    """Examine a graph of permanent edges with several reductions that share one tree."""
    first = reductions[0]
    with cython.nogil:
        first.tree.grow(problem, 0, 0)
        first.tree.measure_subtrees()
    for reduction in reductions:
        with cython.nogil:
            reduction.follow_tree()


def reduce_whole(problem: Problem, reduction: Reduction, active: list[int]) -> tuple[Problem, list[int]]:
    """The equivalent of a graph of permanent edges, and the images of its active vertices."""
    target = Problem()
    target.reset(problem.vertex_count, 0, 0)
    reduction.examine(problem, 0, 0)
    positions = np.asarray(reduction.tree.position)[active]
    np.asarray(reduction.active)[positions] = 1
    reduction.reduce(problem, target)
    return target, np.asarray(reduction.image)[positions].tolist()
