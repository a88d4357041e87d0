/* Vectors of 8 or 16 lanes, and the few operations on them that C has no operator for.
 *
 * The decoders are written once on these, and compiled for each LANES_TARGET, with NATIVE_BITS set
 * to 512, to 256, or to 0 for any CPU. All round alike, since the build fuses no multiplication
 * with an addition. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/target.h"

#pragma GCC diagnostic ignored "-Wpsabi" /* no vector is passed between files */

#if NATIVE_BITS
#include <immintrin.h>
#endif

#define KERNEL static inline LANES_TARGET
#define STEP LA_INLINE LANES_TARGET
#define SELDOM static __attribute__((noinline)) LANES_TARGET
#define ENTRY SELDOM __attribute__((flatten))

#if NATIVE_BITS && defined(NDEBUG)
#define UNROLLED(times) LA_UNROLL(times)
#else
#define UNROLLED(times) /* which only slows the build, and which a sanitizer's checks defeat */
#endif

/* A `mask` has a bit for each byte of a vector, and so for each lane in any format. */
#if NATIVE_BITS == 512
#define NATIVE(instruction) _mm512_##instruction
typedef uint64_t mask;
#else
#define NATIVE(instruction) _mm256_##instruction
typedef uint32_t mask;
#endif

enum { VECTOR_BYTES = 8 * sizeof(mask), LANES = VECTOR_BYTES / sizeof(float), MASKS = 8 };

#define EACH_LANE(lane, lanes)                                                                     \
    for (mask left_##lane = (lanes), lane; left_##lane && (lane = __builtin_ctzll(left_##lane), 1); \
         left_##lane &= left_##lane - 1)

typedef float floats __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t ints __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t words __attribute__((vector_size(VECTOR_BYTES)));
typedef mask masks __attribute__((vector_size(VECTOR_BYTES)));
typedef long long native __attribute__((vector_size(VECTOR_BYTES)));

/* Random bits come 256 at a time on every path, so that a seed gives the same noise. */
typedef uint64_t longs __attribute__((vector_size(32)));

/* A truth value in each lane's sign bit. The other bits mean nothing. */
typedef words flags;
#define SIGN 0x80000000u

STEP mask only(mask lane) { return (mask)1 << lane; }
STEP floats all(float x) { return x - (floats){0}; }
STEP floats to_floats(ints x) { return __builtin_convertvector(x, floats); }
STEP floats magnitude(floats x) { return (floats)((words)x & ~SIGN); }
STEP floats negate_if(flags where, floats x) { return (floats)((words)x ^ (where & SIGN)); }

#if NATIVE_BITS == 512

STEP mask pack(flags x) { return _mm512_movepi32_mask((native)x); }
STEP flags unpack(mask lanes) { return (flags)_mm512_movm_epi32((__mmask16)lanes); }

STEP floats pick(flags where, floats yes, floats no) {
    return _mm512_mask_blend_ps((__mmask16)pack(where), no, yes);
}

#else

/* Bit i of `lanes` as lane i's flag; `pack` undoes it. */
STEP flags unpack(mask lanes) {
    return ((words){0} + lanes) << (words){31, 30, 29, 28, 27, 26, 25, 24};
}

#endif
#if NATIVE_BITS == 256

STEP mask pack(flags x) { return (mask)_mm256_movemask_ps((floats)x); }

STEP floats pick(flags where, floats yes, floats no) {
    return _mm256_blendv_ps(no, yes, (floats)where);
}

#endif
#if NATIVE_BITS

STEP floats smaller(floats a, floats b) { return NATIVE(min_ps)(a, b); }
STEP floats larger(floats a, floats b) { return NATIVE(max_ps)(a, b); }
STEP floats square_root(floats x) { return NATIVE(sqrt_ps)(x); }
STEP flags below(floats a, floats b) { return (flags)(a < b); }
STEP bool any_bit(longs x) { return !_mm256_testz_si256((__m256i)x, (__m256i)x); }

STEP ints clip_whole(ints x, int32_t limit) {
    const native below_limit = NATIVE(min_epi32)((native)x, NATIVE(set1_epi32)(limit));
    return (ints)NATIVE(max_epi32)(below_limit, NATIVE(set1_epi32)(-limit));
}

#else

/* Compilers split arithmetic into the CPU's own vectors, but not comparisons. No lane is ever NaN
 * or infinite, so the sign of a difference serves; adding 0 turns -0 into +0. */
STEP flags below(floats a, floats b) { return (flags)(a - b + 0.f); }
STEP bool any_bit(longs x) { return x[0] | x[1] | x[2] | x[3]; }

STEP mask pack(flags x) {
    mask lanes = 0;
    for (int i = 0; i < LANES; i++) lanes |= x[i] >> 31 << i;
    return lanes;
}

STEP floats pick(flags where, floats yes, floats no) {
    words chosen = (words)((ints)where >> 31);
    return (floats)(((words)yes & chosen) | ((words)no & ~chosen));
}

STEP floats smaller(floats a, floats b) { return pick((flags)(a - b), a, b); }
STEP floats larger(floats a, floats b) { return pick((flags)(a - b), b, a); }

STEP ints clip_whole(ints x, int32_t limit) {
    x -= (x - limit) & (limit - x) >> 31;
    return x - ((x + limit) & (x + limit) >> 31);
}

STEP floats square_root(floats x) {
    for (int i = 0; i < LANES; i++) x[i] = sqrtf(x[i]);
    return x;
}

#endif

STEP floats clip(floats x, float limit) { return larger(smaller(x, all(limit)), all(-limit)); }

/* A positive normal float is mantissa * 2^exponent, with the mantissa in [1, 2). */
STEP ints exponent(floats x) { return ((ints)x >> 23) - 127; }
STEP floats mantissa(floats x) { return (floats)(((words)x & 0x007fffffu) | 0x3f800000u); }
STEP floats times_power_of_two(floats x, ints e) { return (floats)((words)x + ((words)e << 23)); }
