cimport cython

from offconn_engine._kernels.lane_graph cimport LaneGraph, Lanes
from offconn_engine._kernels.problem cimport Problem


@cython.final
cdef class LaneSearch:
    cdef LaneGraph graph
    cdef bint by_vertex
    cdef long long credit
    cdef Py_ssize_t vertex_room, edge_room, lane_count, trail_length
    cdef int[::1] start, goal, paths, cut, cut_size, trail_arc
    cdef Lanes[::1] free, against, entered, passed, used, trail_lanes

    @cython.locals(found=Lanes, searching=Lanes, paths=int)
    cdef int count_paths(self, Problem problem, int first, int stop, bint wants_cuts) except -1 nogil
    @cython.locals(lanes=Lanes, wants=Lanes)
    cdef inline Lanes _wanting_more(self, Problem problem, int first, int paths) noexcept nogil
    @cython.locals(lanes=Lanes, bit=Lanes)
    cdef inline Lanes _arrived(self) noexcept nogil
    @cython.locals(bit=Lanes, moved=Lanes, sweeps=Py_ssize_t, arc=Py_ssize_t)
    cdef int _search(self, Lanes lanes, bint avoids_vertices) except -1 nogil
    @cython.locals(moved=Lanes, new=Lanes, length=Py_ssize_t, tail=Py_ssize_t, head=Py_ssize_t)
    cdef Lanes _sweep_by_edge(self, Lanes lanes, Py_ssize_t arc, Py_ssize_t step) noexcept nogil
    @cython.locals(moved=Lanes, new=Lanes, onward=Lanes, back=Lanes, length=Py_ssize_t, tail=Py_ssize_t, head=Py_ssize_t)
    cdef Lanes _sweep_by_vertex(self, Lanes lanes, Py_ssize_t arc, Py_ssize_t step) noexcept nogil
    @cython.locals(coming=Lanes)
    cdef inline void _find_used_vertices(self) noexcept nogil
    @cython.locals(bit=Lanes, taking=Lanes)
    cdef void _augment(self, Lanes lanes) noexcept nogil
    @cython.locals(leaving=Lanes, stopped=Lanes)
    cdef void _find_cuts(self, Problem problem, Lanes lanes) noexcept nogil
    @cython.locals(lane=Py_ssize_t, skipped=int)
    cdef inline void _add_to_cuts(self, Lanes lanes, int origin) noexcept nogil
    cdef int _extend_trail(self) except -1 with gil
    cdef int _allocate(self) except -1 with gil
