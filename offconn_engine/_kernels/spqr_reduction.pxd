cimport cython

from offconn_engine._kernels.block_tree cimport BlockTree
from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.spqr_tree cimport SpqrTree

cdef int UNCUT


cdef class SpqrReduction(BlockTree):
    cdef readonly SpqrTree spqr
    cdef int[::1] load, needed, needed_child, cluster, cluster_size, hubs, joining

    cdef int decompose(self) except -1 nogil
    cdef int paths(self, int u, int v) noexcept nogil
    cdef int reduce(self, Problem source, Problem target) except -1 nogil
    cdef int outline(self, Problem source, Problem target) except -1 nogil
    cdef inline void _keep_poles(self, Problem source, Problem target, int node) noexcept nogil
    cdef int keep_in_block(self, Problem target, int v, int block) except -1 nogil
    @cython.locals(is_needed=bint, count=Py_ssize_t)
    cdef inline int _find_needed_nodes(self) noexcept nogil
    @cython.locals(quiet=bint)
    cdef inline int _place(self, Problem source, Problem target, int node) except -1 nogil
    cdef inline bint _passes_on(self, int node, int pole) noexcept nogil
    @cython.locals(count=Py_ssize_t)
    cdef inline int _fill_clusters(self, Problem target) except -1 nogil
    cdef inline int _add_to_cluster(self, Problem target, int cluster, int vertex) except -1 nogil
    cdef inline int _close_cluster(self, Problem target, int cluster) except -1 nogil
    cdef inline int _add_cycle(self, Problem source, Problem target, int node) except -1 nogil
    cdef bint keeps(self, int v) noexcept nogil
    cpdef allocate(self, int vertices, int edges)
    cdef int _allocate_nodes(self, Py_ssize_t count) except -1 with gil
