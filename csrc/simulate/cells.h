/* A vector with one number of each frame, in any of the decoders' formats. The format is always a
 * constant. In a mask of lanes, a 16-bit lane has the bit of its higher byte. */
#pragma once

#include "simulate/lanes.h"

typedef enum { BYTES, SHORTS, SINGLES } format; /* whole numbers of 8 or 16 bits, or floats */

typedef uint16_t cells __attribute__((vector_size(VECTOR_BYTES)));

STEP mask usable_lanes(format f) {
    return f == BYTES ? ~(mask)0 : f == SHORTS ? (mask)0xaaaaaaaaaaaaaaaau : only(LANES) - 1;
}

/* These take whole numbers only. */

STEP cells each(int32_t x, format f) {
    return (cells){0} + (uint16_t)(f == SHORTS ? x : (x & 255) * 257);
}

STEP int32_t cell(const cells *x, uint32_t lane, format f) {
    return f == SHORTS ? (int16_t)(*x)[lane / 2] : ((const int8_t *)x)[lane];
}

STEP void set_cell(cells *x, uint32_t lane, int32_t value, format f) {
    if (f == SHORTS) (*x)[lane / 2] = (uint16_t)value;
    else ((int8_t *)x)[lane] = (int8_t)value;
}

/* (x * factor + 128) / 256, for x >= 0 and a factor up to 256. */
STEP cells times_fraction(cells x, cells factor, format f) {
    cells low = ((x & 255) * factor + 128) >> 8, high = (x >> 8) * factor;
    return low + (f == SHORTS ? high : (high + 128) & 0xff00);
}

#if NATIVE_BITS

