// How far the mean of a short segment lies from the threshold of a change beside it, at least. Part
// of screen.h; doc/exactness.md derives the bounds.

struct Margins {
    Floats up, down;  // to a threshold above the mean, and to one below it
};

struct SquareMargin {
    static constexpr bool counts_from_zero = false;
    float of_one_row;

    INLINE SquareMargin(double penalty) : of_one_row(std::min(std::sqrt(penalty) / 2, 1e30)) {}

    // `root` is at most the inverse root of the weight.
    INLINE Margins at(Floats /* mean */, Floats /* weight */, Floats root) const {
        return {of_one_row * root, of_one_row * root};
    }
};

struct FamilyMargin {
    static constexpr bool counts_from_zero = true;
    float linear, quadratic;  // of the variance, rounded down
    float fall, fall_growth;  // below a mean m, the variance falls by at most fall + fall_growth m
    float fall_upward;        // and above it by this
    float rate, rate_upward;  // four or, where the variance cannot fall, two over the penalty

    // Whether every product below stays finite.
    static bool suits(const Family& family, double penalty) {
        return penalty > 1e-9 && std::abs(family.quadratic) < 1e6;
    }

    INLINE FamilyMargin(const Family& family, double penalty) {
        const bool is_bounded = family.quadratic < 0;
        linear = family.linear * (1 - SEGMENT_SINGLE);
        quadratic = family.quadratic - SEGMENT_SINGLE * std::abs(family.quadratic);
        fall = family.linear, fall_growth = is_bounded ? 0 : 2 * family.quadratic;
        fall_upward = is_bounded ? fall : 0;
        rate = 4 / std::min(penalty, 1e20), rate_upward = is_bounded ? rate : rate / 2;
    }

    INLINE Margins at(Floats mean, Floats weight, Floats /* root */) const {
        const Floats variance =
            lower(higher((linear + quadratic * mean) * mean, floats(0)), floats(1e12f));
        const Floats load = variance * weight, steepest = fall + fall_growth * mean;
        return {variance * under_inverse_root(fall_upward * fall_upward + rate_upward * load),
                variance * under_inverse_root(steepest * steepest + rate * load)};
    }
};
