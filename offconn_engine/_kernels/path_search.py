"""Disjoint paths and smallest cuts by augmenting paths, for the small graphs where recursion ends."""

from offconn_engine._kernels.arrays import ints, room_for
from offconn_engine._kernels.problem import Problem

UNSEEN = -1
BACKWARDS = -2


class PathSearch:
    """Counts paths that share no edge or, if `by_vertex`, no edge and no inner vertex.

    Arc a runs along edge a // 2, from `ends[a]` to `ends[a ^ 1]`, and can take `spare[a]` more
    paths. When vertices count, each is an entrance and an exit with room for one path between
    them; `inflow[v]` is the arc by which that path enters, and the search moves from exit to exit.
    """

    def __init__(self, by_vertex: bool) -> None:
        self.by_vertex = by_vertex
        self.vertex_room = self.edge_room = -1

    def load(self, problem: Problem) -> int:
        if problem.vertex_count > self.vertex_room or problem.edge_count > self.edge_room:
            self._allocate(problem.vertex_count, problem.edge_count)
        for v in range(problem.vertex_count):
            self.first_arc[v] = -1
        for arc in range(2 * problem.edge_count):
            self.next_arc[arc] = self.first_arc[problem.ends[arc]]
            self.first_arc[problem.ends[arc]] = arc
        return 0

    def count_paths(self, problem: Problem, moment: int, start: int, goal: int, limit: int) -> int:
        if start == goal:
            return limit
        for edge in range(problem.transient_count):
            alive = (problem.born[edge] <= moment) & (moment < problem.dies[edge])
            self.spare[2 * edge] = self.spare[2 * edge + 1] = alive
        for arc in range(2 * problem.transient_count, 2 * problem.edge_count):
            self.spare[arc] = 1
        for v in range(problem.vertex_count):
            self.inflow[v] = -1
        for found in range(limit):
            for v in range(problem.vertex_count):
                self.via[v] = UNSEEN
            self.via[start] = 0
            self.queue[0] = start
            if self.by_vertex:
                if not self._add_vertex_path(problem, start, goal):
                    return found
            elif not self._add_edge_path(problem, start, goal):
                return found
        return limit

    def _add_edge_path(self, problem: Problem, start: int, goal: int) -> bool:
        """`via[v]` is the arc by which the search came to v."""
        done = 0
        seen = 1
        while done < seen and self.via[goal] == UNSEEN:
            arc = self.first_arc[self.queue[done]]
            done += 1
            while arc >= 0:
                v = problem.ends[arc ^ 1]
                via = self.via[v]
                new = (via == UNSEEN) & (self.spare[arc] > 0)
                self.via[v] = arc if new else via
                self.queue[seen] = v
                seen += new
                arc = self.next_arc[arc]
        if self.via[goal] == UNSEEN:
            return False
        v = goal
        while v != start:
            arc = self.via[v]
            self.spare[arc] -= 1
            self.spare[arc ^ 1] += 1
            v = problem.ends[arc]
        return True

    def _add_vertex_path(self, problem: Problem, start: int, goal: int) -> bool:
        """`via[v]` is the arc by which the search came to the entrance of v, or BACKWARDS from its exit.

        A free vertex's entrance leads to its exit. A used one's leads only backwards, to the exit
        that feeds it; `came_from` remembers which entrance led to each exit.
        """
        for v in range(problem.vertex_count):
            self.came_from[v] = UNSEEN
        self.came_from[start] = start
        done = 0
        seen = 1
        while done < seen and self.via[goal] == UNSEEN:
            here = self.queue[done]
            done += 1
            if self.inflow[here] >= 0 and self.via[here] == UNSEEN:
                self.via[here] = BACKWARDS
                seen = self._pass_entrance(problem, here, seen)
            arc = self.first_arc[here]
            while arc >= 0:
                v = problem.ends[arc ^ 1]
                if (self.via[v] == UNSEEN) & (self.spare[arc] > 0):
                    self.via[v] = arc
                    seen = self._pass_entrance(problem, v, seen)
                arc = self.next_arc[arc]
        if self.via[goal] == UNSEEN:
            return False

        self.spare[self.via[goal]] = 0
        here = problem.ends[self.via[goal]]
        while here != start:
            v = self.came_from[here]
            if self.inflow[v] >= 0:
                self.spare[self.inflow[v]] = 1
            arc = self.via[v]
            if arc == BACKWARDS:
                self.inflow[v] = -1
                here = v
            else:
                self.inflow[v] = arc
                self.spare[arc] = 0
                here = problem.ends[arc]
        return True

    def _pass_entrance(self, problem: Problem, v: int, seen: int) -> int:
        """Each exit is fed by one entrance alone, so only the start's can be met twice."""
        onward = v if self.inflow[v] < 0 else problem.ends[self.inflow[v]]
        if self.came_from[onward] != UNSEEN:
            return seen
        self.came_from[onward] = v
        self.queue[seen] = onward
        return seen + 1

    def find_cut(self, problem: Problem, moment: int) -> None:
        """After a count that fell short of its limit, put a smallest cut in `cut`, written as origins are."""
        size = 0
        for arc in range(2 * problem.edge_count):
            tail = problem.ends[arc]
            left = self.came_from[tail] if self.by_vertex else self.via[tail]
            if (left != UNSEEN) & (self.via[problem.ends[arc ^ 1]] == UNSEEN):
                edge = arc >> 1
                if edge >= problem.transient_count or problem.born[edge] <= moment < problem.dies[edge]:
                    self.cut[size] = problem.origin[edge]
                    size += 1
        if self.by_vertex:
            for v in range(problem.vertex_count):
                if (self.via[v] != UNSEEN) & (self.came_from[v] == UNSEEN):
                    self.cut[size] = ~problem.name[v]
                    size += 1

    def _allocate(self, vertices: int, edges: int) -> int:
        self.vertex_room = max(self.vertex_room, room_for(vertices))
        self.edge_room = max(self.edge_room, room_for(edges))
        self.first_arc = ints(self.vertex_room)
        self.via = ints(self.vertex_room)
        self.came_from = ints(self.vertex_room)
        self.inflow = ints(self.vertex_room)
        self.queue = ints(self.vertex_room + 1)
        self.next_arc = ints(2 * self.edge_room)
        self.spare = ints(2 * self.edge_room)
        self.cut = ints(2)
        return 0
