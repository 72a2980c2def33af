cimport cython


@cython.final
cdef class Shortcut:
    cdef bint is_eager
    cdef int failures, skips

    cdef void forget(self) noexcept nogil
    cdef bint is_due(self) noexcept nogil
    cdef void note(self, bint has_paid) noexcept nogil


@cython.final
cdef class Problem:
    cdef readonly int vertex_count, edge_count, transient_count, question_count
    cdef int vertex_room, edge_room, transient_room, question_room
    cdef readonly int[::1] name, ends, origin, born, dies, asked, label, floor, ceiling
    cdef int origin_count, greatest_degree
    cdef Shortcut searching, bounding
    cdef Problem child

    cdef int reset(self, int vertices, int transients, int questions) except -1 nogil
    cdef int add_vertex(self, int name) noexcept nogil
    cdef int add_edge(self, int u, int v, int origin) except -1 nogil
    cdef int origin_of_vertex(self, int v) noexcept nogil
    cdef void multiply_edges(self, Py_ssize_t times) noexcept nogil
    cdef int end_of_origin(self, int origin, int end) noexcept nogil
    cdef int reserve_edges(self, int count) except -1 nogil
    cdef int _extend_edges(self, int count) except -1 with gil
    cdef int reserve_questions(self, int count) except -1 with gil
    cdef void forget_shortcuts(self) noexcept nogil
    cdef int make_child(self) except -1 with gil
    cdef int _allocate(self, int vertices, int transients, int questions) except -1 with gil


@cython.locals(problem=Problem)
cpdef Problem static_problem(int vertex_count, edges)
