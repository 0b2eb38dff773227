// The kernel and the screen for any processor. avx512.h says what the operations do.
#define TARGET
#define INLINE FORCE_INLINE

namespace segment::portable {

#if defined(__GNUC__) && !defined(SEGMENT_NO_VECTORS)
// Sixteen bytes, as SSE2 and NEON have.
using Vec = double __attribute__((vector_size(16)));
using Floats = float __attribute__((vector_size(16)));
using Words = uint32_t __attribute__((vector_size(16)));
#else
using Vec = double;
using Floats = float;
using Words = uint32_t;
#endif

constexpr int LANES = sizeof(Vec) / sizeof(double), FLOATS = sizeof(Floats) / sizeof(float);

template <typename To>
INLINE To read(const void* p) {
    To a;
    std::memcpy(&a, p, sizeof a);
    return a;
}

INLINE Vec splat(double a) { return a - Vec{}; }
INLINE Vec load(const double* p) { return read<Vec>(p); }

INLINE double sum(Vec a) {
    const auto lanes = read<std::array<double, LANES>>(&a);
    return LANES == 1 ? lanes[0] : lanes[0] + lanes[LANES - 1];
}

INLINE Floats floats(float a) { return a - Floats{}; }
INLINE Floats load(const float* p) { return read<Floats>(p); }
INLINE Floats lower(Floats a, Floats b) { return a < b ? a : b; }
INLINE Floats higher(Floats a, Floats b) { return a > b ? a : b; }

INLINE Floats under_inverse_root(Floats a) {
    const Words halved = INVERSE_ROOT_BITS - (read<Words>(&a) >> 1);
    return read<Floats>(&halved);
}

INLINE int list_unless_positive(Floats a, int first, int32_t* out) {
    const auto lanes = read<std::array<float, FLOATS>>(&a);
    int count = 0;
    UNROLL for (int i = 0; i < FLOATS; i++) out[count] = first + i, count += !(lanes[i] > 0);
    return count;
}

#include "row_kernel.h"
#include "screen.h"

}  // namespace segment::portable

#undef INLINE
#undef TARGET
