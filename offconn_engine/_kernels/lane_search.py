"""Disjoint paths for up to 64 queries at once, by augmenting paths in the bits of a word.

A search for one query spends its time on branches that cannot be foreseen. Sweeps over all the edges
have none, and on a small graph a few of them serve every lane.
"""

from offconn_engine._kernels.arrays import extended, ints, room_for, words
from offconn_engine._kernels.lane_graph import LaneGraph
from offconn_engine._kernels.problem import Problem

LANES = 64


class LaneSearch:
    """Arc a of the graph runs from `ends[a]` to `ends[a ^ 1]`. All words are sets of lanes.

    A path may use the arc in `free[a]`, and does so in `alive[a // 2] & ~free[a]`. A search has come
    to v in `entered[v]`. Where paths share no vertex, it can go on along any free arc only in `passed[v]`:
    from a vertex that is `used`, it must first go back along the path that uses it.

    Each step that takes some lanes further is written in the trail. Read backwards, the latest step
    into each lane's vertex leads from its goal to its start.
    """

    def __init__(self, by_vertex: bool) -> None:
        self.by_vertex = by_vertex
        self.credit = 0
        self.graph = LaneGraph()
        self.vertex_room = self.edge_room = -1
        self.trail_arc = ints(0)
        self.trail_lanes = words(0)
        self.start = ints(LANES)
        self.goal = ints(LANES)
        self.paths = ints(LANES)
        self.cut = ints(2 * LANES)
        self.cut_size = ints(LANES)

    def count_paths(self, problem: Problem, first: int, stop: int, wants_cuts: bool) -> int:
        """Fill `paths` for these queries, and `cut` for those that fall short of their ceilings.

        Each arc swept costs one `credit`. The result means nothing if that is negative afterwards.
        """
        self.graph.load(problem, first, stop)
        if self.graph.vertex_count > self.vertex_room or self.graph.edge_count > self.edge_room:
            self._allocate()
        self.lane_count = stop - first
        for lane in range(self.lane_count):
            self.start[lane] = self.graph.position[problem.asked[2 * (first + lane)]]
            self.goal[lane] = self.graph.position[problem.asked[2 * (first + lane) + 1]]
            self.paths[lane] = self.cut_size[lane] = 0
        for edge in range(self.graph.edge_count):
            self.free[2 * edge] = self.free[2 * edge + 1] = self.graph.alive[edge]

        found = self.graph.all_lanes
        for paths in range(3):
            searching = found & self._wanting_more(problem, first, paths)
            if searching == 0:
                break
            if paths:
                self._augment(searching)
            self._search(searching, self.by_vertex and paths > 0)
            if self.credit < 0:
                break
            found = searching & self._arrived()
            for lane in range(self.lane_count):
                self.paths[lane] += found >> lane & 1
            if wants_cuts and paths and searching != found:
                self._find_cuts(problem, searching & ~found)
        return 0

    def _wanting_more(self, problem: Problem, first: int, paths: int) -> int:
        lanes = 0
        for lane in range(self.lane_count):
            wants = problem.ceiling[first + lane] > paths
            lanes |= wants << lane
        return lanes

    def _arrived(self) -> int:
        lanes = 0
        bit = 1
        for lane in range(self.lane_count):
            lanes |= self.entered[self.goal[lane]] & bit
            bit <<= 1
        return lanes

    def _search(self, lanes: int, avoids_vertices: bool) -> int:
        """Sweep to and fro until each lane has arrived, or has gone no further in a sweep after the first."""
        for v in range(self.graph.vertex_count):
            self.entered[v] = 0
        bit = 1
        for lane in range(self.lane_count):
            self.entered[self.start[lane]] |= bit
            bit <<= 1
        if avoids_vertices:
            self._find_used_vertices()
        self.trail_length = sweeps = 0
        while lanes and self.credit >= 0:
            if self.trail_length + self.graph.edge_count >= len(self.trail_arc):
                self._extend_trail()
            rising = sweeps & 1
            arc = 0 if rising else 2 * self.graph.edge_count - 1
            if avoids_vertices:
                moved = self._sweep_by_vertex(lanes, arc, 2 if rising else -2)
            else:
                moved = self._sweep_by_edge(lanes, arc, 2 if rising else -2)
            lanes = moved & ~self._arrived() if sweeps else lanes
            sweeps += 1
            self.credit -= 1 + self.graph.edge_count
        return 0

    def _sweep_by_edge(self, lanes: int, arc: int, step: int) -> int:
        """Follow every other arc from this one on. Return the lanes that went further."""
        moved = 0
        length = self.trail_length
        for _ in range(self.graph.edge_count):
            tail = self.graph.ends[arc]
            head = self.graph.ends[arc ^ 1]
            new = self.entered[tail] & self.free[arc] & lanes & ~self.entered[head]
            self.entered[head] |= new
            self.trail_arc[length] = arc
            self.trail_lanes[length] = new
            length += new != 0
            moved |= new
            arc += step
        self.trail_length = length
        return moved

    def _sweep_by_vertex(self, lanes: int, arc: int, step: int) -> int:
        moved = 0
        length = self.trail_length
        for _ in range(self.graph.edge_count):
            tail = self.graph.ends[arc]
            head = self.graph.ends[arc ^ 1]
            onward = self.passed[tail] & self.free[arc] & lanes & ~self.entered[head]
            back = self.entered[tail] & self.against[arc] & lanes & ~self.passed[head]
            new = onward | back
            self.entered[head] |= new
            self.passed[head] |= back | (onward & ~self.used[head])
            self.trail_arc[length] = arc
            self.trail_lanes[length] = new
            length += new != 0
            moved |= new
            arc += step
        self.trail_length = length
        return moved

    def _find_used_vertices(self) -> None:
        for v in range(self.graph.vertex_count):
            self.passed[v] = self.entered[v]
            self.used[v] = 0
        for arc in range(2 * self.graph.edge_count):
            self.against[arc] = coming = self.graph.alive[arc >> 1] & ~self.free[arc ^ 1]
            self.used[self.graph.ends[arc]] |= coming

    def _augment(self, lanes: int) -> None:
        """Add the paths that the last search found. Meanwhile `entered` holds where each lane stands."""
        for v in range(self.graph.vertex_count):
            self.entered[v] = 0
        bit = 1
        for lane in range(self.lane_count):
            self.entered[self.goal[lane]] |= lanes & bit
            bit <<= 1
        for index in range(self.trail_length - 1, -1, -1):
            arc = self.trail_arc[index]
            head = self.graph.ends[arc ^ 1]
            taking = self.entered[head] & self.trail_lanes[index]
            self.entered[head] ^= taking
            self.entered[self.graph.ends[arc]] |= taking
            # A path that runs against another cancels it.
            self.free[arc] &= ~(taking & self.free[arc ^ 1])
            self.free[arc ^ 1] |= taking

    def _find_cuts(self, problem: Problem, lanes: int) -> None:
        """What stopped these lanes: the arcs that lead out of their reach, and the vertices not passed."""
        for arc in range(2 * self.graph.edge_count):
            tail = self.graph.ends[arc]
            leaving = self.passed[tail] if self.by_vertex else self.entered[tail]
            stopped = lanes & leaving & self.graph.alive[arc >> 1] & ~self.entered[self.graph.ends[arc ^ 1]]
            if stopped:
                self._add_to_cuts(stopped, self.graph.origin[arc >> 1])
        for v in range(self.graph.vertex_count if self.by_vertex else 0):
            stopped = lanes & self.entered[v] & ~self.passed[v]
            if stopped:
                self._add_to_cuts(stopped, problem.origin_of_vertex(self.graph.vertex[v]))

    def _add_to_cuts(self, lanes: int, origin: int) -> None:
        lane = 0
        while lanes:
            skipped = 8 if lanes & 0xFF == 0 else 1
            if lanes & 1:
                self.cut[2 * lane + self.cut_size[lane]] = origin
                self.cut_size[lane] += 1
            lanes >>= skipped
            lane += skipped

    def _extend_trail(self) -> int:
        room = 2 * (self.trail_length + self.graph.edge_count) + 1
        self.trail_arc = extended(self.trail_arc, room)
        self.trail_lanes = extended(self.trail_lanes, room)
        return 0

    def _allocate(self) -> int:
        self.vertex_room = vertices = max(self.vertex_room, room_for(self.graph.vertex_count))
        self.edge_room = edges = max(self.edge_room, room_for(self.graph.edge_count))
        self.entered = words(vertices)
        self.passed = words(vertices)
        self.used = words(vertices)
        self.free = words(2 * edges)
        self.against = words(2 * edges)  # the lanes in which a path runs the other way along an arc
        return 0
