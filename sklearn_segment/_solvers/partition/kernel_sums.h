// Sums of a Gaussian kernel between one row and a range of others, in linear memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

namespace segment {

// exp(-a) for a from 0 to 700, within an ulp or two. It has no branch, so that loops over it vectorize.
inline double decay(double a) {
    constexpr double ROUNDER = 6755399441055744.0;  // adding it leaves a whole number in the low bits
    const double shifted = ROUNDER - a * 1.4426950408889634, k = shifted - ROUNDER;
    const double r = (-a - k * 0.6931471803691238) - k * 1.9082149292705877e-10;
    const double r2 = r * r, r4 = r2 * r2;
    const double low = (1 + r) + r2 * (1. / 2 + r * (1. / 6));
    const double middle = (1. / 24 + r * (1. / 120)) + r2 * (1. / 720 + r * (1. / 5040));
    const double high = (1. / 40320 + r * (1. / 362880)) + r2 * (1. / 3628800 + r * (1. / 39916800));
    uint64_t bits;
    std::memcpy(&bits, &shifted, 8);
    bits = (bits + 1023) << 52;
    double power;
    std::memcpy(&power, &bits, 8);
    return power * (low + r4 * (middle + r4 * (high + r4 * (1. / 479001600))));
}

// out[i] = w (1 - exp(-squared distance)) between row t and row first + i. `columns` has n_rows of
// each column in turn.
WIDEST_VECTORS static void unlikeness(const double* columns, int64_t n_rows, int n_columns,
                                      const double* weights, int64_t t, int64_t first,
                                      int64_t count, double* __restrict out) {
    for (int j = 0; j < n_columns; j++) {
        const double *x = columns + j * n_rows + first, own = columns[j * n_rows + t];
        if (j == 0)
            for (int64_t i = 0; i < count; i++) out[i] = (x[i] - own) * (x[i] - own);
        else
            for (int64_t i = 0; i < count; i++) out[i] += (x[i] - own) * (x[i] - own);
    }
    for (int64_t i = 0; i < count; i++) out[i] = out[i] < 700 ? out[i] : 700;
    for (int64_t i = 0; i < count; i++) out[i] = 1 - decay(out[i]);
    if (weights)
        for (int64_t i = 0; i < count; i++) out[i] *= weights[first + i];
}

}  // namespace segment
