cimport cython

from offconn_engine._kernels.problem cimport Problem

cdef int FOREVER


cdef class PathSearch:
    cdef long long credit
    cdef Py_ssize_t vertex_room, edge_room, trail_length, permanent
    cdef Py_ssize_t stamp, moment, start, goal, enclosed, paths_last_until
    cdef int[::1] first, arc, neighbour, life, flow, trail, seen, via, via_arc, queue, done, queued, cut

    cdef int load(self, Problem problem) except -1 nogil
    cdef int count_paths(self, Problem problem, int moment, int start, int goal, int limit) noexcept nogil
    @cython.locals(side=int)
    cdef inline bint _add_path(self, Problem problem) noexcept nogil
    cdef bint has_weak_end(self, int moment, int start, int goal, int paths) noexcept nogil
    @cython.locals(living=int)
    cdef inline bint _has_few_edges(self, int v, int most) noexcept nogil
    @cython.locals(found=int, is_open=int)
    cdef int count_short_paths(self, int moment, int start, int goal, long long most_arcs) noexcept nogil
    cdef int begin(self, Problem problem, int limit) noexcept nogil
    cdef inline void plant(self, int side, int root) noexcept nogil
    cdef void mark_root(self, int side, int root) noexcept nogil
    cdef bint expand(self, Problem problem, int side, int here) noexcept nogil
    cdef inline void _send(self, Problem problem, int arc, int side) noexcept nogil
    cdef void find_cut(self, Problem problem) noexcept nogil
    cdef int cut_lasts_until(self) noexcept nogil
    cdef bint has_reached(self, int v) noexcept nogil
    cdef int _make_room(self, int vertices, int edges) except -1 with gil
    cdef int _make_room_for_lives(self, int lives) except -1 with gil


cdef class VertexPathSearch(PathSearch):
    cdef int direct

    cdef int begin(self, Problem problem, int limit) noexcept nogil
    cdef void mark_root(self, int side, int root) noexcept nogil
    @cython.locals(is_open=bint)
    cdef bint expand(self, Problem problem, int side, int here) noexcept nogil
    cdef inline bint _reach(self, int side, int far, int near) noexcept nogil
    cdef inline void _join(self, int side, int mine, int theirs) noexcept nogil
    cdef inline void _retrace(self, int side, int node) noexcept nogil
    cdef inline void _step(self, int side, int earlier, int later) noexcept nogil
    cdef bint has_reached(self, int v) noexcept nogil
    cdef void find_cut(self, Problem problem) noexcept nogil


cdef int degree(PathSearch search, Py_ssize_t v) noexcept nogil
cdef Py_ssize_t life_of(PathSearch search, Py_ssize_t arc) noexcept nogil
cdef bint is_alive(PathSearch search, Py_ssize_t arc) noexcept nogil
cdef void rely_on(PathSearch search, Py_ssize_t arc) noexcept nogil
cdef void set_flow(PathSearch search, Py_ssize_t slot, int value) noexcept nogil
