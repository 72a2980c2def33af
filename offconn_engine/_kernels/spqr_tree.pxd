cimport cython

from offconn_engine._kernels.palm_tree cimport PalmTree

cdef int CYCLE, BOND, RIGID, NOWHERE

cdef int item_of(int edge) noexcept nogil


@cython.final
cdef class SpqrTree:
    cdef readonly int count
    cdef readonly int[::1] home, kind, parent, merged, source, target
    cdef int[::1] before, entering, last_item, last_vertex
    cdef int[::1] second_low, first_link, next_link, link_rank, sorted_links, rank_end
    cdef Py_ssize_t height, pieces
    cdef int[::1] stack_item, stack_source, stack_target
    cdef int[::1] piece_start, piece_top, piece_bottom, first_piece, first_return

    @cython.locals(same=bint)
    cdef int build(self, PalmTree tree) except -1 nogil
    cdef int edge_of(self, int item) noexcept nogil
    cdef bint is_cycle(self, int node) noexcept nogil
    cdef bint is_rigid(self, int node) noexcept nogil
    cdef bint inseparable(self, int u, int v) noexcept nogil
    cdef inline bint _ties(self, int u, int v) noexcept nogil
    cdef void _find_second_lows(self, PalmTree tree) noexcept nogil
    @cython.locals(rank=int, link=int)
    cdef void _sort_links(self, PalmTree tree) noexcept nogil
    cdef int _split_block(self, PalmTree tree, int first) except -1 nogil
    cdef inline int _close_paths(self, int upper, int first_piece) except -1 nogil
    cdef inline int _leave_child(self, int child, int parent, int low) except -1 nogil
    cdef inline int _close_subtree(self, int piece, int source, int target) except -1 nogil
    cdef inline int _land(self) except -1 nogil
    cdef inline int _close(self, int kind, int piece, int source, int target) except -1 nogil
    cdef inline int _last_item(self, int place) noexcept nogil
    cdef inline int _last_vertex(self, int place) noexcept nogil
    cdef inline void _push(self, int item, int source, int target) noexcept nogil
    cdef int _extend_nodes(self) except -1 with gil
    cdef int _extend_pieces(self) except -1 with gil
