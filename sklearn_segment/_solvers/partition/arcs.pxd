# Piecewise quadratic functions of the mean, for the loss w min((x - m)^2, threshold^2).
#
# That loss has no statistics and is not convex, so these are not the functions of `graph`. The arcs
# of one are in order and cover its domain; some may have no width.

from libc.math cimport INFINITY, copysign, fabs, sqrt
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.tolerances cimport REPRESENTATION, SAFE_SUM
from ..losses.base cimport Loss


cdef struct Arc:
    # value + weight * (m - center)^2, for means m in [low, high]
    double low
    double high
    double weight
    double center
    double value
    int64_t row  # where the segment starts
    int64_t link  # the segment before it, on the trail


ctypedef vector[Arc] Arcs


cdef struct Bottom:
    double value
    double mean
    int64_t arc  # -1 if there is none


cdef cppclass Capped:
    # The rows of a loss, and one user's count of work.
    const double* x
    const double* w
    double level, threshold, low, high
    int64_t work


cdef inline Capped capped(Loss loss, double threshold) noexcept nogil:
    cdef Capped rows
    cdef double margin = max(threshold, 1e-9 * (loss.highest - loss.lowest))
    rows.x, rows.w, rows.level, rows.threshold, rows.work = loss.x, loss.w, loss.level, threshold, 0
    rows.low, rows.high = loss.lowest - loss.level - margin, loss.highest - loss.level + margin
    return rows


cdef inline double lowest_mean(const Arc* arc) noexcept nogil:
    return min(max(arc.center, arc.low), arc.high)


cdef inline double lowest_value(const Arc* arc) noexcept nogil:
    cdef double gap = lowest_mean(arc) - arc.center
    return arc.value + arc.weight * gap * gap


cdef inline Bottom bottom_of(const Arcs* function) noexcept nogil:
    """The minimum of a function; on a tie, that of the oldest segment."""
    cdef const Arc* arcs = function.const_data()
    cdef double value, least = INFINITY
    cdef int64_t k, best = -1
    for k in range(<int64_t>function.size()):
        value = lowest_value(&arcs[k])
        if value == least and arcs[k].row < arcs[best].row:
            best = k
        best, least = k if value < least else best, min(value, least)
    return Bottom(least, lowest_mean(&arcs[best]) if best >= 0 else 0, best)


cdef inline Arc flat(const Capped* rows, double value, int64_t row, int64_t link) noexcept nogil:
    return Arc(rows.low, rows.high, 0, 0, value, row, link)


cdef inline int add(Capped* rows, const Arcs* function, const Arc* parts, size_t n_parts,
                    Arcs* out) except -1 nogil:
    """out = function + another, given as its arcs."""
    cdef size_t k, j = 0, last = n_parts - 1
    cdef Arc arc, cut
    cdef double share, gap
    out.clear()
    for k in range(function.size()):
        arc = function.const_data()[k]
        while j > 0 and parts[j - 1].high >= arc.low:
            j -= 1
        while j < last and parts[j].high < arc.low:
            j += 1
        while True:
            cut = arc
            cut.low, cut.high = max(arc.low, parts[j].low), min(arc.high, parts[j].high)
            cut.value += parts[j].value
            if parts[j].weight > 0:
                cut.weight += parts[j].weight
                share, gap = parts[j].weight / cut.weight, parts[j].center - arc.center
                cut.center = arc.center + share * gap if arc.weight > 0 else parts[j].center
                cut.value += arc.weight * share * gap * gap
            if cut.low < cut.high or arc.low == arc.high:
                out.push_back(cut)
            if j == last or parts[j].high >= arc.high:
                break
            j += 1
    return pace(&rows.work, 4 * out.size())


cdef inline size_t split_at(Arcs* function, size_t k, double mean) except? 0 nogil:
    """From arc k on, the first that starts at the mean or above it. One across it is cut in two."""
    cdef Arc* arcs = function.data()
    cdef size_t size = function.size()
    while k < size and arcs[k].high <= mean and arcs[k].low < mean:
        k += 1
    if k == size or arcs[k].low >= mean:
        return k
    cdef Arc upper = arcs[k]
    arcs[k].high = upper.low = mean
    function.insert(function.begin() + (k + 1), upper)
    return k + 1


cdef inline int add_row(Capped* rows, Arcs* function, int64_t t) except -1 nogil:
    cdef double x = rows.x[t] - rows.level, w = 1 if rows.w == NULL else rows.w[t]
    cdef double radius = max(rows.threshold, REPRESENTATION * fabs(x))  # a far row has a width too
    cdef double share, gap, cap = w * rows.threshold * rows.threshold
    cdef size_t k, first = split_at(function, 0, x - radius)
    cdef size_t stop = split_at(function, first, x + radius)
    cdef Arc* arcs = function.data()
    for k in range(first):
        arcs[k].value += cap
    for k in range(first, stop):
        share, gap = w / (arcs[k].weight + w), x - arcs[k].center
        arcs[k].value += arcs[k].weight * share * gap * gap
        arcs[k].center = arcs[k].center + share * gap if arcs[k].weight > 0 else x
        arcs[k].weight += w
    for k in range(stop, function.size()):
        arcs[k].value += cap
    return pace(&rows.work, 4 * function.size())


