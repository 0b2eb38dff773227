// Statistics of runs of rows, a run to a lane. Part of kernel.h.
//
// Runs are only ever merged, never subtracted, so a jump or a large level cancels no digits.

INLINE Vec lane_numbers() {
    static constexpr double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load(numbers);
}

INLINE Mask lanes_from(int i) { return at_most(splat(i), lane_numbers()); }
INLINE Mask lanes_before(int i) { return less(lane_numbers(), splat(i)); }

struct Runs {
    Vec weight, mean, squares;

    // Welford's update. `share` is the new row's part of the new weight.
    INLINE void add(Vec value, Vec added, Vec share) {
        const Vec gap = value - mean;
        squares = squares + weight * share * gap * gap;
        mean = mean + share * gap;
        weight = weight + added;
    }

    INLINE Vec share_of(Vec added) const {
        return added / higher(weight + added, splat(std::numeric_limits<double>::min()));
    }
};

// `b` holds some weight.
INLINE Runs merged(const Runs& a, const Runs& b) {
    const Vec weight = a.weight + b.weight, gap = b.mean - a.mean;
    const Vec step = b.weight / weight * gap;
    return {weight, a.mean + step, (a.squares + b.squares) + a.weight * gap * step};
}

// Up to LANES rows. What the lanes from n on hold, or come to hold, is never used.
template <bool weighted>
struct Block {
    Vec values, weights;
    int n;

    INLINE Vec weight_of(int i) const { return weighted ? lane(weights, i) : splat(1); }

    // Entry i gets, in each lane j >= i, the run of rows i to j.
    INLINE void runs_from(Runs* runs) const {
        static constexpr double shares[] = {0, 0, 0, 0, 0, 0, 0, 1, 1. / 2, 1. / 3, 1. / 4,
                                            1. / 5, 1. / 6, 1. / 7, 1. / 8};
        Runs run = {splat(0), values, splat(0)};
        UNROLL for (int i = LANES - 1; i >= 0; i--) {
            const Vec added = choose(lanes_from(i), weight_of(i), splat(0));
            run.add(lane(values, i), added, weighted ? run.share_of(added) : load(shares + 7 - i));
            runs[i] = run;
        }
    }

    // In each lane, the run of all later rows, and the extremes that its mean took on the way.
    INLINE Runs runs_after(Vec& lowest, Vec& highest) const {
        static constexpr double shares[] = {1. / 7, 1. / 6, 1. / 5, 1. / 4, 1. / 3, 1. / 2, 1,
                                            0, 0, 0, 0, 0, 0, 0};
        Runs run = {splat(0), splat(0), splat(0)};
        lowest = splat(INF), highest = splat(-INF);
        UNROLL for (int j = 1; j < LANES; j++) {
            if (j == n) break;
            const Vec added = choose(lanes_before(j), weight_of(j), splat(0));
            run.add(lane(values, j), added, weighted ? run.share_of(added) : load(shares + 7 - j));
            const Mask begun = lanes_before(j);
            lowest = choose(begun, lower(lowest, run.mean), lowest);
            highest = choose(begun, higher(highest, run.mean), highest);
        }
        return run;
    }
};
