// HullLayer for the square loss, LANES rows at a time. Lane j is the state after row j of the
// block. Included once per instruction set, after that set's Vec, Mask and operations.
#define INLINE TARGET inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")

// Entry i holds, in each lane j >= i, the statistics of rows i to j of the block.
struct Runs {
    Vec weight[LANES], mean[LANES], squares[LANES];
};

// Welford's update, from the last row back, so that a jump in the block cancels no digits.
template <bool weighted>
INLINE void summarize(const double* x, const double* w, double level, Runs& runs) {
    static constexpr double RECIPROCALS[] = {0, 0,      0,      0,      0,      0,      0,     1,
                                             .5, 1. / 3, 1. / 4, 1. / 5, 1. / 6, 1. / 7, 1. / 8};
    const Vec zero = splat(0), values = load(x) - splat(level);
    Vec weight = zero, mean = values, squares = zero;
    UNROLL for (int i = LANES - 1; i >= 0; i--) {
        const Vec added = choose(lanes_from(i), splat(weighted ? w[i] : 1), zero);
        const Vec share = weighted ? added / choose(lanes_from(i), weight + added, splat(1))
                                   : load(RECIPROCALS + 7 - i);
        const Vec gap = lane(values, i) - mean;
        runs.squares[i] = squares += weight * share * gap * gap;
        runs.mean[i] = mean += share * gap;
        runs.weight[i] = weight += added;
    }
}

// The extreme averages of the runs that end at each lane and start within the last segment.
struct Reach {
    Vec high, low;

    INLINE void widen(Mask where, Vec mean) {
        high = choose(where, higher(high, mean), high);
        low = choose(where, lower(low, mean), low);
    }
};

// The best candidate in each lane. Candidates must be offered oldest first.
struct Leader {
    Vec cost, mean, index;
    Reach reach;

    INLINE void offer(Vec rival_cost, Vec rival_mean, Vec rival_index) {
        const Mask wins = less(rival_cost, cost);
        cost = lower(rival_cost, cost);
        mean = choose(wins, rival_mean, mean);
        index = choose(wins, rival_index, index);
        reach = {choose(wins, rival_mean, reach.high), choose(wins, rival_mean, reach.low)};
    }
};

