# One convex piece of a cost function, for any MeanLoss.

from cpython.ref cimport PyObject
from libc.math cimport fabs, sqrt

from ..core.tolerances cimport SHORT_STEP, TIE
from ..losses.base cimport MeanLoss, Point


cdef struct Frame:
    # A loss, and the level from which means are counted.
    PyObject* loss
    double level


cdef struct Curve:
    # weight * partition(m) - total * natural(m) + offset; or the difference of two such
    double weight
    double total
    double offset


cdef inline Point at_mean(Frame frame, double mean) noexcept nogil:
    return (<MeanLoss>frame.loss).at_mean(frame.level, mean)


cdef inline double tie_margin(double cost, double other) noexcept nogil:
    return TIE * (fabs(cost) + fabs(other))


cdef inline Curve curve_about(const Point* own, double weight, double least) noexcept nogil:
    """The curve that is `least` at its own mean. Leaving out the terms in x alone instead would let
    one far row leave a huge offset, which drowns all later costs."""
    return Curve(
        weight, weight * own.mean, least - weight * (own.partition - own.mean * own.natural)
    )


cdef inline double cancelled(const Point* own) noexcept nogil:
    """The size of the terms that cancel in such a curve of unit weight."""
    return fabs(own.partition) + fabs(own.mean * own.natural)


cdef inline double value(Curve curve, const Point* at) noexcept nogil:
    return curve.weight * at.partition - curve.total * at.natural + curve.offset


cdef inline double slope(Curve curve, const Point* at) noexcept nogil:
    """With respect to the natural parameter, in which a curve of positive weight is convex."""
    return curve.weight * at.mean - curve.total


cdef inline Point moved(Point at, double step, double variance, double growth, bint by_mean) \
        noexcept nogil:
    """By the series to the square of a short step, over which the variance grows by `growth`. The
    step is that of the natural parameter or, `by_mean`, that of the mean over the variance."""
    cdef double shift = step * (variance + (0 if by_mean else growth / 2))
    if by_mean:
        step -= step * growth / (2 * variance)
    return Point(at.mean + shift, at.natural + step, at.partition + step * (at.mean + shift / 2))


cdef inline Point find_root(Frame frame, Curve curve, const Point* low, const Point* high,
                            double tolerance) noexcept nogil:
    """Where a curve crosses zero between two points of opposite sign.

    Each step solves the curve's quadratic model, or bisects if that would leave the bracket. The
    model is in the natural parameter or, for counts from 0, in the mean if it is straighter there.
    """
    cdef Point left = low[0], right = high[0], at = low[0]
    cdef double height = value(curve, low), other = value(curve, high)
    cdef double sign = -1 if height > 0 else 1  # of the slope at the root
    cdef double gradient, variance, growth, step
    cdef bint by_mean
    cdef int _
    if fabs(other * slope(curve, low)) < fabs(height * slope(curve, high)) or curve.total == 0:
        at, height = right, other
    for _ in range(200):
        gradient = slope(curve, &at)
        variance = (<MeanLoss>frame.loss).variance(frame.level + at.mean)
        by_mean = (
            fabs(curve.weight * at.mean) > fabs(curve.total) and at.mean > 0 and frame.level == 0
        )
        step = gradient * gradient - 2 * height * variance * (
            curve.total / at.mean if by_mean else curve.weight
        )
        step = -2 * height / (gradient + sign * sqrt(max(step, 0)))
        if fabs(step * variance) < SHORT_STEP * fabs(at.mean):
            growth = (<MeanLoss>frame.loss).variance(frame.level + at.mean + step * variance)
            growth -= variance
            if fabs(growth) < 2 * SHORT_STEP * variance:
                at = moved(at, step, variance, growth, by_mean)
                at.mean = min(max(at.mean, left.mean), right.mean)
                return at
        if by_mean and left.mean < at.mean + step * variance < right.mean:
            at = at_mean(frame, at.mean + step * variance)
        elif left.natural < at.natural + step < right.natural:
            at = (<MeanLoss>frame.loss).at_natural(frame.level, at.natural + step)
        else:
            at = at_mean(frame, (left.mean + right.mean) / 2)
        if not left.mean < at.mean < right.mean:
            return left if at.mean <= left.mean else right
        height = value(curve, &at)
        if fabs(height) <= tolerance:
            break
        if height * sign < 0:
            left = at
        else:
            right = at
    return at
