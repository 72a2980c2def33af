cimport cython

from offconn_engine._kernels.problem cimport Problem

cdef int UNSEEN, BACKWARDS


@cython.final
cdef class PathSearch:
    cdef bint by_vertex
    cdef int vertex_room, edge_room
    cdef int[::1] first_arc, next_arc, spare, via, came_from, inflow, queue, cut

    cdef int load(self, Problem problem) except -1 nogil
    @cython.locals(alive=bint)
    cdef int count_paths(self, Problem problem, int moment, int start, int goal, int limit) noexcept nogil
    @cython.locals(new=bint)
    cdef bint _add_edge_path(self, Problem problem, int start, int goal) noexcept nogil
    cdef bint _add_vertex_path(self, Problem problem, int start, int goal) noexcept nogil
    cdef inline int _pass_entrance(self, Problem problem, int v, int seen) noexcept nogil
    cdef void find_cut(self, Problem problem, int moment) noexcept nogil
    cdef int _allocate(self, int vertices, int edges) except -1 with gil
