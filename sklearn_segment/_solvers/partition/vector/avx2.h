// The kernel and the screen with AVX2. avx512.h says what the operations do.
#define TARGET __attribute__((target("avx2,fma,popcnt")))
#define INLINE TARGET FORCE_INLINE

namespace segment::avx2 {

constexpr int LANES = 4;
using Vec = __m256d;
using Mask = __m256d;

INLINE Vec splat(double a) { return _mm256_set1_pd(a); }
INLINE Vec load(const double* p) { return _mm256_loadu_pd(p); }
INLINE Vec load_first(int n, const double* p) { return Vec{p[0], p[n / 2], p[n - 1], 0}; }
INLINE void store(double* p, Vec a) { _mm256_storeu_pd(p, a); }
INLINE Vec lane(Vec a, int i) { return splat(a[i]); }
INLINE double at(Vec a, int i) { return a[i]; }
INLINE Vec lower(Vec a, Vec b) { return _mm256_min_pd(a, b); }
INLINE Vec higher(Vec a, Vec b) { return _mm256_max_pd(a, b); }
INLINE Mask less(Vec a, Vec b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
INLINE Mask at_most(Vec a, Vec b) { return _mm256_cmp_pd(a, b, _CMP_LE_OQ); }
INLINE Mask equal(Vec a, Vec b) { return _mm256_cmp_pd(a, b, _CMP_EQ_OQ); }
INLINE Mask both(Mask a, Mask b) { return _mm256_and_pd(a, b); }
INLINE unsigned bits(Mask m) { return _mm256_movemask_pd(m); }
INLINE Vec choose(Mask m, Vec yes, Vec no) { return _mm256_blendv_pd(no, yes, m); }

// For each set of lanes, their halves as the 32-bit indices that AVX2 permutes by.
struct Packings {
    int indices[16][8] = {};

    constexpr Packings() {
        for (int keep = 0; keep < 16; keep++)
            for (int half = 0, n = 0; half < 8; half++)
                if (keep >> half / 2 & 1) indices[keep][n++] = half;
    }
};

INLINE Vec compress(unsigned keep, Vec a) {
    static constexpr Packings packings;
    const __m256i from = _mm256_loadu_si256((const __m256i*)packings.indices[keep]);
    return _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(a), from));
}

INLINE Mask flagged(const uint8_t* p) {
    const __m256i flags = _mm256_cvtepu8_epi64(_mm_loadl_epi64((const __m128i*)p));
    return Mask(_mm256_cmpgt_epi64(flags, _mm256_setzero_si256()));
}

INLINE double sum(Vec a) {
    const __m128d halves = _mm256_castpd256_pd128(a) + _mm256_extractf128_pd(a, 1);
    return halves[0] + halves[1];
}

constexpr int FLOATS = 8;
using Floats = __m256;
using Words = uint32_t __attribute__((vector_size(32)));

INLINE Floats floats(float a) { return _mm256_set1_ps(a); }
INLINE Floats load(const float* p) { return _mm256_loadu_ps(p); }
INLINE Floats lower(Floats a, Floats b) { return _mm256_min_ps(a, b); }
INLINE Floats higher(Floats a, Floats b) { return _mm256_max_ps(a, b); }
INLINE Floats under_inverse_root(Floats a) { return Floats(INVERSE_ROOT_BITS - (Words(a) >> 1)); }

// For each set of eight lanes, their numbers.
struct Listings {
    uint8_t numbers[256][8] = {};

    constexpr Listings() {
        for (int listed = 0; listed < 256; listed++)
            for (int i = 0, n = 0; i < 8; i++)
                if (listed >> i & 1) numbers[listed][n++] = i;
    }
};

INLINE int list_unless_positive(Floats a, int first, int32_t* out) {
    static constexpr Listings listings;
    const int listed = _mm256_movemask_ps(_mm256_cmp_ps(a, floats(0), _CMP_NGT_UQ));
    const __m128i numbers = _mm_loadl_epi64((const __m128i*)listings.numbers[listed]);
    _mm256_storeu_si256((__m256i*)out, __m256i(Words(_mm256_cvtepu8_epi32(numbers)) + first));
    return __builtin_popcount(listed);
}

#include "kernel.h"
#include "screen.h"

}  // namespace segment::avx2

#undef INLINE
#undef TARGET
