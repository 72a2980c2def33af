cimport cython


@cython.final
cdef class Problem:
    cdef readonly int vertex_count, edge_count, transient_count, question_count
    cdef int vertex_room, edge_room, transient_room, question_room
    cdef readonly int[::1] name, ends, origin, born, dies, asked, label, floor, ceiling
    cdef Problem child

    cdef int reset(self, int vertices, int transients, int questions) except -1 nogil
    cdef int add_vertex(self, int name) noexcept nogil
    cdef int add_edge(self, int u, int v, int origin) except -1 nogil
    cdef int reserve_edges(self, int count) except -1 nogil
    cdef int _extend_edges(self, int count) except -1 with gil
    cdef int reserve_questions(self, int count) except -1 with gil
    cdef int make_child(self) except -1 with gil
    cdef int _allocate(self, int vertices, int transients, int questions) except -1 with gil


@cython.locals(problem=Problem)
cpdef Problem static_problem(int vertex_count, edges)
