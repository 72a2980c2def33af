cimport cython

from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.recursion cimport Recursion

cdef long long FEW_QUERIES, MOST_PARTS, STEADY_PER_TRANSIENT, UNLIMITED


cdef class QueryRecursion(Recursion):
    cdef unsigned char[::1] answers
    cdef long long[::1] cuts

    cdef int settle(self, int label, int moment, int value) except -1 nogil
    @cython.locals(is_long=bint)
    cdef int _solve(self, Problem problem) except -1 nogil
    @cython.locals(count=cython.longlong)
    cdef int _split(self, Problem problem, int first, int fewest_parts) except -1 nogil
    cdef int _descend(self, Problem problem, int first, int stop) except -1 nogil
    cdef int _search(self, Problem problem) except -1 nogil
    cdef inline void _tidy_vertex_cut(self, Py_ssize_t slot, int size, int start, int goal) noexcept nogil
    cdef inline void _tidy_cuts(self) noexcept nogil
    cdef inline void _write_cut(self, Py_ssize_t slot, int origin) noexcept nogil
