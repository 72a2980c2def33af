"""Finds watched pairs that must have the same value at every moment of a range."""

from offconn_engine._kernels.arrays import ints, room_for
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.reduction import Reduction

POLES = 3
NO_POLE = 0x7FFFFFFF
# A key is the poles of both ends, and one number for all else that must be equal.
KEY_LENGTH = 2 * POLES + 1


class AlikePairs:
    """Sorts a problem's questions by where their ends lie among the transient edges.

    A cut that no transient edge could cross costs at least the pair's ceiling, so only the others
    tell two pairs with one ceiling apart. Take the vertices that a reduction keeps for the ends of
    transient edges alone. The rest fall into connected *parts*, whose kept neighbours are their *poles*.

    - A part with one pole lies with it in every such cut.
    - Through a part with two poles, a cut costs what the paths from a vertex to each pole say or,
      if both ends of the pair are inside, what its floor says.
    - A part with more poles is inside a block or a rigid node, which three of them name, and no such
      cut divides it; or inside a chain of quiet nodes, and the cut can move to the chain's end.

    So pairs are alike if they agree in poles, paths to the poles, floor and ceiling. With t transient
    edges there are O(t) kept vertices, however many pairs are watched.
    """

    def __init__(self, reduction: Reduction) -> None:
        self.reduction = reduction
        self.outline = Problem()
        self.vertex_room = self.question_room = -1

    def prepare(self, problem: Problem, since: int, until: int) -> int:
        """Find the parts and their poles, and forget all questions."""
        if problem.vertex_count > self.vertex_room or problem.question_count > self.question_room:
            self._allocate(problem.vertex_count, problem.question_count)
        self.reduction.examine(problem, since, until)
        for end in range(2 * problem.transient_count):
            self.reduction.active[self.reduction.tree.position[problem.ends[end]]] = 1
        self.outline.reset(problem.vertex_count, 0, 0)
        self.reduction.outline(problem, self.outline)
        self._find_parts(problem)
        self._find_poles(problem)
        self.known = 0
        self.slots = 2 * problem.question_count
        for slot in range(self.slots):
            self.table[slot] = -1
        return 0

    def classify(self, problem: Problem, question: int, state: int) -> int:
        """Number the classes of alike questions from 0, as they come. `state`, 0 to 4, must agree too."""
        u = self.reduction.tree.position[problem.asked[2 * question]]
        v = self.reduction.tree.position[problem.asked[2 * question + 1]]
        key = KEY_LENGTH * self.known
        digits = 4 * (4 * state + problem.ceiling[question]) + self.reduction.paths(u, v)
        digits = 16 * digits + self._locate(u, key)
        digits = 16 * digits + self._locate(v, key + POLES)
        self.keys[key + 2 * POLES] = digits

        mixed = 0
        for index in range(KEY_LENGTH):
            mixed = (mixed + self.keys[key + index]) * 1540483477
            mixed ^= mixed >> 29
        slot = (mixed >> 33) % self.slots
        while self.table[slot] >= 0:
            if self._same_keys(key, KEY_LENGTH * self.table[slot]):
                return self.table[slot]
            slot = slot + 1 if slot + 1 < self.slots else 0
        self.table[slot] = self.known
        self.known += 1
        return self.known - 1

    def _same_keys(self, key: int, other: int) -> bool:
        differences = 0
        for index in range(KEY_LENGTH):
            differences |= self.keys[key + index] ^ self.keys[other + index]
        return differences == 0

    def _locate(self, v: int, key: int) -> int:
        """Write the poles of v into a key. Return its paths to them, where there are two, as two digits."""
        first = POLES * self.part[v]
        for index in range(POLES):
            self.keys[key + index] = self.poles[first + index]
        if self.poles[first + 1] == NO_POLE or self.poles[first + 2] != NO_POLE:
            return 0
        one = self.reduction.paths(v, self.member[self.poles[first]])
        return 4 * one + self.reduction.paths(v, self.member[self.poles[first + 1]])

    def _find_parts(self, problem: Problem) -> None:
        """Name each part by its least position. A kept vertex is a part of its own, and its own pole."""
        for v in range(problem.vertex_count):
            self.part[v] = v
            for index in range(POLES):
                self.poles[POLES * v + index] = NO_POLE
            self.image[v] = image = self.reduction.image[v] if self.reduction.keeps(v) else -1
            if image >= 0:
                self.poles[POLES * v] = image
                self.member[image] = v
        for edge in range(problem.transient_count, problem.edge_count):
            u = self.reduction.tree.position[problem.ends[2 * edge]]
            v = self.reduction.tree.position[problem.ends[2 * edge + 1]]
            if self.image[u] < 0 and self.image[v] < 0:
                u = self._find(u)
                v = self._find(v)
                self.part[max(u, v)] = min(u, v)
        for v in range(problem.vertex_count):
            self.part[v] = self.part[self.part[v]]

    def _find(self, v: int) -> int:
        while self.part[v] != v:
            self.part[v] = self.part[self.part[v]]
            v = self.part[v]
        return v

    def _find_poles(self, problem: Problem) -> None:
        """Keep the three least poles of each part, in order."""
        for arc in range(2 * problem.transient_count, 2 * problem.edge_count):
            inside = self.reduction.tree.position[problem.ends[arc]]
            pole = self.image[self.reduction.tree.position[problem.ends[arc ^ 1]]]
            if pole < 0 or self.image[inside] >= 0:
                continue
            for place in range(POLES * self.part[inside], POLES * (self.part[inside] + 1)):
                if pole == self.poles[place]:
                    break
                if pole < self.poles[place]:
                    pole, self.poles[place] = self.poles[place], pole

    def _allocate(self, vertices: int, questions: int) -> int:
        if vertices > self.vertex_room:
            self.vertex_room = room = room_for(vertices)
            self.part = ints(room)
            self.poles = ints(POLES * room)
            self.image = ints(room)  # in the outline, or -1
            self.member = ints(room)  # a position with this image
        if questions > self.question_room:
            self.question_room = room = room_for(questions)
            self.keys = ints(KEY_LENGTH * room)
            self.table = ints(2 * room)
        return 0
