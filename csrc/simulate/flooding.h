/* Message passing on the flooding schedule. Each lane holds a frame, and takes the next one as
 * soon as it ends, so a slow frame holds up no other.
 *
 * Every frame sends a random word, and the decoder is told its syndrome. That costs no encoder,
 * and unlike the all-zero word it gains nothing from the way that ties break or floats round. */
#ifndef LA_SIMULATE_FLOODING_H
#define LA_SIMULATE_FLOODING_H

#include <stdlib.h>

#include "simulate/messages.h"
#include "simulate/noise.h"
#include "simulate/worker.h"

/* Bit i of each uint8_t here belongs to lane i. */
typedef struct {
    la_worker *worker;
    la_graph graph;
    belief *beliefs;
    floats *messages; /* from checks, in the order of graph.variables */
    parity_odds *scratch;
    floats *received; /* one frame, with variables across the lanes */
    uint8_t *sent, *wrong;
    float strength; /* the LLR of a received +1 */
    uint8_t busy, fresh;
    int64_t frame[LANES];
    int32_t iterations[LANES];
} decoder;

enum {
    BLOCK = 32,         /* variables whose sent bits are drawn at once */
    CHECKS_AT_ONCE = 32 /* their divisions overlap, and their messages stay in the nearest cache */
};

/* A decoder that knows a crossover probability above 1/2 inverts what it receives. */
static inline double crossover(const la_simulation *s) { return fmin(s->noise, 1 - s->noise); }

static inline float channel_strength(const la_simulation *s) {
    if (s->channel == LA_AWGN) return (float)(2 / (s->noise * s->noise));
    double p = crossover(s);
    /* Min-sum ignores a common factor, and whole numbers keep its ties exact. */
    if (s->min_sum) return p < 0.5;
    return p > 0 ? (float)log((1 - p) / p) : RATIO_BITS;
}

/* Draws a frame's word into the lane's bits of `sent`, and what arrives into `received`. */
KERNEL void transmit(decoder *d, int lane) {
    const la_simulation *s = d->worker->settings;
    generator g = generator_for(s->seed, d->frame[lane]);
    const float noise = (float)(s->channel == LA_AWGN ? s->noise : crossover(s));
    const uint32_t lowest = 0x01010101u;
    for (int32_t block = 0; block * BLOCK < d->graph.n; block++) {
        words word = (words)random_bits(&g) & lowest, *sent = (words *)d->sent + block;
        *sent = (*sent & ~(lowest << lane)) | word << lane;
        floats *y = d->received + block * (BLOCK / LANES);
        for (int i = 0; i < BLOCK / LANES; i += 2) {
            if (s->channel == LA_AWGN) normal_pair(&g, y + i);
            for (int j = i; j < i + 2; j++) {
                floats llr = s->channel == LA_AWGN
                                 ? (1.f + noise * y[j]) * d->strength
                                 : negate_if(below(uniform(&g), all(noise)), all(d->strength));
                llr = negate_if(word << (31 - 8 * j), llr);
                y[j] = s->min_sum ? llr : power_of_two(clip(llr * (-1 / LN_2), RATIO_BITS));
            }
        }
    }
}

/* Where `transmit` leaves a variable: the four bytes of a lane of `sent` go to four vectors. */
static inline float received_at(const decoder *d, uint32_t v) {
    return d->received[v / BLOCK * 4 + v % 4][v % BLOCK / 4];
}

KERNEL void begin_frame(decoder *d, int lane, int64_t frame) {
    d->frame[lane] = frame;
    d->iterations[lane] = 0;
    d->busy |= 1 << lane;
    d->fresh |= 1 << lane;
    transmit(d, lane);
    const la_simulation *s = d->worker->settings;
    const float unknown = s->min_sum ? 0 : 1;
    const bool *punctured = s->punctured;
    belief *beliefs = d->beliefs;
    for (int32_t v = 0, n = d->graph.n; v < n; v++) {
        float value = punctured[v] ? unknown : received_at(d, (uint32_t)v);
        beliefs[v].channel[lane] = beliefs[v].total[lane] = value;
    }
}

STEP uint8_t parity_of(const uint8_t *bits, const la_graph *graph, int32_t c) {
    uint8_t parity = 0;
    for (int32_t e = graph->check_start[c]; e < graph->check_start[c + 1]; e++)
        parity ^= bits[graph->variables[e]];
    return parity;
}

/* Turns the checks' messages on the edges [first, end) into the variables' replies. */
STEP void reply(const decoder *d, int32_t first, int32_t end, bool min_sum) {
    const flags fresh = unpack(d->fresh); /* their old messages belong to an earlier frame */
    for (int32_t e = first; e < end; e++) {
        floats total = d->beliefs[d->graph.variables[e]].total;
        floats own = pick(fresh, all(min_sum ? 0 : 1), d->messages[e]);
        d->messages[e] = min_sum ? total - own : sum_product_extrinsic(total, own);
    }
}

