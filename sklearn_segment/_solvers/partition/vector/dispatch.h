// The kernels that this compiler can build and this processor can run.
#pragma once

#include <array>

#include "candidates.h"
#include "workspace.h"

#ifdef __GNUC__
#define FORCE_INLINE inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")
#else
#define FORCE_INLINE inline
#define UNROLL
#endif

#include "portable.h"

// Not on Windows, where GCC does not align the stack for vectors.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define HAS_X86_KERNELS
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"  // GCC 12 warns of its own intrinsics
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <immintrin.h>

#include "avx2.h"
#include "avx512.h"
#endif

namespace segment {

enum InstructionSet { PORTABLE, AVX2, AVX512 };

inline int best_instruction_set() {
#ifdef HAS_X86_KERNELS
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return PORTABLE;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? AVX512 : AVX2;
#else
    return PORTABLE;
#endif
}

inline Rows run_screen(int instruction_set, const Rows& rows, bool allowed, double penalty,
                       const Family* family, Workspace& work) {
#ifdef HAS_X86_KERNELS
    if (instruction_set == AVX512) return avx512::screen(rows, allowed, penalty, family, work);
    if (instruction_set == AVX2) return avx2::screen(rows, allowed, penalty, family, work);
#endif
    return portable::screen(rows, allowed, penalty, family, work);
}

inline void run_kernel(int instruction_set, Candidates& live, const Rows& rows, const Entry& entry,
                       Trail& trail, Front* front) {
#ifdef HAS_X86_KERNELS
    if (instruction_set == AVX512) return avx512::advance(live, rows, entry, trail, front);
    if (instruction_set == AVX2) return avx2::advance(live, rows, entry, trail, front);
#endif
    portable::advance(live, rows, entry, trail, front);
}

}  // namespace segment
