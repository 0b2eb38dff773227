// The kernel and the screen with AVX-512.
#define TARGET __attribute__((target("avx512f,avx512dq,popcnt")))
#define INLINE TARGET FORCE_INLINE

namespace segment::avx512 {

constexpr int LANES = 8;
using Vec = __m512d;
using Mask = __mmask8;

INLINE Vec splat(double a) { return _mm512_set1_pd(a); }
INLINE Vec load(const double* p) { return _mm512_loadu_pd(p); }
INLINE Vec load_first(int n, const double* p) { return _mm512_maskz_loadu_pd((1 << n) - 1, p); }
INLINE void store(double* p, Vec a) { _mm512_storeu_pd(p, a); }
// Lane i, in every lane.
INLINE Vec lane(Vec a, int i) { return _mm512_permutexvar_pd(_mm512_set1_epi64(i), a); }
INLINE double at(Vec a, int i) { return a[i]; }
INLINE Vec lower(Vec a, Vec b) { return _mm512_min_pd(a, b); }
INLINE Vec higher(Vec a, Vec b) { return _mm512_max_pd(a, b); }
INLINE Mask less(Vec a, Vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE Mask at_most(Vec a, Vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE Mask equal(Vec a, Vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
INLINE unsigned bits(Mask m) { return m; }
INLINE Vec choose(Mask m, Vec yes, Vec no) { return _mm512_mask_blend_pd(m, no, yes); }
INLINE Mask both(Mask a, Mask b) { return a & b; }
// The lanes whose bits are set come first.
INLINE Vec compress(unsigned keep, Vec a) { return _mm512_mask_compress_pd(a, keep, a); }

// The lanes whose bytes are not zero.
INLINE Mask flagged(const uint8_t* p) {
    const __m512i flags = _mm512_cvtepu8_epi64(_mm_loadl_epi64((const __m128i*)p));
    return _mm512_test_epi64_mask(flags, flags);
}

INLINE double sum(Vec a) { return _mm512_reduce_add_pd(a); }

constexpr int FLOATS = 16;
using Floats = __m512;
using Words = uint32_t __attribute__((vector_size(64)));

INLINE Floats floats(float a) { return _mm512_set1_ps(a); }
INLINE Floats load(const float* p) { return _mm512_loadu_ps(p); }
// Both give `b` where `a` is NaN.
INLINE Floats lower(Floats a, Floats b) { return _mm512_min_ps(a, b); }
INLINE Floats higher(Floats a, Floats b) { return _mm512_max_ps(a, b); }
// At most 1 / sqrt(a), and near it.
INLINE Floats under_inverse_root(Floats a) { return Floats(INVERSE_ROOT_BITS - (Words(a) >> 1)); }

// Write first + i for each lane i that is not positive, and count them.
INLINE int list_unless_positive(Floats a, int first, int32_t* out) {
    const __mmask16 listed = _mm512_cmp_ps_mask(a, floats(0), _CMP_NGT_UQ);
    constexpr Words lanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const __m512i numbers = __m512i(lanes + first);
    _mm512_storeu_si512(out, _mm512_mask_compress_epi32(numbers, listed, numbers));
    return __builtin_popcount(listed);
}

#include "kernel.h"
#include "screen.h"

}  // namespace segment::avx512

#undef INLINE
#undef TARGET
