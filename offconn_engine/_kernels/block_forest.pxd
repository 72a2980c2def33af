cimport cython

from offconn_engine._kernels.problem cimport Problem


@cython.final
cdef class BlockForest:
    cdef readonly int[::1] block, head
    cdef int[::1] load, members, ring_end, anchor

    @cython.locals(needed=bint, kept=bint)
    cdef void prune(self, int count) noexcept nogil
    cdef int join_ring(
        self, Problem target, int block, int head, int member, int origin, int closing
    ) except -1 nogil
