cimport cython

from offconn_engine._kernels.problem cimport Problem

ctypedef unsigned long long Lanes


@cython.final
cdef class LaneGraph:
    cdef Py_ssize_t vertex_count, edge_count, vertex_room, edge_room, moment_room, origin_room
    cdef Lanes all_lanes
    cdef int[::1] position, vertex, ends, origin
    cdef int[::1] listed, first_arc, next_arc, neighbour
    cdef Lanes[::1] alive, listed_lanes, lanes_from, lanes_of

    cdef int load(self, Problem problem, int first, int stop) except -1 nogil
    @cython.locals(lanes=Lanes, asked=Lanes, count=Py_ssize_t, moment=int)
    cdef inline void _list_edges(self, Problem problem, int first, int stop) noexcept nogil
    @cython.locals(found=Py_ssize_t, count=Py_ssize_t, unseen=Py_ssize_t, there=Py_ssize_t, is_new=bint)
    cdef inline void _sort_edges(self, Problem problem) noexcept nogil
    cdef inline void _link(self, Py_ssize_t arc, Py_ssize_t tail, int head) noexcept nogil
    cdef int _allocate(self, Py_ssize_t vertices, Py_ssize_t edges, Py_ssize_t moments, Py_ssize_t origins) except -1 with gil
