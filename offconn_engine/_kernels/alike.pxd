cimport cython

from offconn_engine._kernels.problem cimport Problem
from offconn_engine._kernels.reduction cimport Reduction

cdef Py_ssize_t POLES, KEY_LENGTH
cdef int NO_POLE


@cython.final
cdef class AlikePairs:
    cdef Reduction reduction
    cdef Problem outline
    cdef Py_ssize_t vertex_room, question_room, known, slots
    cdef int[::1] part, poles, image, member, keys, table

    cdef int prepare(self, Problem problem, int since, int until) except -1 nogil
    @cython.locals(mixed=cython.ulonglong, slot=Py_ssize_t, digits=int)
    cdef int classify(self, Problem problem, int question, int state) noexcept nogil
    @cython.locals(differences=int)
    cdef inline bint _same_keys(self, Py_ssize_t key, Py_ssize_t other) noexcept nogil
    cdef inline int _locate(self, int v, Py_ssize_t key) noexcept nogil
    @cython.locals(u=int, v=int, image=int)
    cdef inline void _find_parts(self, Problem problem) noexcept nogil
    cdef inline int _find(self, int v) noexcept nogil
    @cython.locals(pole=int)
    cdef inline void _find_poles(self, Problem problem) noexcept nogil
    cdef int _allocate(self, Py_ssize_t vertices, Py_ssize_t questions) except -1 with gil
