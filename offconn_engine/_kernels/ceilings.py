"""What a pair could have at best over a range: its connectivity with every edge present."""

from offconn_engine._kernels.arrays import ints, room_for
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.reduction import Reduction


class Ceilings:
    """`union` is a problem's graph with all its edges permanent, but only one life of each real edge."""

    def __init__(self, reduction: Reduction) -> None:
        self.reduction = reduction
        self.union = Problem()
        self.last_life = ints(0)

    def examine(self, problem: Problem) -> int:
        if problem.origin_count > len(self.last_life):
            self._allocate(problem.origin_count)
        for edge in range(problem.transient_count):
            self.last_life[problem.origin[edge]] = edge
        self.union.edge_count = count = 0
        self.union.reserve_edges(problem.edge_count)
        for edge in range(problem.edge_count):
            self.union.ends[2 * count] = problem.ends[2 * edge]
            self.union.ends[2 * count + 1] = problem.ends[2 * edge + 1]
            count += edge >= problem.transient_count or self.last_life[problem.origin[edge]] == edge
        self.union.vertex_count = problem.vertex_count
        self.union.edge_count = count
        return self.reduction.examine(self.union, 0, 0)

    def ceiling(self, problem: Problem, question: int) -> int:
        """After `examine`, the question's ceiling: lowered, if this reduction can see why."""
        u = self.reduction.tree.position[problem.asked[2 * question]]
        v = self.reduction.tree.position[problem.asked[2 * question + 1]]
        paths = self.reduction.paths(u, v)
        return min(problem.ceiling[question], paths + (paths == self.reduction.k))

    def _allocate(self, origins: int) -> int:
        self.last_life = ints(room_for(origins))
        return 0
