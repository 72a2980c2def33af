cimport cython

from offconn_engine._kernels.alike cimport AlikePairs
from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.recursion cimport Recursion


cdef class WatchRecursion(Recursion):
    cdef Py_ssize_t written, waiting
    cdef int[::1] changes, latest, leader, follower, first_follower, next_follower
    cdef long long limit
    cdef AlikePairs alike

    cpdef tuple solve(self, const int[:, ::1] pairs, int moments, long long limit)
    cdef int settle(self, int label, int moment, int value) except -1 nogil
    cdef int _ask_all(self, Problem problem, const int[:, ::1] pairs, int count) except -1 nogil
    @cython.locals(length=cython.longlong)
    cdef int _solve(self, Problem problem, int since, int until) except -1 nogil
    cdef int _merge_alike(self, Problem problem, int since, int until) except -1 nogil
    @cython.locals(index=Py_ssize_t, place=Py_ssize_t)
    cdef int _copy_changes(self, Py_ssize_t written, Py_ssize_t waiting) except -1 nogil
    cdef int _descend(self, Problem problem, int since, int until) except -1 nogil
    cdef int _search(self, Problem problem, int since, int until) except -1 nogil
    cdef int _follow(self, Problem problem, int question, int moment, int until) except -1 nogil
    cdef int _extend_changes(self) except -1 with gil
