"""The graphs of up to 64 queries as one, in which each query has a bit of every word: its lane."""

from offconn_engine._kernels.arrays import ints, room_for, words, zero_words
from offconn_engine._kernels.problem import Problem


class LaneGraph:
    """Edge e exists in the lanes `alive[e]`, and stands for `origin[e]`, as in a problem.

    `position` numbers the vertices in breadth-first order, and all else speaks of positions. Edge e
    joins `ends[2e]` < `ends[2e + 1]`, and the edges are sorted by the first. So one pass over them
    follows every path whose positions only rise, and one pass backwards every path whose positions fall.
    """

    def __init__(self) -> None:
        self.vertex_room = self.edge_room = self.moment_room = self.origin_room = -1

    def load(self, problem: Problem, first: int, stop: int) -> int:
        """Give lanes to the queries `first` to `stop`."""
        moments = problem.label[stop - 1] + 1 - problem.label[first]
        if (
            problem.vertex_count > self.vertex_room
            or problem.edge_count > self.edge_room
            or moments > self.moment_room
            or problem.origin_count > self.origin_room
        ):
            self._allocate(problem.vertex_count, problem.edge_count, moments, problem.origin_count)
        self.vertex_count = problem.vertex_count
        self._list_edges(problem, first, stop)
        self._sort_edges(problem)
        return 0

    def _list_edges(self, problem: Problem, first: int, stop: int) -> None:
        """The lives of one real edge are merged into one entry."""
        since = problem.label[first]
        until = problem.label[stop - 1] + 1
        self.lanes_from[until - since] = lanes = 0
        question = stop - 1
        for moment in range(until - 1, since - 1, -1):
            asked = problem.label[question] == moment
            lanes |= asked << (question - first)
            question -= asked
            self.lanes_from[moment - since] = lanes
        self.all_lanes = lanes

        for edge in range(problem.transient_count):
            born = min(max(problem.born[edge], since), until)
            dies = min(max(problem.dies[edge], since), until)
            lanes = self.lanes_from[born - since] & ~self.lanes_from[dies - since]
            self.lanes_of[problem.origin[edge]] |= lanes
        count = 0
        for edge in range(problem.transient_count):
            self.listed[count] = edge
            self.listed_lanes[count] = lanes = self.lanes_of[problem.origin[edge]]
            self.lanes_of[problem.origin[edge]] = 0
            count += lanes != 0
        for edge in range(problem.transient_count, problem.edge_count):
            self.listed[count] = edge
            self.listed_lanes[count] = self.all_lanes
            count += 1
        self.edge_count = count

    def _sort_edges(self, problem: Problem) -> None:
        """A vertex or an edge is always written, but counted only if due, which saves branches."""
        for v in range(self.vertex_count):
            self.first_arc[v] = -1
            self.position[v] = -1
        for entry in range(self.edge_count):
            edge = self.listed[entry]
            self._link(2 * entry, problem.ends[2 * edge], problem.ends[2 * edge + 1])
            self._link(2 * entry + 1, problem.ends[2 * edge + 1], problem.ends[2 * edge])
        found = count = unseen = 0
        for here in range(self.vertex_count):
            if here == found:
                while self.position[unseen] >= 0:
                    unseen += 1
                self.position[unseen] = found
                self.vertex[found] = unseen
                found += 1
            arc = self.first_arc[self.vertex[here]]
            while arc >= 0:
                v = self.neighbour[arc]
                is_new = self.position[v] < 0
                self.position[v] = there = found if is_new else self.position[v]
                self.vertex[found] = v
                found += is_new
                self.ends[2 * count] = here
                self.ends[2 * count + 1] = there
                self.origin[count] = arc >> 1
                count += there > here
                arc = self.next_arc[arc]
        for edge in range(count):
            entry = self.origin[edge]
            self.origin[edge] = problem.origin[self.listed[entry]]
            self.alive[edge] = self.listed_lanes[entry]
        self.edge_count = count

    def _link(self, arc: int, tail: int, head: int) -> None:
        self.neighbour[arc] = head
        self.next_arc[arc] = self.first_arc[tail]
        self.first_arc[tail] = arc

    def _allocate(self, vertices: int, edges: int, moments: int, origins: int) -> int:
        if vertices > self.vertex_room:
            self.vertex_room = room = room_for(vertices)
            self.position = ints(room)
            self.vertex = ints(room + 1)
            self.first_arc = ints(room)
        if edges > self.edge_room:
            self.edge_room = room = room_for(edges)
            self.ends = ints(2 * room + 2)
            self.origin = ints(room + 1)
            self.alive = words(room)
            self.listed = ints(room)  # an edge of the problem for each entry of the unsorted list
            self.listed_lanes = words(room)
            self.neighbour = ints(2 * room)
            self.next_arc = ints(2 * room)
        if moments > self.moment_room:
            self.moment_room = room = room_for(moments)
            self.lanes_from = words(room + 1)  # the lanes that ask at a moment or after it
        if origins > self.origin_room:
            self.origin_room = room = room_for(origins)
            self.lanes_of = zero_words(room)  # of each real edge; all 0 again after each use
        return 0