/* One iteration. Returns the lanes in which some bit is wrong. */
STEP uint8_t iterate(const decoder *shared, bool min_sum) {
    const decoder d = *shared; /* a copy, which no store of a byte can alias */
    const la_graph *graph = &d.graph;
    const int32_t *edge_of = d.worker->edge_of, *start = graph->check_start;
    const float scale = d.worker->settings->scale;
    for (int32_t first = 0, end; first < graph->m; first = end) {
        end = graph->m - first > CHECKS_AT_ONCE ? first + CHECKS_AT_ONCE : graph->m;
        reply(&d, start[first], start[end], min_sum);
        for (int32_t c = first; c < end; c++) {
            flags parity = unpack(parity_of(d.sent, graph, c));
            int32_t degree = la_check_degree(graph, c);
            if (min_sum) min_sum_check(d.messages + start[c], degree, parity, scale);
            else sum_product_check(d.messages + start[c], degree, parity, d.scratch);
        }
    }
    uint8_t any_wrong = 0;
    for (int32_t v = 0; v < graph->n; v++) {
        const int32_t *edges = edge_of + graph->variable_start[v];
        int32_t degree = la_variable_degree(graph, v);
        belief *b = d.beliefs + v;
        b->total = min_sum ? min_sum_total(b->channel, d.messages, edges, degree)
                           : sum_product_total(b->channel, d.messages, edges, degree);
        flags one = min_sum ? below(b->total, all(0)) : below(all(1), b->total);
        any_wrong |= d.wrong[v] = pack(one) ^ d.sent[v];
    }
    return any_wrong;
}

/* Those of `lanes` in which the decisions break a check. */
KERNEL uint8_t unsatisfied(const decoder *d, uint8_t lanes) {
    uint8_t found = 0;
    for (int32_t c = 0; c < d->graph.m && found != lanes; c++)
        found |= parity_of(d->wrong, &d->graph, c) & lanes;
    return found;
}

KERNEL void report_errors(decoder *d, int lane) {
    int32_t size = 0, bit = d->worker->settings->bit, *members = d->worker->members;
    if (bit >= 0 && !(d->wrong[bit] >> lane & 1)) return;
    for (int32_t v = 0; v < d->graph.n; v++) {
        members[size] = v;
        size += d->wrong[v] >> lane & 1;
    }
    la_worker_fail(d->worker, d->frame[lane], size);
}

KERNEL void flood(decoder *d) {
    la_worker *worker = d->worker;
    const la_simulation *s = worker->settings;
    while (!la_stop_requested(worker->stop)) {
        d->fresh = (uint8_t)~d->busy;
        for (int lane = 0; lane < LANES; lane++)
            if (!(d->busy >> lane & 1) && la_worker_has_frame(worker))
                begin_frame(d, lane, worker->next++);
        if (!d->busy) return;
        uint8_t wrong = d->busy & (s->min_sum ? iterate(d, true) : iterate(d, false));
        d->busy = unsatisfied(d, wrong);
        for (int lane = 0; lane < LANES; lane++) {
            if (!(wrong >> lane & 1)) continue;
            if (++d->iterations[lane] == s->iterations) d->busy &= (uint8_t)~(1 << lane);
            if (!(d->busy >> lane & 1)) report_errors(d, lane);
        }
    }
    for (int lane = 0; lane < LANES; lane++)
        if (d->busy >> lane & 1 && d->frame[lane] < worker->abandoned)
            worker->abandoned = d->frame[lane];
}

KERNEL void decode_errors(la_worker *worker) {
    const la_graph *graph = worker->graph;
    size_t padded = ((size_t)graph->n + BLOCK - 1) / BLOCK * BLOCK;
    int32_t widest = 0;
    for (int32_t c = 0; c < graph->m; c++)
        if (la_check_degree(graph, c) > widest) widest = la_check_degree(graph, c);
    decoder d = {.worker = worker, .graph = *graph, .strength = channel_strength(worker->settings)};
    d.beliefs = la_worker_allocate(worker, padded, sizeof(belief));
    d.messages = la_worker_allocate(worker, (size_t)graph->check_start[graph->m], sizeof(floats));
    d.scratch = la_worker_allocate(worker, (size_t)widest, sizeof(parity_odds));
    d.received = la_worker_allocate(worker, padded, sizeof(float));
    d.sent = la_worker_allocate(worker, padded, 1);
    d.wrong = la_worker_allocate(worker, padded, 1);
    if (!worker->out_of_memory) {
        /* A lane that never gets a frame is computed all the same, and must hold sane numbers. */
        for (int32_t v = 0; v < graph->n; v++) d.beliefs[v] = (belief){all(1), all(1)};
        flood(&d);
    }
    free(d.beliefs);
    free(d.messages);
    free(d.scratch);
    free(d.received);
    free(d.sent);
    free(d.wrong);
}

#endif
