cimport cython

from offconn_engine._kernels.problem cimport Problem

cdef int INSERT, DELETE, QUERY, UNTOUCHED, FOREVER


@cython.final
cdef class Timeline:
    cdef int vertex_count, k, weight, pair_count, empty_pairs, pair_room, bucket_mask
    cdef readonly long long queries_read
    cdef bint wants_cuts
    cdef int[::1] ends, copies, newest, older, chain, bucket, degree
    cdef long long[::1] cuts
    cdef unsigned long long[::1] neighbour_sum, neighbour_squares

    @cython.locals(count=Py_ssize_t)
    cpdef load(self, const int[::1] edges)
    @cython.locals(count=int)
    cpdef int read(self, const int[::1] rows, Problem problem, bint with_queries) except? -1
    @cython.locals(row=int, op=int, u=int, v=int)
    cdef int _read(self, const int[::1] rows, int count, Problem problem, bint with_queries) noexcept nogil
    cdef inline void _ask(self, Problem problem, int moment, int u, int v) noexcept nogil
    @cython.locals(squared_gap=double)
    cdef void _cut_around(self, int vertex, long long slot) noexcept nogil
    cdef inline int _counted(self, int pair) noexcept nogil
    cdef inline void _open(self, Problem problem, int pair, int moment) noexcept nogil
    cdef int _add_permanent_edges(self, Problem problem) except -1 nogil
    @cython.locals(u=cython.longlong, v=cython.longlong)
    cdef inline void _change(self, int pair, int step) noexcept nogil
    @cython.locals(lesser=cython.longlong, greater=cython.longlong, mixed=cython.longlong)
    cdef inline int _find(self, int u, int v) noexcept nogil
    cdef _reserve(self, int new_pairs)