#define WHOLE(name, instruction, portable)                                                         \
    STEP cells name(cells a, cells b, format f) {                                                  \
        return (cells)(f == SHORTS ? NATIVE(instruction##16)((native)a, (native)b)                 \
                                   : NATIVE(instruction##8)((native)a, (native)b));                \
    }
#define ANY(name, instruction, portable, on_floats)                                                \
    WHOLE(whole_##name, instruction, )                                                             \
    STEP cells name(cells a, cells b, format f) {                                                  \
        return f == SINGLES ? (cells)NATIVE(instruction##32)((native)a, (native)b)                 \
                            : whole_##name(a, b, f);                                               \
    }

/* By the low four bits of each byte, in a table that fills each 16 bytes of a vector. */
STEP cells looked_up(cells table, cells x) {
    return (cells)NATIVE(shuffle_epi8)((native)table, (native)x);
}

STEP cells whole_size(cells x, format f) {
    return (cells)(f == SHORTS ? NATIVE(abs_epi16)((native)x) : NATIVE(abs_epi8)((native)x));
}

WHOLE(wide_sum, adds_epi, )
WHOLE(wide_difference, subs_epi, )

#else

/* Plain loops, which compilers turn into the CPU's own vectors. */
#define LANE_BY_LANE(type, portable)                                                               \
    {                                                                                              \
        union { cells all; type at[sizeof(cells) / sizeof(type)]; } p = {a}, q = {b};              \
        for (size_t i = 0; i < sizeof(cells) / sizeof(type); i++) {                                \
            const type x = p.at[i], y = q.at[i];                                                   \
            p.at[i] = (type)(portable);                                                            \
        }                                                                                          \
        return p.all;                                                                              \
    }
#define WHOLE(name, instruction, portable)                                                         \
    STEP cells name(cells a, cells b, format f) {                                                  \
        if (f == SHORTS) LANE_BY_LANE(int16_t, portable)                                           \
        LANE_BY_LANE(int8_t, portable)                                                             \
    }
/* Compilers leave such a loop over floats scalar, so those have a function in lanes.h. */
#define ANY(name, instruction, portable, on_floats)                                                \
    STEP cells name(cells a, cells b, format f) {                                                  \
        if (f == SINGLES) return (cells)on_floats((floats)a, (floats)b);                           \
        if (f == SHORTS) LANE_BY_LANE(int16_t, portable)                                           \
        LANE_BY_LANE(uint8_t, portable)                                                            \
    }

#endif

/* For sizes. Floats that are not negative have the same order as their bits. */
ANY(lesser, min_epu, x < y ? x : y, smaller)
ANY(greater, max_epu, x > y ? x : y, larger)

WHOLE(lower, min_epi, x < y ? x : y)
WHOLE(higher, max_epi, x > y ? x : y)
WHOLE(minus, sub_epi, x - y)
WHOLE(excess, subs_epu, x > y ? x - y : 0) /* for sizes */

/* Each path has these. A lane of `where`, or of what `same` returns, is all ones or all zeros.
 * `times_sign` negates a where b is negative. */
#if NATIVE_BITS == 512

STEP mask top_bits(cells x) { return _mm512_movepi8_mask((native)x); }
STEP cells either(cells where, cells yes, cells no) { return no ^ (where & (yes ^ no)); }

#define IF_SAME(bits)                                                                              \
    (cells) _mm512_mask_blend_epi##bits(_mm512_cmpeq_epi##bits##_mask((native)a, (native)b),       \
                                        (native)no, (native)yes)
STEP cells if_same(cells a, cells b, cells yes, cells no, format f) {
    return f == BYTES ? IF_SAME(8) : f == SHORTS ? IF_SAME(16) : IF_SAME(32);
}

STEP cells same(cells a, cells b, format f) { return if_same(a, b, ~(cells){0}, (cells){0}, f); }

#define TIMES_SIGN(bits)                                                                           \
    (cells) _mm512_mask_sub_epi##bits((native)a, _mm512_movepi##bits##_mask((native)b),            \
                                      (native){0}, (native)a)
STEP cells times_sign(cells a, cells b, format f) {
    return f == BYTES ? TIMES_SIGN(8) : TIMES_SIGN(16);
}

#elif NATIVE_BITS == 256

STEP mask top_bits(cells x) { return (mask)_mm256_movemask_epi8((native)x); }

STEP cells either(cells where, cells yes, cells no) {
    return (cells)_mm256_blendv_epi8((native)no, (native)yes, (native)where);
}

ANY(same, cmpeq_epi, , )
WHOLE(times_signum, sign_epi, )
STEP cells times_sign(cells a, cells b, format f) { return times_signum(a, b | each(1, f), f); }

#else

STEP mask top_bits(cells x) {
    mask bits = 0;
    for (int i = 0; i < 4; i++) {
        uint64_t tops = ((longs)x)[i] & 0x8080808080808080u;
        bits |= (mask)(tops * 0x0002040810204081u >> 56) << 8 * i; /* gathers them in a byte */
    }
    return bits;
}

STEP cells either(cells where, cells yes, cells no) { return no ^ (where & (yes ^ no)); }

WHOLE(times_sign, , y < 0 ? -x : x)
WHOLE(whole_same, , -(x == y))

STEP cells same(cells a, cells b, format f) {
    const words differing = (words)(a ^ b);
    return f == SINGLES ? (cells) ~((ints)(differing | -differing) >> 31) : whole_same(a, b, f);
}

STEP cells whole_size(cells x, format f) { return times_sign(x, x, f); }

/* These saturate at the ends of the format, by first holding a to the range that cannot wrap. */
STEP cells wide_difference(cells a, cells b, format f) {
    const cells zero = {0}, most = each(f == SHORTS ? INT16_MAX : INT8_MAX, f);
    cells low = minus(higher(b, zero, f), most, f);
    cells high = minus(lower(b, zero, f), minus(zero, most, f), f);
    return minus(higher(lower(a, high, f), low, f), b, f);
}
STEP cells wide_sum(cells a, cells b, format f) {
    return wide_difference(a, minus((cells){0}, b, f), f);
}

#endif

#if NATIVE_BITS < 512
STEP cells if_same(cells a, cells b, cells yes, cells no, format f) {
    return either(same(a, b, f), yes, no);
}
#endif

/* Hides from the compiler where x came from. Otherwise it keeps all that it has worked out from x
 * for later use, and runs out of registers. */
STEP cells opaque(cells x) {
#if NATIVE_BITS
    __asm__("" : "+v"(x));
#endif
    return x;
}

STEP cells size_of(cells x, format f) {
    return f == SINGLES ? (cells)magnitude((floats)x) : whole_size(x, f);
}

/* x, negated in the lanes in which the highest bit of `sign` is set. */
STEP cells with_sign(cells x, cells sign, format f) {
    return f == SINGLES ? (cells)negate_if((flags)sign, (floats)x) : times_sign(x, sign, f);
}

STEP mask lanes_of(cells x, format f) { return f == SINGLES ? pack((flags)x) : top_bits(x); }

/* Undoes `lanes_of`. */
STEP cells cells_of(mask lanes, format f) {
    if (f == SINGLES) return (cells)((ints)unpack(lanes) >> 31);
    cells x = {0};
    EACH_LANE(lane, lanes) set_cell(&x, lane, -1, f);
    return x;
}
