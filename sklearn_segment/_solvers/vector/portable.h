// HullLayer (see candidates.pyx) for the square loss, a row at a time, for any processor.
#pragma once

#include "pool.h"

namespace segment::portable {

struct Opening {
    double cost, mean, start, link;
};

// Take one row into every candidate, and give the best of them, or -1.
inline int64_t take_row(Pool& pool, double value, double weight) {
    double *costs = pool[COST], *means = pool[MEAN], *weights = pool[WEIGHT];
    const int64_t size = pool.size;
    // In pairs, which compilers turn into the two-lane instructions that every processor has.
    // The pool's margin takes the odd one.
    for (int64_t k = 0; k < size; k += 2) {
        double cost[2], mean[2], total[2];
        for (int j = 0; j < 2; j++) {
            const double gap = value - means[k + j];
            total[j] = weights[k + j] + weight;
            const double step = weight / total[j] * gap;
            mean[j] = means[k + j] + step;
            cost[j] = costs[k + j] + weights[k + j] * gap * step;
        }
        costs[k] = cost[0], costs[k + 1] = cost[1];
        means[k] = mean[0], means[k + 1] = mean[1];
        weights[k] = total[0], weights[k + 1] = total[1];
    }
    return size ? std::min_element(costs, costs + size) - costs : -1;
}

// Drop the candidates that fail a test, and add one that starts at `row`.
inline void prune_and_open(Pool& pool, const Opening& opening, double row) {
    double *costs = pool[COST], *means = pool[MEAN], *weights = pool[WEIGHT], *rows = pool[ROW];
    double *above = pool[RISE_ABOVE], *below = pool[FALL_BELOW], *links = pool[LINK];
    double high = opening.mean, low = opening.mean;
    int64_t kept = 0;
    for (int64_t k = 0, size = pool.size; k < size; k++) {
        const double mean = means[k];
        double rise = above[k], fall = below[k];
        if (rise > -INF && rows[k] > opening.start)
            high = std::max(high, mean), low = std::min(low, mean);
        const double rise_margin = mean - rise, fall_margin = fall - mean;
        if (std::max(rise_margin, fall_margin) <= 0 || costs[k] > opening.cost) continue;
        if (k == size - 1) {  // its first row decides which way it goes
            above[k] = rise = rise_margin > 0 ? rise : INF;
            below[k] = fall = fall_margin > 0 ? fall : -INF;
        }
        if (kept < k) {
            costs[kept] = costs[k], means[kept] = mean, weights[kept] = weights[k];
            rows[kept] = rows[k], above[kept] = rise, below[kept] = fall, links[kept] = links[k];
        }
        kept++;
    }
    costs[kept] = opening.cost, means[kept] = 0, weights[kept] = 0, rows[kept] = row;
    above[kept] = high, below[kept] = low, links[kept] = unrecorded(opening.link);
    pool.size = kept + (opening.cost < INF);
}

inline void advance(Pool& pool, const Rows& rows, const Entry& entry, std::vector<Link>& trail,
                    Front* front) {
    const Front* source = entry.source;
    for (int64_t t = rows.begin, i = 0; t < rows.end; t++, i++) {
        pool.reserve(1);
        const double weight = rows.weights ? rows.weights[t] : 1;
        const int64_t k = take_row(pool, rows.values[t] - rows.level, weight);
        Opening best = {INF, 0, 0, -1};
        if (k >= 0) best = {pool[COST][k], pool[MEAN][k], pool[ROW][k], pool.record(k, trail)};
        if (front) {
            front->cost[i] = best.cost, front->mean[i] = best.mean;
            front->start[i] = best.start, front->link[i] = best.link;
        }
        best.cost += entry.own_penalty;
        if (source && source->cost[i] + entry.source_penalty <= best.cost)
            best = {source->cost[i] + entry.source_penalty, source->mean[i], source->start[i],
                    source->link[i]};
        if (source || entry.own_penalty < INF) prune_and_open(pool, best, double(t + 1));
    }
}

}  // namespace segment::portable
