cimport cython

from offconn_engine._kernels.ceilings cimport Ceilings
from offconn_engine._kernels.path_search cimport PathSearch, VertexPathSearch
from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.reduction cimport Reduction


cdef struct Weights:
    long long patience, lane_cost, fan_out, most_parts, steady_per_transient, dwarfing
    long long few_queries, least_search, sweep_patience, settled_share, hub_share, sparse, short_path_arcs


cdef class Recursion:
    cdef Reduction reduction
    cdef readonly Problem root
    cdef public bint cancelled
    cdef readonly long long work
    cdef PathSearch search
    cdef Ceilings ceilings
    cdef bint wants_cuts, by_vertex
    cdef Weights tuning
    cdef long long share

    cdef int settle(self, int label, int moment, int value) except -1 nogil
    cdef bint dwarfs_its_changes(self, Problem problem) noexcept nogil
    cdef int start_search(self, Problem problem, long long budget) except -1 nogil
    @cython.locals(count=int)
    cdef int lower_ceilings(self, Problem problem, int since) except -1 nogil
    cdef int narrow(self, Problem parent, int first, int stop, int since, int until) except -1 nogil
    cdef inline int _pass_questions(self, Problem parent, Problem child, int first, int stop, int since) except -1 nogil
    @cython.locals(changing=Py_ssize_t)
    cdef inline void _pass_transients(self, Problem parent, Problem child, int since, int until) noexcept nogil
    @cython.locals(count=Py_ssize_t)
    cdef inline void _drop_idle_transients(self, Problem problem) noexcept nogil
    cdef inline int _freeze(self, Problem problem, int since) except -1 nogil
    cdef void move_question(self, Problem problem, int question, int place) noexcept nogil
    cdef inline int _shrink(self, Problem parent, Problem child) except -1 nogil
