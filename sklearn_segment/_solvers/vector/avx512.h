// kernel.h on eight lanes.
#define TARGET __attribute__((target("avx512f,avx512dq")))

namespace segment::avx512 {

constexpr int LANES = 8;
using Vec = __m512d;
using Mask = __mmask8;

TARGET inline Vec splat(double a) { return _mm512_set1_pd(a); }
TARGET inline Vec load(const double* p) { return _mm512_loadu_pd(p); }
TARGET inline void store(double* p, Vec a) { _mm512_storeu_pd(p, a); }
TARGET inline Vec lane(Vec a, int i) { return _mm512_permutexvar_pd(_mm512_set1_epi64(i), a); }
TARGET inline Vec lower(Vec a, Vec b) { return _mm512_min_pd(a, b); }
TARGET inline Vec higher(Vec a, Vec b) { return _mm512_max_pd(a, b); }
TARGET inline Mask less(Vec a, Vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
TARGET inline Mask lanes_from(int i) { return Mask(0xFF << i); }
TARGET inline Mask both(Mask a, Mask b) { return a & b; }
TARGET inline unsigned bits(Mask m) { return m; }
TARGET inline Vec choose(Mask m, Vec yes, Vec no) { return _mm512_mask_blend_pd(m, no, yes); }

#include "kernel.h"

}  // namespace segment::avx512

#undef TARGET