// `n` rows from `first`, which stand at `offset` in the fronts. `x` and `w` hold LANES values.
template <bool weighted, bool sourced>
INLINE void advance_block(Pool& pool, const double* x, const double* w, double level,
                          int64_t first, int n, int offset, const Entry& entry,
                          std::vector<Link>& trail, Front* front) {
    pool.reserve(LANES);
    Candidate* const candidates = pool.candidates.data();
    const int64_t n_old = pool.size;
    const int last = n - 1;
    const unsigned tested = entry.allowed ? (1u << n) - 1 : 0;
    const Vec infinity = splat(INF), one = splat(1);
    double costs[LANES], means[LANES], weights[LANES];

    Runs runs;
    summarize<weighted>(x, w, level, runs);

    Vec source_cost = infinity, source_start = infinity;
    Reach source_reach = {infinity, infinity};
    if (sourced) {
        source_cost = load(entry.source->cost + offset) + splat(entry.source_penalty);
        source_start = load(entry.source->start + offset);
        source_reach.high = source_reach.low = load(entry.source->mean + offset);
    }

    // The candidates from earlier blocks.
    Leader leader = {infinity, infinity, -one, {infinity, infinity}};
    Vec index = splat(0);
    store(weights, runs.weight[0]);
    for (int64_t k = 0; k < n_old; k++, index += one) {
        Candidate& c = candidates[k];
        const Vec weight = splat(c.weight), gap = runs.mean[0] - splat(c.mean);
        const Vec shift = runs.weight[0] / (weight + runs.weight[0]) * gap;
        const Vec mean = splat(c.mean) + shift;
        const Vec cost = (splat(c.cost) + runs.squares[0]) + weight * gap * shift;
        if (!c.frozen) {
            leader.reach = {higher(leader.reach.high, mean), lower(leader.reach.low, mean)};
            if (sourced) source_reach.widen(less(source_start, splat(c.row)), mean);
            c.may_rise &= (tested & ~bits(less(splat(c.rise_above), mean))) == 0;
            c.may_fall &= (tested & ~bits(less(mean, splat(c.fall_below)))) == 0;
        }
        leader.offer(cost, mean, index);
        store(costs, cost);
        store(means, mean);
        c.cost = costs[last];
        c.mean = means[last];
        c.weight += weights[last];
    }

    // The candidates that start in this block. Lane i is final once those before it are offered.
    const bool opens = sourced || entry.own_penalty < INF;
    unsigned from_source = 0;
    double opening_cost = INF;
    UNROLL for (int i = 0; i < LANES; i++) {
        if (!opens || i == n) break;
        Vec opening = leader.cost + splat(entry.own_penalty);
        Reach reach = leader.reach;
        if (sourced) {
            const Mask own = less(opening, source_cost);
            from_source = ~bits(own);
            opening = lower(opening, source_cost);
            reach = {choose(own, reach.high, source_reach.high),
                     choose(own, reach.low, source_reach.low)};
        }
        opening = lane(opening, i);
        reach = {lane(reach.high, i), lane(reach.low, i)};
        opening_cost = opening[0];
        Candidate& c = candidates[n_old + i];
        c = {opening_cost, 0,  0,    reach.high[0], reach.low[0], double(first + i + 1),
             -1,           true, true, false,         false};
        if (i + 1 == LANES || i == last) break;

        const Mask later = lanes_from(i + 1);
        const Vec mean = runs.mean[i + 1];
        const Vec cost = opening + choose(later, runs.squares[i + 1], infinity);
        leader.reach.widen(later, mean);
        if (sourced) source_reach.widen(both(later, less(source_start, splat(c.row))), mean);
        leader.offer(cost, mean, index);
        index += one;
        c.may_rise = (tested & bits(later) & ~bits(less(reach.high, mean))) == 0;
        c.may_fall = (tested & bits(later) & ~bits(less(mean, reach.low))) == 0;
        c.cost = cost[last];
        c.mean = mean[last];
        c.weight = runs.weight[i + 1][last];
    }

    // Put the winners on the trail, and link each new candidate to the segment before it.
    double winners[LANES];
    store(winners, leader.index);
    if (front) {
        store(front->cost + offset, leader.cost);
        store(front->mean + offset, leader.mean);
    }
    UNROLL for (int i = 0; i < LANES; i++) {
        if (i == n) break;
        const bool follows_source = sourced && (from_source >> i & 1);
        int64_t link = -1;
        double start = 0;
        if (winners[i] >= 0 && (front || (opens && !follows_source))) {
            Candidate& winner = candidates[int64_t(winners[i])];
            link = record(winner, trail);
            start = winner.row;
        }
        if (front) {
            front->link[offset + i] = link;
            front->start[offset + i] = start;
        }
        candidates[n_old + i].link = follows_source ? entry.source->link[offset + i] : link;
    }

    if (!entry.allowed) return;
    const double ceiling = std::min(opening_cost, std::numeric_limits<double>::max());
    int64_t kept = 0;
    for (int64_t k = 0; k < n_old + (opens ? n : 0); k++) {
        const Candidate c = candidates[k];
        candidates[kept] = c;
        kept += (c.may_rise | c.may_fall) & (c.cost <= ceiling);
    }
    pool.size = kept;
}

template <bool weighted, bool sourced>
TARGET void advance_rows(Pool& pool, const Rows& rows, const Entry& entry,
                         std::vector<Link>& trail, Front* front) {
    int64_t t = rows.begin;
    for (; t + LANES <= rows.end; t += LANES)
        advance_block<weighted, sourced>(pool, rows.values + t, weighted ? rows.weights + t : nullptr,
                                         rows.level, t, LANES, t - rows.begin, entry, trail, front);
    if (t == rows.end) return;
    double x[LANES], w[LANES];
    for (int i = 0; i < LANES; i++) {
        x[i] = rows.values[std::min(t + i, rows.end - 1)];
        w[i] = weighted ? rows.weights[std::min(t + i, rows.end - 1)] : 1;
    }
    advance_block<weighted, sourced>(pool, x, w, rows.level, t, rows.end - t, t - rows.begin, entry,
                                     trail, front);
}

inline void advance(Pool& pool, const Rows& rows, const Entry& entry, std::vector<Link>& trail,
                    Front* front) {
    const Kernel variants[2][2] = {{advance_rows<false, false>, advance_rows<false, true>},
                                   {advance_rows<true, false>, advance_rows<true, true>}};
    variants[rows.weights != nullptr][entry.source != nullptr](pool, rows, entry, trail, front);
}

#undef INLINE
#undef UNROLL
