/* Square QAM: mapping, noise and demapping. Each dimension is amplitude modulation of its own, and
 * the lanes hold the two dimensions of four symbols. */
#pragma once

#include "simulate/noise.h"

enum { MOST_DEPTH = 5, VECTORS = 16, RUN = VECTORS * LANES };

/* A smaller sum of likelihoods may have underflowed, and is as good as its largest term. */
#define FAINT 0x1p-86f

#define EACH_LABEL(label, depth) UNROLLED(16) for (int32_t label = 0; label < 1 << (depth); label++)

/* TS 38.211, 5.1: with s = 1 - 2b for each bit, the level is s0 (4 - s1 (2 - s2)) and so on. Bit i
 * of `label` is bit i of the dimension. */
static inline float level_of(int32_t label, int32_t depth) {
    int32_t level = 0;
    for (int32_t i = depth; i-- > 0;)
        level = (label >> i & 1 ? -1 : 1) * ((1 << (depth - 1 - i)) - level);
    return (float)level;
}

/* Of the labels whose bit i has this value. */
STEP floats largest_of(const floats *logs, int32_t depth, int32_t i, int32_t value) {
    floats largest = logs[value << i];
    EACH_LABEL(label, depth) if ((label >> i & 1) == value) largest = larger(largest, logs[label]);
    return largest;
}

/* `received` has noise of variance 1, and `unit` is where the level 1 arrives. The LLR of bit i
 * is log(ratios[i]) + offsets[i]. */
STEP void demap(floats received, floats unit, const float *levels, int32_t depth, bool exact,
                floats *ratios, floats *offsets) {
    floats logs[1 << MOST_DEPTH], likelihoods[1 << MOST_DEPTH], top = all(-0x1p100f);
    received *= sqrtf(0.5f / LN_2), unit *= sqrtf(0.5f / LN_2); /* for logarithms to the base 2 */
    EACH_LABEL(label, depth) {
        const floats distance = received - unit * levels[label];
        top = larger(top, logs[label] = -distance * distance);
    }
    EACH_LABEL(label, depth) likelihoods[label] = larger(logs[label] - top, all(-120));
    if (exact) EACH_LABEL(label, depth) likelihoods[label] = power_of_two(likelihoods[label]);
    LA_UNROLL(5)
    for (int32_t i = 0; i < depth; i++) {
        floats sums[2] = {all(0), all(0)};
        if (exact) EACH_LABEL(label, depth) sums[label >> i & 1] += likelihoods[label];
        offsets[i] = all(0);
        if (pack(below(smaller(sums[0], sums[1]), all(FAINT))))
            for (int32_t value = 0; value < 2; value++) {
                const flags faint = below(sums[value], all(FAINT));
                const floats largest = (largest_of(logs, depth, i, value) - top) * LN_2;
                offsets[i] += pick(faint, value ? -largest : largest, all(0));
                sums[value] = pick(faint, all(1), sums[value]);
            }
        ratios[i] = sums[0] / sums[1];
    }
}

/* Each step is taken for a whole run. A vector that is filled lane by lane cannot be read at once
 * without a stall, and the CPU can overlap only short chains of operations. */
STEP void send_symbols(const la_qam *q, int32_t depth, bool exact) {
    float levels[1 << MOST_DEPTH];
    for (int32_t label = 0; label < 1 << depth; label++) levels[label] = level_of(label, depth);
    union { floats all[VECTORS]; float at[RUN]; } units = {0}, sent = {0}, noise = {0};
    for (int64_t first = 0; first < q->count; first += RUN / 2) {
        const int count = q->count - first < RUN / 2 ? 2 * (int)(q->count - first) : RUN;
        const uint8_t *bits = q->bits + 2 * depth * first;
        memcpy(noise.at, q->noise + 2 * first, (size_t)count * sizeof(float));
        for (int j = 0; q->gains && j < count; j++) units.at[j] = q->gains[first + j / 2];
        for (int j = 0; j < count; j += 2, bits += 2 * depth) {
            uint32_t labels = 0; /* of the two dimensions, a byte for each */
            for (int32_t i = 0; i < depth; i++) labels |= (uint32_t)(bits[2 * i] | bits[2 * i + 1] << 8) << i;
            sent.at[j] = levels[labels & 255], sent.at[j + 1] = levels[labels >> 8];
        }
        floats ratios[VECTORS * MOST_DEPTH], llrs[VECTORS * MOST_DEPTH];
        for (int j = 0; j < VECTORS; j++) {
            const floats unit = q->gains ? q->amplitude * units.all[j] : all(q->amplitude);
            demap(sent.all[j] * unit + noise.all[j], unit, levels, depth, exact, ratios + j * depth,
                  llrs + j * depth);
        }
        for (int j = 0; exact && j < VECTORS * depth; j++) llrs[j] += logarithm(ratios[j]);
        float *out = q->llrs + 2 * depth * first;
        for (int j = 0; j < count; j += 2)
            for (int32_t i = 0; i < depth; i++, out += 2)
                memcpy(out, (const float *)(llrs + j / LANES * depth + i) + j % LANES, 2 * sizeof *out);
    }
}

/* Each depth is a constant, so that its loops are unrolled. */
KERNEL void send_qam(const la_qam *q) {
    if (q->depth == 1) send_symbols(q, 1, q->exact);
    else if (q->depth == 2) send_symbols(q, 2, q->exact);
    else if (q->depth == 3) send_symbols(q, 3, q->exact);
    else if (q->depth == 4) send_symbols(q, 4, q->exact);
    else send_symbols(q, MOST_DEPTH, q->exact);
}
