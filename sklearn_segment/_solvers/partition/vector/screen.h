// Ruling out most changes before the dynamic program sees them. Included once for each instruction
// set, after its operations.
//
// At an optimal change up, take the threshold at which a row loses alike under both means. Every run
// of rows that ends at the change, within its segment, averages at most that: or moving the change
// would gain. And a short segment has its mean some margin from the threshold: or removing the change
// would. So the rows on the left, whether their segment is shorter than WINDOW or not, bound the
// threshold from below, and those on the right bound it from above. If the bounds cross, and cross
// for a change down too, no optimal model changes here.
//
// The rows between the changes that remain are pooled. That leaves a smaller, weighted problem with
// the same optimum, which can be screened again.

#include "margins.h"

constexpr int WINDOW = 8;
constexpr float UNKNOWN = std::numeric_limits<float>::quiet_NaN();  // ends a run

// What the rows on one side of a change say. A lane is a change.
struct Side {
    Floats high, low;  // the extreme means of the runs
    Floats above;      // the least threshold, if this side's segment is the lower one
    Floats below;      // the greatest, if it is the higher one
};

template <bool weighted, int step, typename Margin>
INLINE Side look(const float* totals, const float* weights, const Margin& margin) {
    constexpr float under_inverse_roots[] = {1, .707f, .577f, .5f, .447f, .408f, .377f, .353f};
    const Floats endless = floats(std::numeric_limits<float>::infinity());
    Side side = {-endless, endless, endless, -endless};
    Floats total = floats(-0.f), weight = floats(-0.f);
    UNROLL for (int k = 0; k < WINDOW; k++) {
        total += load(totals + k * step);
        if (weighted) weight += load(weights + k * step);
        const Floats mean = weighted ? total / weight : total * (1.f / (k + 1));
        const Margins gap = weighted ? margin.at(mean, weight, under_inverse_root(weight))
                                     : margin.at(mean, floats(k + 1), floats(under_inverse_roots[k]));
        side.high = higher(mean, side.high), side.low = lower(mean, side.low);
        const bool whole = k + 1 < WINDOW;  // otherwise the segment may go on
        side.above = lower(whole ? higher(mean + gap.up, side.high) : side.high, side.above);
        side.below = higher(whole ? lower(mean - gap.down, side.low) : side.low, side.below);
    }
    return side;
}

// Make the single-precision rows. A change must stay after row 0, so no run may take that in.
template <bool weighted>
INLINE void round_rows(Workspace& rows, double origin) {
    const int n = rows.size;
    const double *values = rows.values.data(), *weights = rows.weights.data();
    float* totals = rows.totals.data() + Workspace::MARGIN;
    float* rough_weights = rows.rough_weights.data() + Workspace::MARGIN;
    float* repeats = rows.repeats.data();
    for (int i = 1; i < n; i++) {
        totals[i] = float(values[i] - origin);
        repeats[i] = values[i] == values[i - 1];
    }
    for (int i = 1; weighted && i < n; i++) {
        const float weight = float(weights[i]);
        rough_weights[i] = ((weight > 1e-15f) & (weight < 1e15f)) ? weight : UNKNOWN;
        totals[i] *= rough_weights[i];
    }
    std::fill_n(totals - WINDOW, WINDOW + 1, UNKNOWN);
    std::fill_n(totals + n, WINDOW, UNKNOWN);
}

// List the rows that may start a segment, and count them.
template <bool weighted, typename Margin>
INLINE int find_firsts(Workspace& rows, const Margin margin) {
    const int n = rows.size;
    round_rows<weighted>(rows, Margin::counts_from_zero ? 0 : rows.values[n / 2]);
    const float* totals = rows.totals.data() + Workspace::MARGIN;
    const float* weights = rows.rough_weights.data() + Workspace::MARGIN;
    const float* repeats = rows.repeats.data();
    int32_t* const firsts = rows.firsts.data();
    firsts[0] = 0, firsts[1] = 1;
    int count = 2;
    for (int i = 2; i < n; i += FLOATS) {
        const Side left = look<weighted, -1>(totals + i - 1, weights + i - 1, margin);
        const Side right = look<weighted, 1>(totals + i, weights + i, margin);
        const Floats crossing = lower(left.above - right.below, right.above - left.below);
        // More than rounding can explain. After an overflow this is infinite, and nothing crosses.
        const Floats size = higher(higher(left.high, right.high), -lower(left.low, right.low));
        const Floats rounding = float(SEGMENT_SINGLE) * size + float(SEGMENT_SINGLE_FLOOR);
        const Floats excess = crossing - rounding;
        // A change between equal rows can be moved left at no cost.
        count += list_unless_positive(higher(excess, load(repeats + i)), i, firsts + count);
    }
    while (firsts[count - 1] >= n) count--;
    return count;
}

