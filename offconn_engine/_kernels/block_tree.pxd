cimport cython

from offconn_engine._kernels.block_forest cimport BlockForest
from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.reduction cimport Reduction

cdef int UNCUT


cdef class BlockTree(Reduction):
    cdef readonly BlockForest forest

    @cython.locals(starts_block=bint, inherited=int)
    cdef int decompose(self) except -1 nogil
    @cython.locals(together=bint)
    cdef int paths(self, int u, int v) noexcept nogil
    cdef int reduce(self, Problem source, Problem target) except -1 nogil
    cdef int keep_in_block(self, Problem target, int v, int block) except -1 nogil
    cdef bint keeps(self, int v) noexcept nogil
    cpdef allocate(self, int vertices, int edges)
