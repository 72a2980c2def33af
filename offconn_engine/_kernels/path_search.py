"""Disjoint paths by augmenting paths, each found by a search from both ends.

A reduced graph is often a few hubs with small pieces hanging from them. The two searches then
meet at a hub without looking past it, and a query costs about the size of its two pieces.
"""

from offconn_engine._kernels.arrays import filled, ints, room_for
from offconn_engine._kernels.problem import Problem

FOREVER = 0x7FFFFFFF


class PathSearch:
    """Counts the paths that share no edge. Side 0 searches from the start, side 1 from the goal.

    Arc a runs along edge a // 2, from `ends[a]` to `ends[a ^ 1]`. The arcs that leave v are
    `arc[place]`, to `neighbour[place]`, for the places from `first[v]` up to `first[v + 1]`.

    Nothing is cleared between searches: `seen` holds `stamp + side`, and `trail` lists the flow
    to take back. Each arc looked at costs one `credit`, and a search stops when that runs out.
    """

    def __init__(self) -> None:
        self.vertex_room = self.edge_room = -1
        self.credit = 0
        self.cut = ints(2)
        self.life = ints(0)

    def load(self, problem: Problem) -> int:
        if problem.vertex_count > self.vertex_room or problem.edge_count > self.edge_room:
            self._make_room(problem.vertex_count, problem.edge_count)
        if 2 * problem.transient_count + 2 > len(self.life):
            self._make_room_for_lives(problem.transient_count + 1)
        for v in range(problem.vertex_count + 1):
            self.first[v] = 0
        for arc in range(2 * problem.edge_count):
            self.first[problem.ends[arc]] += 1
        total = 0
        for v in range(problem.vertex_count + 1):
            total += self.first[v]
            self.first[v] = total
        for arc in range(2 * problem.edge_count):
            tail = problem.ends[arc]
            self.first[tail] = place = self.first[tail] - 1
            self.arc[place] = arc
            self.neighbour[place] = problem.ends[arc ^ 1]
        for edge in range(problem.transient_count):
            self.life[2 * edge] = problem.born[edge]
            self.life[2 * edge + 1] = problem.dies[edge]
        self.permanent = 2 * problem.transient_count
        self.life[self.permanent] = 0
        self.life[self.permanent + 1] = FOREVER
        for node in range(2 * problem.vertex_count):
            self.seen[node] = 0
        self.stamp = 0
        return 0

    def count_paths(self, problem: Problem, moment: int, start: int, goal: int, limit: int) -> int:
        """Count up to `limit` paths, none of whose edges dies before `paths_last_until`.

        The result means nothing if `credit` is negative afterwards.
        """
        self.moment = moment
        self.start = start
        self.goal = goal
        self.trail_length = 0
        self.paths_last_until = FOREVER
        found = limit if start == goal else self.begin(problem, limit)
        while found < limit and self._add_path(problem):
            found += 1
        for index in range(self.trail_length):
            self.flow[self.trail[index]] = -1
        return found

    def _add_path(self, problem: Problem) -> bool:
        """Let the side that has done less go on, counting what its next vertex will cost."""
        self.stamp += 2
        self.plant(0, self.start)
        self.plant(1, self.goal)
        ahead = 0
        while True:
            for side in range(2):
                if self.done[side] == self.queued[side]:
                    self.enclosed = side
                    return False
            forward = degree(self, self.queue[self.done[0]])
            backward = degree(self, self.queue[self.done[1]])
            side = ahead + forward > backward
            ahead += -backward if side else forward
            self.credit -= 2 + (backward if side else forward)
            if self.credit < 0:
                return False
            self.done[side] += 1
            if self.expand(problem, side, self.queue[self.done[side] - 1]):
                return True

    def has_weak_end(self, moment: int, start: int, goal: int, paths: int) -> bool:
        """Whether an end plainly has no more edges than this at the moment."""
        self.moment = moment
        return start != goal and (self._has_few_edges(start, paths) or self._has_few_edges(goal, paths))

    def _has_few_edges(self, v: int, most: int) -> bool:
        if degree(self, v) > 2 * most + 4:
            return False
        living = 0
        for place in range(self.first[v], self.first[v + 1]):
            living += is_alive(self, self.arc[place])
        return living <= most

    def count_short_paths(self, moment: int, start: int, goal: int, most_arcs: int) -> int:
        """Count disjoint paths of one or two edges, or none if the ends have more arcs than this.

        A self-loop would be miscounted, but neither the timeline nor a reduction writes one.
        """
        if degree(self, start) + degree(self, goal) > most_arcs:
            return 0
        self.moment = moment
        self.stamp += 2
        found = 0
        for place in range(self.first[start], self.first[start + 1]):
            is_open = is_alive(self, self.arc[place])
            found += is_open & (self.neighbour[place] == goal)
            v = self.neighbour[place]
            self.seen[v] = max(self.seen[v], is_open * self.stamp)
        for place in range(self.first[goal], self.first[goal + 1]):
            v = self.neighbour[place]
            is_open = is_alive(self, self.arc[place]) & (self.seen[v] == self.stamp)
            found += is_open
            self.seen[v] += is_open  # so that it serves one path
        return found

    def begin(self, problem: Problem, limit: int) -> int:
        """Return the number of paths that need no search."""
        return 0

    def plant(self, side: int, root: int) -> None:
        self.done[side] = side * self.vertex_room
        self.queued[side] = self.done[side] + 1
        self.queue[self.done[side]] = root
        self.mark_root(side, root)

    def mark_root(self, side: int, root: int) -> None:
        self.seen[root] = self.stamp + side
        self.via[root] = -1

    def expand(self, problem: Problem, side: int, here: int) -> bool:
        """Look at a vertex's arcs. On meeting the other side, add the path and return True."""
        mine = self.stamp + side
        queued = self.queued[side]
        for place in range(self.first[here], self.first[here + 1]):
            arc = self.arc[place]
            v = self.neighbour[place]
            # Side 1 walks against the flow that it would add.
            if is_alive(self, arc) & (self.flow[arc ^ side] < 0) & (self.seen[v] != mine):
                if self.seen[v] == mine ^ 1:
                    self._send(problem, arc, side)
                    self._send(problem, self.via[v], 1 - side)
                    return True
                self.seen[v] = mine
                self.via[v] = arc
                self.queue[queued] = v
                queued += 1
        self.queued[side] = queued
        return False

    def _send(self, problem: Problem, arc: int, side: int) -> None:
        """Add flow from a side's root to the end of this arc. `flow[a]` is -1 unless a path uses a."""
        while arc >= 0:
            rely_on(self, arc)
            if self.flow[arc ^ side ^ 1] >= 0:
                self.flow[arc ^ side ^ 1] = -1
            else:
                set_flow(self, arc ^ side, 0)
            arc = self.via[problem.ends[arc]]

    def find_cut(self, problem: Problem) -> None:
        """After a count that fell short of its limit, put a smallest cut in `cut`, written as origins are."""
        size = 0
        for index in range(self.enclosed * self.vertex_room, self.queued[self.enclosed]):
            here = self.queue[index]
            for place in range(self.first[here], self.first[here + 1]):
                if is_alive(self, self.arc[place]) and not self.has_reached(self.neighbour[place]):
                    self.cut[size] = problem.origin[self.arc[place] >> 1]
                    size += 1

    def cut_lasts_until(self) -> int:
        """After a count that fell short of its limit, the next moment at which an edge crosses its cut."""
        until = FOREVER
        for index in range(self.enclosed * self.vertex_room, self.queued[self.enclosed]):
            here = self.queue[index]
            for place in range(self.first[here], self.first[here + 1]):
                born = self.life[life_of(self, self.arc[place])]
                if self.moment < born < until and not self.has_reached(self.neighbour[place]):
                    until = born
        return until

    def has_reached(self, v: int) -> bool:
        """Whether the side that ran out of vertices came to v."""
        return self.seen[v] == self.stamp + self.enclosed

    def _make_room(self, vertices: int, edges: int) -> int:
        self.vertex_room = vertices = max(self.vertex_room, room_for(vertices))
        self.edge_room = edges = max(self.edge_room, room_for(edges))
        self.first = ints(vertices + 1)
        self.arc = ints(2 * edges)
        self.neighbour = ints(2 * edges)
        self.flow = filled(2 * max(vertices, edges), -1)
        self.trail = ints(6 * vertices)  # each of three paths sets at most two slots a vertex
        self.seen = ints(2 * vertices)
        self.via = ints(2 * vertices)
        self.via_arc = ints(2 * vertices)
        self.queue = ints(2 * vertices)  # one half for each side
        self.done = ints(2)
        self.queued = ints(2)
        return 0

    def _make_room_for_lives(self, lives: int) -> int:
        self.life = ints(2 * room_for(lives))
        return 0