// Sums over some rows, about the value of one of them.
struct Moments {
    double origin, weight, total;
    Vec squares;
};

template <bool weighted>
INLINE Moments moments(const double* values, const double* weights, int n, double origin) {
    static constexpr double ones[] = {1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0};
    Vec weight = splat(-0.), total = splat(-0.), squares = splat(-0.);
    int i = 0;
    do {
        const double* present = ones + 8 - std::min(8, n - i);
        UNROLL for (int j = 0; j < 8; j += LANES) {
            const Vec gap = load(values + i + j) - splat(origin);
            const Vec share = load(present + j) * (weighted ? load(weights + i + j) : splat(1));
            weight += share, total += share * gap, squares += share * gap * gap;
        }
    } while ((i += 8) < n);
    return {origin, weighted ? sum(weight) : n, sum(total), squares};
}

// Pool the rows from each of `count` firsts to the next. They were taken `from` the signal, or
// from an earlier pooling.
template <bool weighted>
INLINE void pool_rows(Workspace& rows, int count, const Rows& from) {
    double *values = rows.values.data(), *weights = rows.weights.data(), *ends = rows.ends.data();
    int32_t* const firsts = rows.firsts.data();
    firsts[count] = rows.size;
    const double level = from.level, begin = double(from.begin);
    const bool own_rows = !from.ends;
    Vec squares = splat(0);
    double explained = 0;
    for (int k = 0; k < count; k++) {
        const int first = firsts[k], stop = firsts[k + 1], n = stop - first;
        const double *x = values + first, *w = weights + first;
        Moments pooled = moments<weighted>(x, w, n, x[0]);
        // The smaller the origin's share of the weight, the more digits can cancel.
        if (weighted && w[0] < pooled.weight / 256)
            pooled = moments<weighted>(x, w, n, x[std::max_element(w, w + n) - w]);
        const double shift = pooled.total / pooled.weight;
        squares += pooled.squares, explained += shift * pooled.total;
        values[k] = (pooled.origin - level) + shift, weights[k] = pooled.weight;
        ends[k] = own_rows ? begin + stop : ends[stop - 1];
    }
    rows.squares += sum(squares) - explained;
    rows.size = count;
}

template <typename Margin>
TARGET Rows screen_by(const Margin margin, Rows rows, bool allowed, Workspace& work) {
    work.take(rows);
    work.firsts[0] = 0;
    while (true) {
        const int n = work.size;
        const int count = !allowed       ? 1
                          : rows.weights ? find_firsts<true>(work, margin)
                                         : find_firsts<false>(work, margin);
        if (4 * count > 3 * n) return rows;  // too little gain to pay for the pooling
        rows.weights ? pool_rows<true>(work, count, rows) : pool_rows<false>(work, count, rows);
        rows = work.rows();
        if (3 * count > n || count < 4 * WINDOW) return rows;
    }
}

// Rows that give the same optimum: those given, or fewer in `work`. Changes may follow any of the
// given rows if `allowed`, and each one that can be removed saves the penalty. No family stands for
// the square loss.
TARGET inline Rows screen(const Rows& rows, bool allowed, double penalty, const Family* family,
                          Workspace& work) {
    if (!family || penalty == INF) return screen_by(SquareMargin(penalty), rows, allowed, work);
    if (!FamilyMargin::suits(*family, penalty)) return screen_by(SquareMargin(0), rows, allowed, work);
    return screen_by(FamilyMargin(*family, penalty), rows, allowed, work);
}
