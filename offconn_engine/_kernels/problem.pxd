cimport cython


@cython.final
cdef class Problem:
    cdef readonly int vertex_count, edge_count, transient_count, question_count
    cdef int vertex_room, edge_room, transient_room, question_room
    cdef readonly int[::1] name, ends, origin, born, dies, asked, label, floor, ceiling
    cdef int origin_count, failed_searches, searches_to_skip
    cdef int[::1] origin_ends
    cdef Problem child

    cdef int reset(self, int vertices, int transients, int questions) except -1 nogil
    cdef int add_vertex(self, int name) noexcept nogil
    cdef int add_edge(self, int u, int v, int origin) except -1 nogil
    cdef int origin_of_vertex(self, int v) noexcept nogil
    cdef int name_origins(self, Py_ssize_t count) except -1 nogil
    cdef void multiply_edges(self, Py_ssize_t times) noexcept nogil
    cdef int end_of_origin(self, int origin, int end) noexcept nogil
    cdef int reserve_edges(self, int count) except -1 nogil
    cdef int _extend_edges(self, int count) except -1 with gil
    cdef int reserve_questions(self, int count) except -1 with gil
    cdef bint is_due_a_search(self) noexcept nogil
    cdef void note_search(self, bint succeeded) noexcept nogil
    cdef void forget_searches(self) noexcept nogil
    cdef int make_child(self) except -1 with gil
    cdef int _allocate_origins(self, Py_ssize_t count) except -1 with gil
    cdef int _allocate(self, int vertices, int transients, int questions) except -1 with gil


@cython.locals(problem=Problem)
cpdef Problem static_problem(int vertex_count, edges)
