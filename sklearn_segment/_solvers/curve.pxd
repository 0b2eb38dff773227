# One convex piece of a cost function, for any MeanLoss.

from libc.math cimport fabs, sqrt

from .loss cimport MeanLoss, Point, weight_of


cdef struct Curve:
    # weight * partition(m) - total * natural(m) + offset; or the difference of two such
    double weight
    double total
    double offset


cdef inline double tie_margin(double cost, double other) noexcept nogil:
    """Costs of these sizes are tied if they are closer. Otherwise rounding would breed slivers."""
    return 1e-14 * (fabs(cost) + fabs(other))


cdef inline Curve row_curve(MeanLoss loss, Py_ssize_t row, bint squares) noexcept nogil:
    """Without its x^2, one far row would leave a huge offset that drowns all later costs."""
    cdef double weight = weight_of(loss, row)
    cdef double x = loss.x[row, 0] - loss.level
    return Curve(weight, weight * x, weight * x * x if squares else 0)


cdef inline double value(Curve curve, const Point* at) noexcept nogil:
    return curve.weight * at.partition - curve.total * at.natural + curve.offset


cdef inline double slope(Curve curve, const Point* at) noexcept nogil:
    """With respect to the natural parameter, in which a curve of positive weight is convex."""
    return curve.weight * at.mean - curve.total


cdef inline Point find_root(MeanLoss loss, Curve curve, const Point* low, const Point* high,
                            double tolerance) noexcept nogil:
    """Where a curve crosses zero between two points of opposite sign.

    Each step solves the curve's quadratic model, or bisects if that would leave the bracket. The
    model is in the mean or in the natural parameter, whichever the curve is straighter in.
    """
    cdef Point left = low[0], right = high[0], at = low[0]
    cdef double height = value(curve, low), other = value(curve, high)
    cdef double sign = -1 if height > 0 else 1  # of the slope at the root
    cdef double gradient, variance, step
    cdef bint by_mean
    cdef int _
    if fabs(other * slope(curve, low)) < fabs(height * slope(curve, high)) or curve.total == 0:
        at, height = right, other
    for _ in range(200):
        gradient, variance = slope(curve, &at), loss.variance(at.mean)
        by_mean = fabs(curve.weight * at.mean) > fabs(curve.total) and at.mean > 0
        step = gradient * gradient - 2 * height * variance * (
            curve.total / at.mean if by_mean else curve.weight
        )
        step = -2 * height / (gradient + sign * sqrt(max(step, 0)))
        if fabs(step * variance) < 1e-8 * fabs(at.mean):
            # So near that the point can be moved along its tangent.
            return Point(min(max(at.mean + step * variance, left.mean), right.mean),
                         at.natural + step, at.partition + step * at.mean)
        if by_mean and left.mean < at.mean + step * variance < right.mean:
            at = loss.at_mean(at.mean + step * variance)
        elif left.natural < at.natural + step < right.natural:
            at = loss.at_natural(at.natural + step)
        else:
            at = loss.at_mean((left.mean + right.mean) / 2)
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


cdef inline Point lowest_point(MeanLoss loss, Curve curve, const Point* left, const Point* right) \
        noexcept nogil:
    if slope(curve, left) >= 0:
        return left[0]
    if slope(curve, right) <= 0:
        return right[0]
    return loss.at_mean(curve.total / curve.weight)


cdef inline (Point, Point) domain(MeanLoss loss):
    """The least and the greatest mean that a segment can have; apart, if the signal is constant."""
    cdef double lowest = loss.values.min() - loss.level, highest = loss.values.max() - loss.level
    return loss.at_mean(lowest), loss.at_mean(highest if highest > lowest else 2 * fabs(lowest) + 1)
