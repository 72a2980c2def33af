"""The step that queries and watches share: from a problem to a smaller one on part of its range."""

import cython

from offconn_engine._kernels.ceilings import Ceilings
from offconn_engine._kernels.path_search import PathSearch, VertexPathSearch
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.reduction import Reduction
from offconn_engine._tuning import Tuning


class Recursion:
    """One thread's workspace. The timeline fills `root`, and a subclass solves it.

    A problem is answered by path search as far as that is cheap, and the rest is split `fan_out`
    ways or more. It may spend `patience` steps of search for each of its vertices and edges, about what
    splitting it costs, so searching never changes the order of the running time.
    """

    def __init__(self, reduction: Reduction, by_vertex: bool, tuning: Tuning) -> None:
        self.reduction = reduction
        self.ceilings = Ceilings(reduction)
        self.by_vertex = by_vertex
        self.search = VertexPathSearch() if by_vertex else PathSearch()
        # Compiled, this is a C struct, which is filled from a dictionary.
        self.tuning: Tuning = tuning._asdict() if cython.compiled else tuning  # type: ignore[assignment]
        self.root = Problem()
        self.cancelled = False
        self.wants_cuts = False
        self.work = 0  # the vertices, edges and questions that `narrow` has looked at

    def release(self) -> None:
        """Let go of the caller's arrays."""

    def settle(self, label: int, moment: int, value: int) -> int:
        """Take the answer to a question, which holds from this moment to the end of its range."""
        with cython.gil:
            raise NotImplementedError

    def dwarfs_its_changes(self, problem: Problem) -> bool:
        """Whether one reduction for the whole range would shrink the graph severalfold."""
        activity = problem.transient_count + problem.question_count
        return problem.vertex_count + problem.edge_count > self.tuning.dwarfing * activity + 64

    def start_search(self, problem: Problem, budget: int) -> int:
        """Give each question its `share` of the budget, and a head start to even out the costly ones."""
        self.share = budget // problem.question_count
        self.search.credit = self.share * (2 + problem.question_count // 32)
        return self.search.load(problem)

    def lower_ceilings(self, problem: Problem, since: int) -> int:
        """Settle the questions whose floor is all that they could have at best."""
        self.ceilings.examine(problem)
        count = 0
        for question in range(problem.question_count):
            ceiling = self.ceilings.ceiling(problem, question)
            # Any other ceiling would come without its cut.
            if ceiling == 0 or not self.wants_cuts:
                problem.ceiling[question] = ceiling
            if problem.ceiling[question] == problem.floor[question]:
                self.settle(problem.label[question], since, problem.floor[question])
            else:
                self.move_question(problem, question, count)
                count += 1
        problem.question_count = count
        return 0

    def narrow(self, parent: Problem, first: int, stop: int, since: int, until: int) -> int:
        """Make `parent.child` the problem of the questions `first` to `stop` over the given moments.

        Edges that live throughout become permanent. What they alone give a pair is a floor for
        the whole range, and a question whose floor meets its ceiling goes no further.
        """
        if parent.child is None:
            parent.make_child()
        self.work += parent.vertex_count + parent.edge_count + stop - first
        self.reduction.examine(parent, since, until)
        parent.child.reset(parent.vertex_count, parent.transient_count, stop - first)
        parent.child.origin_count = parent.origin_count
        self._pass_questions(parent, parent.child, first, stop, since)
        if parent.child.question_count:
            self._pass_transients(parent, parent.child, since, until)
            self._drop_idle_transients(parent.child)
            if parent.child.transient_count == 0:
                self._freeze(parent.child, since)
        if parent.child.question_count:
            self._shrink(parent, parent.child)
        return 0

    def _pass_questions(self, parent: Problem, child: Problem, first: int, stop: int, since: int) -> int:
        count = 0
        for question in range(first, stop):
            u = self.reduction.tree.position[parent.asked[2 * question]]
            v = self.reduction.tree.position[parent.asked[2 * question + 1]]
            floor = self.reduction.paths(u, v)
            if floor == parent.ceiling[question]:
                self.settle(parent.label[question], since, floor)
                continue
            child.asked[2 * count] = u
            child.asked[2 * count + 1] = v
            child.label[count] = parent.label[question]
            child.floor[count] = floor
            child.ceiling[count] = parent.ceiling[question]
            count += 1
        child.question_count = count
        return 0

    def _pass_transients(self, parent: Problem, child: Problem, since: int, until: int) -> None:
        """Pass on the edges that change within the range."""
        changing = 0
        for edge in range(parent.transient_count):
            born = max(parent.born[edge], since)
            dies = min(parent.dies[edge], until)
            child.origin[changing] = edge
            changing += (born < dies) & (dies - born < until - since)
        for index in range(changing):
            edge = child.origin[index]
            child.ends[2 * index] = self.reduction.tree.position[parent.ends[2 * edge]]
            child.ends[2 * index + 1] = self.reduction.tree.position[parent.ends[2 * edge + 1]]
            child.origin[index] = parent.origin[edge]
            child.born[index] = parent.born[edge]
            child.dies[index] = parent.dies[edge]
        child.transient_count = child.edge_count = changing

    def _drop_idle_transients(self, problem: Problem) -> None:
        """Move the loose ends, and drop the edges that then lead nowhere or join inseparable vertices."""
        self.reduction.find_loose_ends(problem)
        count = 0
        for edge in range(problem.transient_count):
            u = self.reduction.image[problem.ends[2 * edge]]
            v = self.reduction.image[problem.ends[2 * edge + 1]]
            problem.ends[2 * count] = u
            problem.ends[2 * count + 1] = v
            problem.origin[count] = problem.origin[edge]
            problem.born[count] = problem.born[edge]
            problem.dies[count] = problem.dies[edge]
            count += min(u, v) >= 0 and self.reduction.paths(u, v) < self.reduction.k
        problem.transient_count = problem.edge_count = count

    def _freeze(self, problem: Problem, since: int) -> int:
        """Where nothing changes the floors are the answers. Only questions that lack a cut go on."""
        count = 0
        for question in range(problem.question_count):
            if self.wants_cuts and problem.floor[question] > 0:
                self.move_question(problem, question, count)
                count += 1
            else:
                self.settle(problem.label[question], since, problem.floor[question])
        problem.question_count = count
        return 0

    def move_question(self, problem: Problem, question: int, place: int) -> None:
        problem.asked[2 * place] = problem.asked[2 * question]
        problem.asked[2 * place + 1] = problem.asked[2 * question + 1]
        problem.label[place] = problem.label[question]
        problem.floor[place] = problem.floor[question]
        problem.ceiling[place] = problem.ceiling[question]

    def _shrink(self, parent: Problem, child: Problem) -> int:
        """Give the child its permanent edges, and turn the positions that it holds into its own vertices."""
        for end in range(2 * child.question_count):
            self.reduction.active[child.asked[end]] = 1
        for end in range(2 * child.transient_count):
            self.reduction.active[child.ends[end]] = 1
        self.reduction.reduce(parent, child)
        for end in range(2 * child.question_count):
            child.asked[end] = self.reduction.image[child.asked[end]]
        for end in range(2 * child.transient_count):
            child.ends[end] = self.reduction.image[child.ends[end]]
        return 0
