/* Random bits, erasures and Gaussian noise, a vector at a time. */
#pragma once

#include <string.h>

#include "common/numbers.h"
#include "common/random.h"
#include "simulate.h"
#include "simulate/lanes.h"

#define LN_2 0.69314718056f
#define PI 3.14159265359f

/* Four xoshiro256++ generators (Blackman and Vigna, 2021) side by side. */
typedef struct {
    longs a, b, c, d;
} generator;

STEP longs seed_words(la_random *seeds) {
    uint64_t w = la_random_bits(seeds), x = la_random_bits(seeds);
    uint64_t y = la_random_bits(seeds), z = la_random_bits(seeds);
    return (longs){w, x, y, z};
}

STEP generator generator_for(uint64_t seed, int64_t stream) {
    la_random seeds = la_random_stream(seed, (uint64_t)stream);
    longs a = seed_words(&seeds), b = seed_words(&seeds);
    longs c = seed_words(&seeds), d = seed_words(&seeds);
    return (generator){a, b, c, d};
}

STEP longs rotate(longs x, int by) { return x << by | x >> (64 - by); }

STEP longs random_bits(generator *g) {
    longs result = rotate(g->a + g->d, 23) + g->a, shifted = g->b << 17;
    g->c ^= g->a;
    g->d ^= g->b;
    g->b ^= g->c;
    g->a ^= g->d;
    g->c ^= shifted;
    g->d = rotate(g->d, 45);
    return result;
}

/* 256 bits, each set with probability threshold / 2^64. Each compares a random number with the
 * threshold, from the top digit down, and half of the open comparisons end at every digit. */
STEP longs biased_bits(generator *g, uint64_t threshold) {
    longs set = {0}, open = ~set;
    for (int digits = 10; threshold && any_bit(open); digits = 2)
        for (int i = 0; i < digits; i++, threshold <<= 1) {
            longs ended = open & random_bits(g);
            set |= ended & -(threshold >> 63);
            open ^= ended;
        }
    return set;
}

/* Fills up to three vectors. Each eight lanes get their bits for all of them before the next do. */
STEP void random_words(generator *g, words *drawn, int count) {
#if NATIVE_BITS == 512
    native low[3];
    for (int i = 0; i < count; i++) low[i] = _mm512_castsi256_si512((__m256i)random_bits(g));
    for (int i = 0; i < count; i++)
        drawn[i] = (words)_mm512_inserti64x4(low[i], (__m256i)random_bits(g), 1);
#else
    for (int i = 0; i < count; i++) drawn[i] = (words)random_bits(g);
#endif
}

/* In (0, 1], from 62 bits, so that values down to 2^-63 come with their right probability. */
STEP floats uniform(const words bits[2]) {
    floats high = to_floats((ints)(bits[0] >> 1)), low = to_floats((ints)(bits[1] >> 1));
    return (high + (low + 0.5f) * 0x1p-31f) * 0x1p-31f;
}

/* The next three are Taylor series on a short interval, as accurate as a float. libm's would
 * be slower, and would differ from one system to the next. */

STEP floats logarithm(floats x) {
    ints e = exponent(x * 1.41421356f);
    floats m = times_power_of_two(x, -e), s = (m - 1.f) / (m + 1.f), t = s * s;
    floats series = 2.f + t * (2.f / 3 + t * (2.f / 5 + t * (2.f / 7 + t * (2.f / 9))));
    return to_floats(e) * LN_2 + s * series;
}

/* For |x| < 126. */
STEP floats power_of_two(floats x) {
    ints e = __builtin_convertvector(x + 127.5f, ints) - 127;
    floats t = (x - to_floats(e)) * LN_2;
    floats square = t * t, tail = 1.f / 24 + t * (1.f / 120) + square * (1.f / 720);
    return times_power_of_two(1.f + t + square * (0.5f + t * (1.f / 6) + square * tail), e);
}

/* For |x| <= pi / 2. */
STEP floats sine(floats x) {
    floats t = x * x, tail = 1.f / 5040 - t * (1.f / 362880 - t * (1.f / 39916800));
    return x * (1.f - t * (1.f / 6 - t * (1.f / 120 - t * tail)));
}

/* Standard normal values (Box and Muller, 1958), in the same order on every path. They reach 9.3. */
STEP void normal_pair(generator *g, floats pair[2]) {
    words bits[3];
    random_words(g, bits, 3);
    floats radius = square_root(-2.f * logarithm(uniform(bits)));
    floats angle = to_floats((ints)(bits[2] | 1)) * (PI * 0x1p-32f);
    pair[0] = radius * sine(angle);
    pair[1] = negate_if(bits[2] << 31, radius * sine(PI / 2 - magnitude(angle)));
#if NATIVE_BITS == 512
    const floats lower_halves = _mm512_shuffle_f32x4(pair[0], pair[1], 0x44);
    pair[1] = _mm512_shuffle_f32x4(pair[0], pair[1], 0xee), pair[0] = lower_halves;
#endif
}

KERNEL void draw(const la_draws *draws) {
    for (int32_t frame = 0; frame < draws->count; frame++) {
        generator g = generator_for(draws->seed, draws->first + frame);
        float *normals = draws->normals + (size_t)frame * (size_t)draws->width;
        for (int32_t i = 0; i < draws->width; i += 2 * LANES) {
            floats pair[2];
            normal_pair(&g, pair);
            if (draws->width - i >= 2 * LANES) memcpy(normals + i, pair, sizeof pair);
            else memcpy(normals + i, pair, (size_t)(draws->width - i) * sizeof *normals);
        }
        uint8_t *bytes = draws->bytes + (size_t)frame * (size_t)draws->byte_width;
        for (int32_t i = 0; i < draws->byte_width; i += sizeof(longs)) {
            longs bits = random_bits(&g);
            memcpy(bytes + i, &bits, (size_t)la_least(sizeof bits, draws->byte_width - i));
        }
    }
}
