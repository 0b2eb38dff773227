// HullLayer (see candidates.pyx) for the square loss, a row at a time, for portable.h. It repeats
// that layer for speed, and the tests hold both to one oracle.

// Take one row into every candidate, and give the best of them, or -1.
inline int64_t take_row(Candidates& live, double value, double weight) {
    double *costs = live[COST], *means = live[MEAN], *weights = live[WEIGHT];
    int64_t best = -1;
    double lowest = INF;
    for (int64_t k = 0, size = live.size; k < size; k++) {
        const double before = weights[k], gap = value - means[k];
        const double step = weight / (before + weight) * gap;
        const double cost = costs[k] + before * gap * step;
        costs[k] = cost, means[k] += step, weights[k] = before + weight;
        if (cost < lowest) lowest = cost, best = k;
    }
    return best;
}

// Drop the candidates that fail a test, and add one that starts at `row`.
inline void prune_and_open(Candidates& live, const Opening& opening, double row) {
    double *costs = live[COST], *means = live[MEAN], *weights = live[WEIGHT], *rows = live[ROW];
    double *above = live[RISE_ABOVE], *below = live[FALL_BELOW], *links = live[LINK];
    double high = opening.mean, low = opening.mean;
    const auto passes = [&](int64_t k) {
        const double mean = means[k];
        if (above[k] > -INF && rows[k] > opening.start)
            high = std::max(high, mean), low = std::min(low, mean);
        return std::max(mean - above[k], below[k] - mean) > 0 && costs[k] <= opening.cost;
    };
    const int64_t size = live.size;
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
    above[kept] = high, below[kept] = low, links[kept] = unrecorded(double(opening.link));
    live.size = kept + (opening.cost < INF);
}

inline void advance(Candidates& live, const Rows& rows, const Entry& entry, Trail& trail,
                    Front* front) {
    for (int64_t t = rows.begin, i = 0; t < rows.end; t++, i++) {
        live.reserve(1);
        const double weight = rows.weights ? rows.weights[t] : 1;
        const int64_t k = take_row(live, rows.values[t] - rows.level, weight);
        Opening best = {INF, 0, 0, -1};
        if (k >= 0)
            best = {live[COST][k], live[MEAN][k], live[ROW][k], int64_t(live.record(k, trail))};
        best = publish(best, entry, front, i);
        if (entry.source || entry.own_penalty < INF)
            prune_and_open(live, best, rows.ends ? rows.ends[t] : double(t + 1));
    }
}
