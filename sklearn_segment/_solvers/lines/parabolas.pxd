# From the cost by the height at a knot, a parent, to that by the height at a later row, its child.

from libc.math cimport fabs
from libc.stdint cimport int64_t

from ..losses.base cimport MEAN, WEIGHT
from ..losses.line cimport CENTER, RESIDUAL, SLOPE, SPREAD
from ..partition.arcs cimport Arc

cdef extern from *:
    const double ENDLESS "1e300"


cdef struct Bowl:
    # The loss of the rows since a knot, under the line from height u0 + u there to v0 + v here:
    # residual + other u^2 + 2 both u v + own v^2. With the best v, it is residual + free u^2.
    double u0, v0, residual, other, both, own, free
    double lean  # 1 / both, or 0 where rounding would move the ends of a child
    bint is_wide  # enough for a knot to follow


cdef inline Bowl bowl_of(const double* stats, double start, double end, double min_distance) \
        noexcept nogil:
    # Off the best line, the rows lose weight ((1 - share) u + share v)^2 + stiffness (v - u)^2.
    cdef double span = end - start, weight = stats[WEIGHT]
    cdef double share = (stats[CENTER] - start) / span, stiffness = stats[SPREAD] / (span * span)
    cdef Bowl bowl
    bowl.u0 = stats[MEAN] - stats[SLOPE] * share * span
    bowl.v0, bowl.residual = bowl.u0 + stats[SLOPE] * span, stats[RESIDUAL]
    bowl.other = weight * (1 - share) * (1 - share) + stiffness
    bowl.both = weight * share * (1 - share) - stiffness
    bowl.own = weight * share * share + stiffness
    bowl.free, bowl.is_wide = weight * stiffness / bowl.own, span >= min_distance
    bowl.lean = 1 / bowl.both if fabs(bowl.both) > 1e-3 * bowl.own else 0
    return bowl


cdef inline double least_of(const Arc* parent, const Bowl* bowl) noexcept nogil:
    cdef double off = parent.center - bowl.u0, weight = parent.weight + bowl.free
    cdef double pull = off * bowl.free / weight, u = parent.center - pull
    u -= min(max(u, parent.low), parent.high)
    return parent.value + bowl.residual + parent.weight * off * pull + weight * u * u


cdef inline Arc child_of(const Arc* parent, const Bowl* bowl, int64_t index) noexcept nogil:
    """Over the heights here whose best height at the knot is among the parent's."""
    cdef double off = parent.center - bowl.u0, firmness = parent.weight + bowl.other
    cdef double det = (parent.weight + bowl.free) * bowl.own, pull = parent.weight * off / det
    cdef double low = -ENDLESS, high = ENDLESS, lean = bowl.lean, v
    if lean != 0 and parent.high < ENDLESS:
        v = bowl.v0 + parent.weight * off * lean
        low = v - (parent.low - bowl.u0) * firmness * lean
        high = v - (parent.high - bowl.u0) * firmness * lean
    return Arc(
        min(low, high), max(low, high), det / firmness, bowl.v0 - pull * bowl.both,
        parent.value + bowl.residual + pull * off * bowl.free * bowl.own, index, parent.link
    )


cdef inline double least_gap(const Arc* arc, const Arc* other) noexcept nogil:
    """Where both are defined. If the gap is concave, its vertex is put at an end."""
    cdef double low = max(arc.low, other.low), high = min(arc.high, other.high)
    cdef double curvature = max(arc.weight - other.weight, 1e-300)
    cdef double vertex = arc.center + (arc.center - other.center) * other.weight / curvature
    return min(
        gap(arc, other, min(max(vertex, low), high)),
        min(gap(arc, other, low), gap(arc, other, high)),
    )


cdef inline double gap(const Arc* a, const Arc* b, double at) noexcept nogil:
    cdef double to_a = at - a.center, to_b = at - b.center
    return (a.value - b.value) + (a.weight * to_a * to_a - b.weight * to_b * to_b)


cdef inline double cost_near(const Arc* arc, double at) noexcept nogil:
    cdef double off = min(max(at, arc.low), arc.high) - arc.center
    return arc.value + arc.weight * off * off


cdef inline bint may_undercut(const Arc* arc, const Arc* best, double radius, double ceiling) \
        noexcept nogil:
    """Both the ceiling and the best, which is below it within a radius of its center. Unless the
    arc is the steeper, it gains most there at an end, and elsewhere at its lowest."""
    cdef double left = min(max(best.center - radius, arc.low), arc.high)
    cdef double right = min(max(best.center + radius, arc.low), arc.high)
    return (cost_near(arc, arc.center) < ceiling) & (
        (arc.weight > best.weight)
        | (fabs(arc.center - best.center) > radius)
        | (min(gap(arc, best, left), gap(arc, best, right)) < 0)
    )
