cimport cython

cdef Py_ssize_t MOST_SPARE_BUCKETS


@cython.final
cdef class PairTable:
    cdef Py_ssize_t count, room, mask
    cdef int[::1] ends, copies, chain, bucket

    cdef void clear(self) noexcept nogil
    @cython.locals(needed=Py_ssize_t, buckets=Py_ssize_t)
    cdef int reserve(self, Py_ssize_t new_pairs) except -1 nogil
    cdef void forget_empty_pairs(self) noexcept nogil
    @cython.locals(old_count=Py_ssize_t, old=Py_ssize_t)
    cdef void _rebuild(self, int fewest_copies) noexcept nogil
    @cython.locals(is_crowded=bint, is_other=bint, pair=int)
    cdef void find_all(self, const int[::1] ends, int[::1] found, Py_ssize_t count) noexcept nogil
    cdef inline int _find(self, int lesser, int greater) noexcept nogil
    cdef inline bint _joins(self, Py_ssize_t pair, int lesser, int greater) noexcept nogil
    @cython.locals(mixed=cython.longlong)
    cdef inline Py_ssize_t _slot(self, long long lesser, long long greater) noexcept nogil
    @cython.locals(pair=Py_ssize_t, slot=Py_ssize_t)
    cdef inline int _append(self, int lesser, int greater, int copies) noexcept nogil
    cdef int _extend(self, Py_ssize_t pairs) except -1 with gil
    cdef int _allocate_buckets(self) except -1 with gil