cdef inline int sum_rows(Capped* rows, int64_t begin, int64_t end, Arcs* out) except -1 nogil:
    """out = the loss of rows [begin, end)."""
    cdef Arcs left, right
    cdef int64_t t
    if end - begin > 8:
        sum_rows(rows, begin, (begin + end) // 2, &left)
        sum_rows(rows, (begin + end) // 2, end, &right)
        return add(rows, &left, right.data(), right.size(), out)
    out.clear()
    out.push_back(flat(rows, 0, 0, -1))
    for t in range(begin, end):
        add_row(rows, out, t)
    return 0


cdef inline int64_t block_rows(const Arcs* function) noexcept nogil:
    """So many that a pass over the function costs about as much as the work within the block."""
    return 8 + <int64_t>sqrt(3 * function.size())


cdef inline double all_capped(const Capped* rows, int64_t begin, int64_t end) noexcept nogil:
    cdef double weight = 0
    cdef int64_t t
    for t in range(begin, end):
        weight += 1 if rows.w == NULL else rows.w[t]
    return weight * rows.threshold * rows.threshold


cdef inline int list_contenders(const Arcs* before, const Arcs* after, double most,
                                Arcs* out) except -1 nogil:
    """The arcs that may hold the minimum at some row of a block, which costs `most` at most.

    Costs only rise, so such an arc starts below the minimum at the end. And they rise by the cap
    at most, so it ends below what the first minimum would if every row were capped.
    """
    cdef const Arc* old = before.const_data()
    cdef const Arc* summed = after.const_data()
    cdef double first_limit = bottom_of(after).value * (1 + SAFE_SUM)
    cdef double last_limit = (bottom_of(before).value + most) * (1 + SAFE_SUM)
    cdef size_t k, i, j = 0
    out.clear()
    for k in range(before.size()):
        if lowest_value(&old[k]) > first_limit:
            continue
        while summed[j].high < old[k].low:
            j += 1
        i = j
        while i < after.size() and summed[i].low <= old[k].high:
            if lowest_value(&summed[i]) <= last_limit:
                out.push_back(old[k])
                break
            i += 1
    return 0


cdef inline int add_rows(Capped* rows, Arcs* function, int64_t first, int64_t count, int step,
                         Bottom* bottoms) except -1 nogil:
    """Add rows first, first + step, ... and note the minimum after each.

    Nothing is pruned here, so there are as many arcs as rows. But few of them can hold a minimum
    within a block of rows. In `bottoms`, `arc` is replaced by the link of the arc.
    """
    cdef Arcs block, total, contenders
    cdef int64_t i, size, begin, done = 0
    while done < count:
        size = min(count - done, block_rows(function))
        begin = first + done if step > 0 else first - done - size + 1
        sum_rows(rows, begin, begin + size, &block)
        add(rows, function, block.data(), block.size(), &total)
        list_contenders(function, &total, all_capped(rows, begin, begin + size), &contenders)
        for i in range(done, done + size):
            add_row(rows, &contenders, first + i * step)
            bottoms[i] = bottom_of(&contenders)
            bottoms[i].arc = contenders[bottoms[i].arc].link
        function.swap(total)
        done += size
    return 0


cdef inline int lower_of(const Arcs* older, const Arcs* newer, Arcs* out) except -1 nogil:
    """The pointwise minimum of two functions. Ties go to the older."""
    cdef const Arc* a = older.const_data()
    cdef const Arc* b = newer.const_data()
    cdef const Arc* a_stop = a + older.size()
    cdef const Arc* b_stop = b + newer.size()
    cdef const Arc* last = NULL
    cdef double high
    out.clear()
    while a != a_stop or b != b_stop:
        if b == b_stop or (a != a_stop and a.low == a.high):
            last = write_arc(out, last, a, a.low, a.high)
            a += 1
        elif a == a_stop or b.low == b.high:
            last = write_arc(out, last, b, b.low, b.high)
            b += 1
        else:
            high = min(a.high, b.high)
            last = write_lower_arc(out, last, a, b, max(a.low, b.low), high)
            a += a.high == high
            b += b.high == high
    return 0


cdef inline const Arc* write_arc(Arcs* out, const Arc* last, const Arc* arc, double low,
                                 double high) except? NULL nogil:
    if arc != last:
        out.push_back(arc[0])
        out.back().low = low
    out.back().high = high
    return arc


cdef inline const Arc* write_lower_arc(Arcs* out, const Arc* last, const Arc* a, const Arc* b,
                                       double low, double high) except? NULL nogil:
    # b - a is p u^2 + 2 q u + r, with u the mean less the center of the heavier.
    cdef double origin = a.center if a.weight > b.weight else b.center
    cdef double to_a = origin - a.center, to_b = origin - b.center
    cdef double p = b.weight - a.weight, q = b.weight * to_b - a.weight * to_a
    cdef double r = (b.value - a.value) + (b.weight * to_b * to_b - a.weight * to_a * to_a)
    cdef double root, u, start = low, first = low - origin, stop = high - origin
    cdef double cuts[3]
    cdef int k
    cuts[0] = cuts[1] = cuts[2] = stop
    if q * q > p * r:
        root = -(q + copysign(sqrt(q * q - p * r), q))
        cuts[0], cuts[1] = min(root / p, r / root), max(root / p, r / root)
    for k in range(3):
        if first < min(cuts[k], stop):
            u = (first + min(cuts[k], stop)) / 2
            first = min(cuts[k], stop)
            low, start = start, high if first == stop else min(max(origin + first, start), high)
            last = write_arc(out, last, b if (p * u + 2 * q) * u + r < 0 else a, low, start)
    return last
