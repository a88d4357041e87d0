/* Puts new frames into their lanes: the word that was sent, and what arrived of it.
 *
 * The word is random unless it is given. It need not be a codeword, since the decoder knows its
 * syndrome. That saves an encoder, and unlike the all-zero word it gains nothing from ties. */
#pragma once

#include "simulate/decoder.h"
#include "simulate/levels.h"
#include "simulate/noise.h"
#include "simulate/roster.h"

enum {
    BLOCK = 32,         /* variables whose bits and noise are drawn together in floating point */
    TILE = BLOCK * MASKS /* variables that all new frames fill in turn, within the nearest cache */
};

#define SLICES (0x0001000100010001u * ((1u << GUIDE_BITS) - 1)) /* one in each 16 bits */

typedef struct {
    const la_simulation *settings;
    float strength;      /* floating point: the LLR of a received +1 */
    int32_t most;        /* fixed point: the largest level */
    level_table *levels; /* and the chance of each */
} receiver;

typedef struct {
    generator noise;
    la_random more;
    const float *llrs;   /* or NULL, if they are drawn */
    const uint8_t *word; /* likewise */
} source;

typedef int32_t eight_ints __attribute__((vector_size(sizeof(longs))));
typedef mask lane_masks __attribute__((vector_size(LANES * sizeof(mask))));

/* Sets one lane of eight masks to the signs of `values`. */
STEP void set_flags(masks *array, uint32_t lane, eight_ints values) {
    *array ^= (*array ^ __builtin_convertvector(values >> 31, masks)) & only(lane);
}

STEP void set_bits(mask *array, uint32_t lane, const uint8_t *bits, int32_t count) {
    for (int32_t i = 0; i < count; i++)
        array[i] = (array[i] & ~only(lane)) | (mask)(bits[i] & 1) << lane;
}

/* In fixed point, the whole word is drawn before any noise. */
STEP source open_source(const decoder *d, const roster *frames, uint32_t lane) {
    const la_simulation *s = frames->worker->settings;
    source from = {generator_for(s->seed, frames->frame[lane]), .word = given_word(frames, lane)};
    if (s->given.llrs) from.llrs = s->given.llrs + given_row(frames, lane);
    if (from.word) set_bits(d->sent, lane, from.word, d->graph.n);
    if (from.word || d->format == SINGLES) return from;
    for (masks *sent = (masks *)d->sent; sent < (masks *)(d->sent + padded(d->graph.n));) {
        longs bits = random_bits(&from.noise);
        for (int i = 0; i < BLOCK; i++, bits += bits) set_flags(sent++, lane, (eight_ints)bits);
    }
    from.more = (la_random){random_bits(&from.noise)[0]};
    return from;
}

STEP void receive_levels(const decoder *d, const receiver *r, source *from, uint32_t lane,
                         int32_t first, int32_t count) {
    cells *channel = d->channel + first;
    if (from->llrs) {
        union { floats all[TILE / LANES]; float at[TILE]; } llrs = {0};
        union { ints all[TILE / LANES]; int32_t at[TILE]; } levels;
        memcpy(llrs.at, from->llrs + first, (size_t)count * sizeof(float));
        for (int32_t i = 0; i * LANES < count; i++)
            levels.all[i] = quantised(llrs.all[i], r->settings->step, r->most);
        LA_UNROLL(8)
        for (int32_t i = 0; i < count; i++) set_cell(channel + i, lane, levels.at[i], d->format);
        return;
    }
    union { longs all[TILE / 16]; uint16_t at[TILE]; } slices;
    generator g = from->noise;
    for (int32_t i = 0; 16 * i < count; i++)
        slices.all[i] = random_bits(&g) >> (16 - GUIDE_BITS) & SLICES;
    from->noise = g;
    const level_table *levels = r->levels;
    LA_UNROLL(8)
    for (int32_t i = 0; i < count; i++)
        set_cell(channel + i, lane, draw_level(levels, slices.at[i], &from->more), d->format);
}

