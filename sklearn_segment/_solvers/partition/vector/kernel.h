// HullLayer (see candidates.pyx) for the square loss, a block of LANES rows at a time. Included
// once for each instruction set, after its Vec, Mask and operations. It repeats that layer for
// speed, and tests/solvers/test_partitioning.py holds both to one oracle.
//
// While looking for the best model, a lane is a row of the block. While updating and pruning,
// a lane is a candidate.

#include "runs.h"

constexpr int LAST = LANES - 1;
constexpr unsigned first_lanes(int64_t n) { return (1u << (n < LANES ? n : LANES)) - 1; }

// The extreme means of the runs that end at each row and start within a model's last segment.
struct Extremes {
    Vec high, low;

    INLINE void widen(Vec mean) { high = higher(high, mean), low = lower(low, mean); }

    INLINE void widen(Mask where, Vec mean) {
        high = choose(where, higher(high, mean), high);
        low = choose(where, lower(low, mean), low);
    }
};

// The best model after each row. Candidates are offered oldest first, and so win ties.
struct Best {
    Vec cost, mean, index;
    Extremes extremes;

    INLINE void offer(Vec rival_cost, Vec rival_mean, Vec rival_index) {
        const Mask wins = less(rival_cost, cost);
        cost = lower(rival_cost, cost);
        mean = choose(wins, rival_mean, mean);
        index = choose(wins, rival_index, index);
        extremes = {choose(wins, rival_mean, extremes.high),
                    choose(wins, rival_mean, extremes.low)};
    }
};

// The cheapest way to start a segment after each row, and the segment which that ends.
struct Openings {
    Vec cost, start, link;
    Extremes extremes;
};

// Offer the live candidates and, if a change is allowed here, put them to the hull test.
template <bool sourced, bool tested>
INLINE void offer_live(Candidates& live, const Runs& heads, int n, Best& best, Openings& source) {
    const double *costs = live[COST], *means = live[MEAN], *weights = live[WEIGHT];
    const double *rows = live[ROW], *above = live[RISE_ABOVE], *below = live[FALL_BELOW];
    uint8_t *cannot_rise = live.cannot_rise.data(), *cannot_fall = live.cannot_fall.data();
    Vec index = splat(0);
    for (int64_t k = 0, size = live.size; k < size; k++, index = index + splat(1)) {
        const Runs model = merged({splat(weights[k]), splat(means[k]), splat(costs[k])}, heads);
        if (tested) {
            cannot_rise[k] = bits(at_most(model.mean, splat(above[k]))) & first_lanes(n);
            cannot_fall[k] = bits(at_most(splat(below[k]), model.mean)) & first_lanes(n);
        }
        if (tested && above[k] > -INF) {  // not frozen
            best.extremes.widen(model.mean);
            if (sourced) source.extremes.widen(less(source.start, splat(rows[k])), model.mean);
        }
        best.offer(model.squares, model.mean, index);
    }
}

// Note the runs that start after row i of the block.
template <bool sourced>
INLINE void widen(const Runs* runs, Vec rows, int i, Best& best, Openings& source) {
    const Mask later = lanes_from(i + 1);
    best.extremes.widen(later, runs[i + 1].mean);
    if (sourced)
        source.extremes.widen(both(later, less(source.start, lane(rows, i))), runs[i + 1].mean);
}

// Offer the segments that start within the block. Lane i is final once those before it are in.
template <bool sourced>
INLINE void offer_block(const Runs* runs, int n, Vec rows, int64_t first_index, Vec penalty,
                        Best& best, Openings& source) {
    // Mostly, even the best cost at the end is below that of any fresh start, so none can win.
    if (!bits(less(lower(best.cost + penalty, source.cost), lane(best.cost, n - 1)))) {
        UNROLL for (int i = 0; i < LAST; i++) widen<sourced>(runs, rows, i, best, source);
        return;
    }
    Vec index = splat(double(first_index));
    UNROLL for (int i = 0; i < LAST; i++, index = index + splat(1)) {
        if (i + 1 == n) break;
        const Mask later = lanes_from(i + 1);
        const Runs& run = runs[i + 1];
        const Vec opening = sourced ? lower(best.cost + penalty, source.cost) : best.cost + penalty;
        widen<sourced>(runs, rows, i, best, source);
        best.offer(lane(opening, i) + choose(later, run.squares, splat(INF)), run.mean, index);
    }
}

// Put each row's winner on the trail. A winner that starts within the block follows the winner of
// an earlier row or, in the lanes `from_source`, the source's.
INLINE void record_winners(Candidates& live, Vec index, Vec rows, int n, unsigned from_source,
                           Vec source_link, Trail& trail, Openings& own) {
    const int64_t first = int64_t(at(index, 0));
    if ((~bits(equal(index, lane(index, 0))) & first_lanes(n)) == 0) {
        own.link = splat(first < 0 ? -1 : live.record(first, trail));
        own.start = splat(first < 0 ? 0 : live[ROW][first]);
        return;
    }
    double winners[LANES], parents[LANES], links[LANES], starts[LANES];
    store(winners, index);
    store(parents, source_link);
    store(live[ROW] + live.size, rows);
    UNROLL for (int i = 0; i < LANES; i++) {
        const int64_t k = i < n ? int64_t(winners[i]) : -1;
        links[i] = k < 0 ? -1 : live.record(k, trail);
        starts[i] = k < 0 ? 0 : live[ROW][k];
        live[LINK][live.size + i] = unrecorded(from_source >> i & 1 ? parents[i] : links[i]);
    }
    own.link = load(links);
    own.start = load(starts);
}

// Writes back, in order, the candidates that can still be part of an optimal model.
struct Sieve {
    double* fields[N_FIELDS];
    Vec ceiling;
    int64_t kept;

