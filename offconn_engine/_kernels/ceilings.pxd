cimport cython

from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.reduction cimport Reduction


@cython.final
cdef class Ceilings:
    cdef Reduction reduction
    cdef Problem union
    cdef int[::1] last_life

    @cython.locals(count=Py_ssize_t)
    cdef int examine(self, Problem problem) except -1 nogil
    cdef int ceiling(self, Problem problem, int question) noexcept nogil
    cdef int _allocate(self, int origins) except -1 with gil
