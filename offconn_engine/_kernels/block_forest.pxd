cimport cython


@cython.final
cdef class BlockForest:
    cdef readonly int[::1] block, head
    cdef int[::1] load, members, joined, anchor

    @cython.locals(needed=bint, kept=bint)
    cdef void prune(self, int count) noexcept nogil