    INLINE void pass(unsigned present, const Runs& model, Vec row, Vec above, Vec below, Vec link) {
        const unsigned possible = bits(less(above, splat(INF))) | bits(less(splat(-INF), below));
        const unsigned keep = present & possible & bits(at_most(model.squares, ceiling));
        const Vec values[] = {model.squares, model.mean, model.weight, row, above, below, link};
        UNROLL for (int field = 0; field < N_FIELDS; field++)
            store(fields[field] + kept, compress(keep, values[field]));
        kept += __builtin_popcount(keep);
    }
};

// The block's rows end at the signal's `rows`, and stand at `offset` in the fronts.
template <bool weighted, bool sourced>
INLINE void advance_block(Candidates& live, const Block<weighted>& block, Vec rows, int64_t offset,
                          const Entry& entry, Trail& trail, Front* front) {
    const int n = block.n;
    live.reserve(LANES);
    const bool recurs = entry.own_penalty < INF, opens = sourced || recurs;
    const Vec zero = splat(0), infinity = splat(INF), penalty = splat(entry.own_penalty);
    Runs runs[LANES];
    block.runs_from(runs);
    Vec lowest, highest;
    Runs tails = block.runs_after(lowest, highest);

    Best best = {infinity, zero, splat(-1), {zero, zero}};
    Openings source = {infinity, zero, zero, {zero, zero}};
    if (sourced) {
        const Front& from = *entry.source;
        source = {load(from.cost + offset) + splat(entry.source_penalty), load(from.start + offset),
                  load(from.link + offset), {load(from.mean + offset), load(from.mean + offset)}};
    }
    if (opens) {
        offer_live<sourced, true>(live, runs[0], n, best, source);
        offer_block<sourced>(runs, n, rows, live.size, penalty, best, source);
    } else if (front) {
        offer_live<false, false>(live, runs[0], n, best, source);
    }

    Openings next = {best.cost + penalty, zero, zero, best.extremes};
    const Mask from_source = at_most(source.cost, next.cost);
    if (recurs || front)
        record_winners(live, best.index, rows, n, sourced ? bits(from_source) : 0, source.link,
                       trail, next);
    if (front) {
        store(front->cost + offset, best.cost);
        store(front->mean + offset, best.mean);
        store(front->start + offset, next.start);
        store(front->link + offset, next.link);
    }
    if (sourced) {
        next.cost = lower(next.cost, source.cost);
        next.link = choose(from_source, source.link, next.link);
        next.extremes = {choose(from_source, source.extremes.high, next.extremes.high),
                         choose(from_source, source.extremes.low, next.extremes.low)};
    }

    // A candidate dearer than a fresh start stays dearer.
    Sieve sieve = {{}, lower(lane(next.cost, n - 1), splat(std::numeric_limits<double>::max())), 0};
    UNROLL for (int field = 0; field < N_FIELDS; field++) sieve.fields[field] = live[field];
    double* const* old = sieve.fields;
    const Runs whole = {lane(runs[0].weight, n - 1), lane(runs[0].mean, n - 1),
                        lane(runs[0].squares, n - 1)};
    for (int64_t k = 0, size = live.size; k < size; k += LANES) {
        const Runs model = {load(old[WEIGHT] + k), load(old[MEAN] + k), load(old[COST] + k)};
        Vec above = load(old[RISE_ABOVE] + k), below = load(old[FALL_BELOW] + k);
        if (opens) {
            above = choose(flagged(&live.cannot_rise[k]), infinity, above);
            below = choose(flagged(&live.cannot_fall[k]), splat(-INF), below);
        }
        sieve.pass(first_lanes(size - k), merged(model, whole), load(old[ROW] + k), above, below,
                   load(old[LINK] + k));
    }
    if (opens) {
        tails.squares = tails.squares + next.cost;
        sieve.pass(first_lanes(n), tails, rows,
                   choose(less(next.extremes.high, lowest), next.extremes.high, infinity),
                   choose(less(highest, next.extremes.low), next.extremes.low, splat(-INF)),
                   splat(unrecorded(0)) - next.link);
    }
    live.size = sieve.kept;
}

template <bool weighted, bool sourced>
TARGET void advance_rows(Candidates& live, const Rows& rows, const Entry& entry,
                         Trail& trail, Front* front) {
    const Vec level = splat(rows.level);
    int64_t t = rows.begin;
    for (; t + LANES <= rows.end; t += LANES) {
        __builtin_prefetch((const void*)(uintptr_t(rows.values + t) + 512));
        const Block<weighted> block = {load(rows.values + t) - level,
                                       weighted ? load(rows.weights + t) : splat(1), LANES};
        const Vec ends = rows.ends ? load(rows.ends + t) : splat(double(t + 1)) + lane_numbers();
        advance_block<weighted, sourced>(live, block, ends, t - rows.begin, entry, trail, front);
    }
    if (const int n = int(rows.end - t)) {
        const Block<weighted> block = {load_first(n, rows.values + t) - level,
                                       weighted ? load_first(n, rows.weights + t) : splat(1), n};
        const Vec ends =
            rows.ends ? load_first(n, rows.ends + t) : splat(double(t + 1)) + lane_numbers();
        advance_block<weighted, sourced>(live, block, ends, t - rows.begin, entry, trail, front);
    }
}

inline void advance(Candidates& live, const Rows& rows, const Entry& entry, Trail& trail,
                    Front* front) {
    using Variant = decltype(&advance);
    static constexpr Variant variants[2][2] = {
        {advance_rows<false, false>, advance_rows<false, true>},
        {advance_rows<true, false>, advance_rows<true, true>}};
    variants[rows.weights != nullptr][entry.source != nullptr](live, rows, entry, trail, front);
}
