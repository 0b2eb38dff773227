// HullLayer (see candidates.pyx) for the square loss, a row at a time, for portable.h.

struct Opening {
    double cost, mean, start, link;
};

// Take one row into every candidate, and give the best of them, or -1.
inline int64_t take_row(Pool& pool, double value, double weight) {
    double *costs = pool[COST], *means = pool[MEAN], *weights = pool[WEIGHT];
    int64_t best = -1;
    double lowest = INF;
    for (int64_t k = 0, size = pool.size; k < size; k++) {
        const double before = weights[k], gap = value - means[k];
        const double step = weight / (before + weight) * gap;
        const double cost = costs[k] + before * gap * step;
        costs[k] = cost, means[k] += step, weights[k] = before + weight;
        if (cost < lowest) lowest = cost, best = k;
    }
    return best;
}

// Drop the candidates that fail a test, and add one that starts at `row`.
inline void prune_and_open(Pool& pool, const Opening& opening, double row) {
    double *costs = pool[COST], *means = pool[MEAN], *weights = pool[WEIGHT], *rows = pool[ROW];
    double *above = pool[RISE_ABOVE], *below = pool[FALL_BELOW], *links = pool[LINK];
    double high = opening.mean, low = opening.mean;
    const auto passes = [&](int64_t k) {
        const double mean = means[k];
        if (above[k] > -INF && rows[k] > opening.start)
            high = std::max(high, mean), low = std::min(low, mean);
        return std::max(mean - above[k], below[k] - mean) > 0 && costs[k] <= opening.cost;
    };
    const int64_t size = pool.size;
    if (size > 0) {  // the first row of the newest decides which way it goes
        const int64_t k = size - 1;
        const double rise[] = {INF, above[k]}, fall[] = {-INF, below[k]};
        above[k] = rise[means[k] > above[k]], below[k] = fall[means[k] < below[k]];
    }
    // Mostly it is the newest few that fail, so the others need not be moved.
    int64_t kept = 0;
    while (kept < size && passes(kept)) kept++;
    for (int64_t k = kept + 1; k < size; k++) {
        const bool keep = passes(k);
        costs[kept] = costs[k], means[kept] = means[k], weights[kept] = weights[k];
        rows[kept] = rows[k], links[kept] = links[k];
        above[kept] = above[k], below[kept] = below[k];
        kept += keep;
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
        if (source || entry.own_penalty < INF)
            prune_and_open(pool, best, rows.ends ? rows.ends[t] : double(t + 1));
    }
}
