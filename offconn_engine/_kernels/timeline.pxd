cimport cython

from offconn_engine._kernels.degrees cimport Degrees
from offconn_engine._kernels.pair_table cimport PairTable
from offconn_engine._kernels.palm_tree cimport PalmTree
from offconn_engine._kernels.problem cimport Problem

cdef long long INSERT, DELETE, QUERY, FOREVER, CHUNK


@cython.locals(bits=int, in_row=int, greatest=int, queries=Py_ssize_t, row=Py_ssize_t, last=Py_ssize_t)
cpdef tuple survey(const int[:, ::1] rows)


@cython.final
cdef class Timeline:
    cdef Py_ssize_t vertex_count, k, weight, most_copies, outside_table, living_pairs, moment
    cdef readonly Py_ssize_t rows_read, moments_read, greatest_degree
    cdef bint wants_cuts, is_renumbered, is_sieved
    cdef PairTable table
    cdef Degrees degrees
    cdef const int[:, ::1] initial, ops
    cdef int[::1] position, vertex, born, chunk_ends, chunk_pair, chunk_row, chunk_op, chunk_moment
    cdef int[::1] chunk_place, chunk_born, chunk_deleted
    cdef unsigned char[::1] touched
    cdef long long[:, :, ::1] cuts

    @cython.locals(stop=Py_ssize_t, updates=Py_ssize_t, length=Py_ssize_t)
    cpdef Py_ssize_t read(self, Py_ssize_t count, Problem problem, bint with_queries) except? -1
    @cython.locals(first=Py_ssize_t, count=Py_ssize_t, edge=Py_ssize_t, u=int, v=int, touched_ends=int)
    cdef int _load(self) except -1 nogil
    @cython.locals(queries=Py_ssize_t, row=Py_ssize_t)
    cdef int _begin_block(self, Problem problem, Py_ssize_t stop, bint with_queries) except -1 nogil
    @cython.locals(updates=Py_ssize_t, row=Py_ssize_t, op=int, u=int, v=int)
    cdef Py_ssize_t _take_rows(self, Problem problem, Py_ssize_t length, bint with_queries) noexcept nogil
    @cython.locals(degree=Py_ssize_t, ceiling=Py_ssize_t)
    cdef inline void _ask(self, Problem problem, int u, int v) noexcept nogil
    cdef inline void _change_degrees(self, int u, int v, int step) noexcept nogil
    cdef int _find_pairs(self, Py_ssize_t count) except -1 nogil
    cdef inline int _renumbered(self, int v) noexcept nogil
    @cython.locals(op=int, pair=Py_ssize_t, copy=Py_ssize_t, matters=bint)
    cdef Py_ssize_t _count_copies(self, Py_ssize_t updates) noexcept nogil
    @cython.locals(index=Py_ssize_t, count=Py_ssize_t, edge=Py_ssize_t)
    cdef void _end_lives(self, Problem problem, Py_ssize_t updates) noexcept nogil
    @cython.locals(greatest_degree=int)
    cdef int _end_block(self, Problem problem) except -1 nogil
    @cython.locals(edge=Py_ssize_t, counted=Py_ssize_t, living_pairs=Py_ssize_t, others=Py_ssize_t)
    cdef Py_ssize_t _add_survivors(self, Problem problem) noexcept nogil
    @cython.locals(edge=Py_ssize_t, row=Py_ssize_t, u=int, v=int)
    cdef void _add_permanent_edges(self, Problem problem) noexcept nogil
    @cython.locals(is_loop=bint)
    cdef inline int _counted(self, Py_ssize_t pair) noexcept nogil
    cdef inline void _write_ends(self, Problem problem, Py_ssize_t edge, int u, int v) noexcept nogil
    cdef int _extend_births(self) except -1 with gil
