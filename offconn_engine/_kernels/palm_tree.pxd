cimport cython

from offconn_engine._kernels.problem cimport Problem


@cython.final
cdef class PalmTree:
    cdef readonly int count, frond_count
    cdef int vertex_room, edge_room
    cdef readonly int[::1] position, vertex, parent, entry, root, low, size, frond_edge
    cdef int[::1] frond_source, frond_target, first_arc, next_arc, resume

    cdef int grow(self, Problem problem, int born_by, int dies_from) except -1 nogil
    cdef void measure_subtrees(self) noexcept nogil
    @cython.locals(living=Py_ssize_t)
    cdef void _link_arcs(self, Problem problem, int born_by, int dies_from) noexcept nogil
    cdef inline void _link(self, Py_ssize_t arc, Py_ssize_t tail) noexcept nogil
    @cython.locals(fronds=Py_ssize_t, waiting=Py_ssize_t, visited=Py_ssize_t, arc=Py_ssize_t, here=Py_ssize_t)
    cdef void _search(self, Problem problem) noexcept nogil
    cdef inline void _visit(self, int vertex, int position, int parent, int entry, int root) noexcept nogil
    cdef int _allocate(self, int vertices, int edges) except -1 with gil
