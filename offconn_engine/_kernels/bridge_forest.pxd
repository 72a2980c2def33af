cimport cython

from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.reduction cimport Reduction


cdef class BridgeForest(Reduction):
    cdef int group_count
    cdef readonly int[::1] group
    cdef int[::1] group_top, load, anchor

    @cython.locals(starts_group=bint)
    cdef int decompose(self) except -1 nogil
    cdef int paths(self, int u, int v) noexcept nogil
    @cython.locals(stays=bint, vertices=int, edges=Py_ssize_t)
    cdef int reduce(self, Problem source, Problem target) except -1 nogil
    cdef bint keeps(self, int v) noexcept nogil
    cpdef allocate(self, int vertices, int edges)
