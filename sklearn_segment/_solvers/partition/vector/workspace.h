// The rows that screen.h works on and leaves behind.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

#include "partition/layer.h"

namespace segment {

// Halving the bits of a float halves its logarithm, nearly. Taken from these, they give between 93%
// and 100% of its inverse square root.
constexpr uint32_t INVERSE_ROOT_BITS = 0x5f2f0000;

// An exponential family whose variance at the mean m is (linear + quadratic m) m.
struct Family {
    double linear, quadratic;
};

struct Workspace {
    // Vectors are read and written up to this far outside the rows.
    static constexpr int MARGIN = 32;

    int size = 0;
    std::vector<double> values, weights, ends;  // as in Rows
    double squares = 0;  // of the rows taken, about the means that now stand for them

    std::vector<float> totals, rough_weights, repeats;  // for the test, in single precision
    std::vector<int32_t> firsts;                        // the rows before which a change may be

    void take(const Rows& rows) {
        size = int(rows.end - rows.begin), squares = 0;
        if (const size_t room = size + 2 * MARGIN; room > values.size()) {
            for (auto* each : {&values, &weights, &ends}) each->resize(room);
            for (auto* each : {&totals, &rough_weights, &repeats}) each->resize(room);
            firsts.resize(room);
        }
        std::copy_n(rows.values + rows.begin, size, values.data());
        if (rows.weights) std::copy_n(rows.weights + rows.begin, size, weights.data());
    }

    Rows rows() const { return {values.data(), weights.data(), ends.data(), 0, 0, size}; }
};

}  // namespace segment