class VertexPathSearch(PathSearch):
    """Counts the paths that share no edge and no inner vertex.

    Vertex v is two nodes with room for one path between them. A side comes to its near node,
    2v + side, and goes on from the far one. `flow[2v + side]` is the neighbour of v on its path
    towards that side's root, or -1. The near node of a vertex in use leads only back along it.
    `via` holds nodes, and `via_arc` the arc by which a near node was reached.
    """

    def begin(self, problem: Problem, limit: int) -> int:
        """Edges that join the pair directly are paths of their own, and are in every cut."""
        lesser = self.start if degree(self, self.start) < degree(self, self.goal) else self.goal
        self.credit -= degree(self, lesser)
        self.direct = 0
        for place in range(self.first[lesser], self.first[lesser + 1]):
            if self.neighbour[place] == self.start + self.goal - lesser and is_alive(self, self.arc[place]):
                rely_on(self, self.arc[place])
                if self.direct == limit - 1:
                    return limit
                self.cut[self.direct] = problem.origin[self.arc[place] >> 1]
                self.direct += 1
        return self.direct

    def mark_root(self, side: int, root: int) -> None:
        self.seen[2 * root] = self.seen[2 * root + 1] = self.stamp + side
        self.via[2 * root + 1 - side] = -1

    def expand(self, problem: Problem, side: int, here: int) -> bool:
        mine = self.stamp + side
        far = 2 * here + 1 - side
        if self.flow[far] >= 0 and self.seen[far ^ 1] != mine and self._reach(side, far, far ^ 1):
            return True
        other_root = self.start if side else self.goal
        barred = other_root if self.via[far] < 0 else -1
        for place in range(self.first[here], self.first[here + 1]):
            v = self.neighbour[place]
            is_open = is_alive(self, self.arc[place]) & (self.seen[2 * v + side] != mine) & (v != barred)
            if is_open:
                self.via_arc[2 * v + side] = self.arc[place]
                if self._reach(side, far, 2 * v + side):
                    return True
        return False

    def _reach(self, side: int, far: int, near: int) -> bool:
        """Step to a near node, and on to the one far node that it leads to."""
        mine = self.stamp + side
        if self.seen[near] == mine ^ 1:
            self._join(side, far, near)
            return True
        self.seen[near] = mine
        self.via[near] = far
        onward = self.flow[near] if self.flow[near] >= 0 else near >> 1
        far = 2 * onward + 1 - side
        if self.seen[far] == mine ^ 1:
            self._join(side, near, far)
            return True
        if self.seen[far] != mine:
            self.seen[far] = mine
            self.via[far] = near
            self.queue[self.queued[side]] = onward
            self.queued[side] += 1
        return False

    def _join(self, side: int, mine: int, theirs: int) -> None:
        self._step(side, mine, theirs)
        self._retrace(side, mine)
        self._retrace(1 - side, theirs)

    def _retrace(self, side: int, node: int) -> None:
        while self.via[node] >= 0:
            self._step(side, self.via[node], node)
            node = self.via[node]

    def _step(self, side: int, earlier: int, later: int) -> None:
        """Only steps to a near node change the flow: they overwrite whatever the others undo."""
        if later & 1 != side:
            return
        if earlier >> 1 == later >> 1:
            self.flow[earlier] = self.flow[later] = -1
        else:
            set_flow(self, later, earlier >> 1)
            set_flow(self, earlier, later >> 1)
            rely_on(self, self.via_arc[later])

    def has_reached(self, v: int) -> bool:
        return self.seen[2 * v + self.enclosed] == self.stamp + self.enclosed

    def find_cut(self, problem: Problem) -> None:
        size = self.direct
        side = self.enclosed
        mine = self.stamp + side
        for index in range(side * self.vertex_room, self.queued[side]):
            here = self.queue[index]
            for place in range(self.first[here], self.first[here + 1]):
                near = 2 * self.neighbour[place] + side
                if self.seen[near] == mine and self.seen[near ^ 1] != mine:
                    self.seen[near ^ 1] = mine  # so that it is listed once
                    self.cut[size] = problem.origin_of_vertex(near >> 1)
                    size += 1


# These are functions because the compiler will not inline an inherited method.


def degree(search: PathSearch, v: int) -> int:
    return search.first[v + 1] - search.first[v]


def life_of(search: PathSearch, arc: int) -> int:
    """Where `life` holds the arc's birth, and then its death. All permanent edges share one place."""
    return min(arc & ~1, search.permanent)


def is_alive(search: PathSearch, arc: int) -> bool:
    place = life_of(search, arc)
    return (search.life[place] <= search.moment) & (search.moment < search.life[place + 1])


def rely_on(search: PathSearch, arc: int) -> None:
    search.paths_last_until = min(search.paths_last_until, search.life[life_of(search, arc) + 1])


def set_flow(search: PathSearch, slot: int, value: int) -> None:
    search.flow[slot] = value
    search.trail[search.trail_length] = slot
    search.trail_length += 1
