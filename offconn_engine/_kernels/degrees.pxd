cimport cython


@cython.final
cdef class Degrees:
    cdef Py_ssize_t room, neighbour_room
    cdef bint knows_neighbours
    cdef int[::1] degree
    cdef unsigned long long[::1] sums, squares

    cdef int clear(self, int vertices, bint knows_neighbours) except -1 nogil
    @cython.locals(squared_gap=double)
    cdef long long neighbour(self, int v, int sign) noexcept nogil
    cdef void note_neighbours(self, long long u, long long v, int step) noexcept nogil
    cdef int _allocate(self, int vertices) except -1 with gil
