cimport cython

from offconn_engine._kernels.block_forest cimport BlockForest
from offconn_engine._kernels.bridge_forest cimport BridgeForest
from offconn_engine._kernels.problem cimport Problem

cdef int NO_PATH_YET


cdef class Cactus(BridgeForest):
    cdef BlockForest forest
    cdef int node_count
    cdef readonly int[::1] node
    cdef int[::1] node_top, node_image, closing, bridge_above, listed
    cdef int[::1] absorber, degree, path, first_arrival, next_arrival

    @cython.locals(count=int)
    cdef int decompose(self) except -1 nogil
    cdef inline void _absorb_and_eject(self) noexcept nogil
    cdef inline int _absorb(self, int ancestor, int v) noexcept nogil
    @cython.locals(connected=bint)
    cdef int paths(self, int u, int v) noexcept nogil
    @cython.locals(needed=Py_ssize_t)
    cdef int reduce(self, Problem source, Problem target) except -1 nogil
    @cython.locals(count=Py_ssize_t)
    cdef inline void _find_cycles(self) noexcept nogil
    cdef inline void _close_cycle(self, int last, int head, int edge) noexcept nogil
    cdef bint keeps(self, int v) noexcept nogil
    cpdef allocate(self, int vertices, int edges)
