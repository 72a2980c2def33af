cimport cython


@cython.final
cdef class BlockForest:
    cdef readonly int[::1] block, head
    cdef int[::1] load, members, joined, anchor, kept
    cdef Py_ssize_t kept_count

    @cython.locals(needed=bint, is_kept=int, above=int, kept_count=Py_ssize_t)
    cdef void prune(self, int count) noexcept nogil
