cimport cython

from offconn_engine._kernels.palm_tree cimport PalmTree
from offconn_engine._kernels.problem cimport Problem


cdef class Reduction:
    cdef readonly PalmTree tree
    cdef readonly int k
    cdef int vertex_room, edge_room
    cdef int[::1] active, image, weight

    cdef int examine(self, Problem problem, int born_by, int dies_from) except -1 nogil
    cdef int follow_tree(self) except -1 nogil
    cdef int decompose(self) except -1 nogil
    cdef int paths(self, int u, int v) noexcept nogil
    cdef inline void _weigh_subtrees(self, Problem problem) noexcept nogil
    @cython.locals(is_loose=bint, above=int)
    cdef void find_loose_ends(self, Problem problem) noexcept nogil
    cdef int reduce(self, Problem source, Problem target) except -1 nogil
    cdef int outline(self, Problem source, Problem target) except -1 nogil
    cdef bint keeps(self, int v) noexcept nogil
    cpdef allocate(self, int vertices, int edges)
    cdef int _catch_up(self) except -1 with gil


@cython.locals(first=Reduction, reduction=Reduction)
cpdef decompose_whole(Problem problem, list reductions)
@cython.locals(target=Problem)
cpdef tuple reduce_whole(Problem problem, Reduction reduction, list active)
