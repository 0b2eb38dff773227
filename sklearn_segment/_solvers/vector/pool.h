// The candidates of a vector layer, and the kernels that this processor can run on them.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "layer.h"

namespace segment {

constexpr double INF = std::numeric_limits<double>::infinity();

// A candidate last segment. HullLayer, in candidates.pyx, explains the hull test.
struct Candidate {
    double cost, mean, weight;
    double rise_above, fall_below;
    double row;
    int64_t link;  // its own on the trail if `recorded`, else that of the segment before it
    bool may_rise, may_fall, frozen, recorded;
};

struct Pool {
    std::vector<Candidate> candidates;  // oldest first; only the first `size` are in use
    int64_t size = 0;

    void reserve(int64_t extra) {
        if (size + extra > int64_t(candidates.size())) candidates.resize(2 * (size + extra));
    }

    void start() {
        reserve(1);
        candidates[size++] = {0, 0, 0, -INF, INF, 0, -1, true, true, true, false};
    }

    void freeze() {
        for (int64_t k = 0; k < size; k++) {
            Candidate& c = candidates[k];
            c.rise_above = -INF;
            c.fall_below = INF;
            c.may_rise = c.may_fall = c.frozen = true;
        }
    }

    void absorb(const Pool& other) {
        reserve(other.size);
        std::copy_n(other.candidates.begin(), other.size, candidates.begin() + size);
        size += other.size;
    }
};

struct Rows {
    const double* values;
    const double* weights;  // or null
    double level;
    int64_t begin, end;
};

inline int64_t record(Candidate& c, std::vector<Link>& trail) {
    if (!c.recorded) {
        trail.push_back({int64_t(c.row), c.link});
        c.link = trail.size() - 1;
        c.recorded = true;
    }
    return c.link;
}

using Kernel = void (*)(Pool&, const Rows&, const Entry&, std::vector<Link>&, Front*);

}  // namespace segment

#if defined(__x86_64__) && defined(__GNUC__)
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"  // GCC 12 warns of its own intrinsics
#endif
#include <immintrin.h>

#include "avx2.h"
#include "avx512.h"
#endif

namespace segment {

// The kernel with that many lanes, or null if the compiler or the processor has none.
inline Kernel find_kernel(int lanes) {
#if defined(__x86_64__) && defined(__GNUC__)
    if (lanes == avx512::LANES && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq"))
        return avx512::advance;
    if (lanes == avx2::LANES && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return avx2::advance;
#endif
    return nullptr;
}

inline bool has_kernel(int lanes) { return find_kernel(lanes) != nullptr; }

inline void run_kernel(int lanes, Pool& pool, const Rows& rows, const Entry& entry,
                       std::vector<Link>& trail, Front* front) {
    find_kernel(lanes)(pool, rows, entry, trail, front);
}

}  // namespace segment
