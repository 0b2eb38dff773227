// kernel.h on four lanes.
#define TARGET __attribute__((target("avx2,fma")))

namespace segment::avx2 {

constexpr int LANES = 4;
using Vec = __m256d;
using Mask = __m256d;

TARGET inline Vec splat(double a) { return _mm256_set1_pd(a); }
TARGET inline Vec load(const double* p) { return _mm256_loadu_pd(p); }
TARGET inline void store(double* p, Vec a) { _mm256_storeu_pd(p, a); }
TARGET inline Vec lane(Vec a, int i) { return splat(a[i]); }
TARGET inline Vec lower(Vec a, Vec b) { return _mm256_min_pd(a, b); }
TARGET inline Vec higher(Vec a, Vec b) { return _mm256_max_pd(a, b); }
TARGET inline Mask less(Vec a, Vec b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
TARGET inline Mask lanes_from(int i) { return less(splat(i), _mm256_setr_pd(1, 2, 3, 4)); }
TARGET inline Mask both(Mask a, Mask b) { return _mm256_and_pd(a, b); }
TARGET inline unsigned bits(Mask m) { return _mm256_movemask_pd(m); }
TARGET inline Vec choose(Mask m, Vec yes, Vec no) { return _mm256_blendv_pd(no, yes, m); }

#include "kernel.h"

}  // namespace segment::avx2

#undef TARGET
