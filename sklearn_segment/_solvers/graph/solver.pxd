from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.trail cimport Trail
from ..losses.base cimport MeanLoss, Point, weight_of
from .curve cimport Curve, Frame, at_mean, curve_about
from .function cimport Function, Piece, copy, move_level, pieces_of


cdef class Solver:
    cdef MeanLoss loss
    cdef vector[Function] states
    cdef Trail trail
    cdef vector[int64_t] level_rows  # from each of these rows on, means are counted from a level
    cdef vector[double] levels
    cdef int64_t row  # the last that was looked up, with its frame and its loss
    cdef Frame frame
    cdef Point own
    cdef Curve added
    cdef int64_t work

    cdef int plan_levels(self, double bound) except -1 nogil
    cdef double level_at(self, int64_t row) noexcept nogil
    cdef int collect(self) except -1 nogil
    cdef decode(self, const Function* function)


cdef inline int add_row(Solver solver, int64_t row, const Function* function, Function* out) \
        except -1 nogil:
    """out = function + the loss of a row. They may be one."""
    if row != solver.row:
        solver.row = row
        if solver.levels.size() > 1:
            solver.frame.level = solver.level_at(row)
        solver.own = at_mean(solver.frame, solver.loss.x[row] - solver.frame.level)
        solver.added = curve_about(&solver.own, weight_of(solver.loss, row), 0)
    if out != function:
        copy(function, out)
    if out.frame.level != solver.frame.level:
        move_level(out, solver.frame.level)
    cdef Curve added = solver.added
    cdef Piece* pieces = pieces_of(out)
    cdef Py_ssize_t k
    for k in range(1, out.size):
        pieces[k].curve.weight += added.weight
        pieces[k].curve.total += added.total
        pieces[k].curve.offset += added.offset
    return pace(&solver.work, 6 * out.size)
