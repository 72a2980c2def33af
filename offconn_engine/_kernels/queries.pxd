cimport cython

from offconn_engine._kernels.lane_search cimport LaneSearch
from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.recursion cimport Recursion

cdef long long LANES, UNLIMITED


cdef class QueryRecursion(Recursion):
    cdef LaneSearch lanes
    cdef Py_ssize_t first
    cdef bint has_hubs
    cdef unsigned char[::1] answers
    cdef long long[:, :, ::1] cuts

    cdef int settle(self, int label, int moment, int value) except -1 nogil
    @cython.locals(first=int)
    cdef int _solve_root(self, Problem root) except -1 nogil
    @cython.locals(is_long=bint, asked=cython.longlong, first=int, splitting=cython.longlong, budget=cython.longlong)
    cdef int _solve(self, Problem problem) except -1 nogil
    cdef inline long long _cost_in_lanes(self, Problem problem, long long queries) noexcept nogil
    @cython.locals(count=cython.longlong)
    cdef int _split(self, Problem problem, int first, int fewest_parts) except -1 nogil
    cdef int _descend(self, Problem problem, int first, int stop) except -1 nogil
    cdef int _search(self, Problem problem, long long budget) except -1 nogil
    @cython.locals(count=cython.longlong)
    cdef int _sweep(self, Problem problem, int first, long long splitting) except -1 nogil
    cdef inline void _write_cut(self, Py_ssize_t query, int index, int origin) noexcept nogil
    @cython.locals(size=int)
    cdef inline void _tidy_cuts(self) noexcept nogil
    @cython.locals(written=int)
    cdef inline int _keep_inner_vertices(self, Py_ssize_t query, int size, int start, int goal) noexcept nogil