/* The LLRs of BLOCK variables, which take theirs from four rows of eight in turn. */
STEP void draw_block(const receiver *r, generator *g, float *llrs) {
    const la_simulation *s = r->settings;
    floats y[BLOCK / LANES];
    if (s->channel == LA_AWGN) {
        for (int j = 0; j < BLOCK / LANES; j += 2) normal_pair(g, y + j);
        for (int j = 0; j < BLOCK / LANES; j++) y[j] = (1.f + (float)s->noise * y[j]) * r->strength;
    } else {
        const floats crossover = all((float)la_crossover(s));
        for (int j = 0; j < BLOCK / LANES; j++) {
            words bits[2];
            random_words(g, bits, 2);
            y[j] = negate_if(below(uniform(bits), crossover), all(r->strength));
        }
    }
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < 4; j++) llrs[4 * i + j] = y[8 * j / LANES][8 * j % LANES + i];
}

STEP void receive_floats(const decoder *d, const receiver *r, source *from, uint32_t lane,
                         int32_t first, int32_t count, rule rule) {
    union { floats all[TILE / LANES]; float at[TILE]; } llrs;
    if (from->llrs) {
        llrs.all[(count - 1) / LANES] = all(0);
        memcpy(llrs.at, from->llrs + first, (size_t)count * sizeof(float));
    }
    generator g = from->noise;
    for (int32_t i = 0; !from->word && i < count; i += BLOCK) {
        longs bits = random_bits(&g);
        set_bits(d->sent + first + i, lane, (const uint8_t *)&bits, BLOCK);
        if (!from->llrs) draw_block(r, &g, llrs.at + i);
    }
    from->noise = g;
    const lane_masks *sent = (const lane_masks *)(d->sent + first);
    for (int32_t i = 0; i * LANES < count; i++)
        llrs.all[i] = rule.arrival(llrs.all[i], __builtin_convertvector(sent[i], flags) << (31 - lane));
    for (int32_t i = 0; d->rounds && i * LANES < count; i++)
        llrs.all[i] = to_floats(quantised(llrs.all[i], r->settings->step, r->most));
    char *channel = (char *)(d->channel + first) + lane * sizeof(float);
    LA_UNROLL(8)
    for (int32_t i = 0; i < count; i++)
        memcpy(channel + (size_t)i * sizeof(cells), llrs.at + i, sizeof(float));
}

STEP void receive(const decoder *d, const receiver *r, const roster *frames, mask lanes,
                  rule rule) {
    source sources[MOST_LANES];
    EACH_LANE(lane, lanes) sources[lane] = open_source(d, frames, lane);
    const cells nothing = rule.beliefs.ratios ? (cells)all(1) : (cells){0};
    const bool *punctured = r->settings->punctured;
    for (int32_t first = 0; lanes && first < d->graph.n; first += TILE) {
        const int32_t count = la_least(TILE, d->graph.n - first);
        EACH_LANE(lane, lanes) {
            if (d->format == SINGLES) receive_floats(d, r, sources + lane, lane, first, count, rule);
            else receive_levels(d, r, sources + lane, lane, first, count);
        }
        if (memchr(punctured + first, true, (size_t)count))
            for (int32_t v = first; v < first + count; v++)
                if (punctured[v]) d->channel[v] = either(d->fresh, nothing, d->channel[v]);
    }
}

STEP receiver open_receiver(la_worker *worker, rule rule) {
    const la_simulation *s = worker->settings;
    receiver r = {s, .most = s->bits ? (1 << (s->bits - 1)) - 1 : 0};
    if (s->given.llrs) return r;
    if (rule.format != SINGLES) r.levels = new_levels(worker, r.most);
    else if (s->channel == LA_AWGN) r.strength = (float)(2 / (s->noise * s->noise));
    else if (s->offset > 0 || s->clip > 0 || s->bits) r.strength = la_bsc_llr(s);
    else r.strength = rule.beliefs.strength(la_crossover(s));
    return r;
}
