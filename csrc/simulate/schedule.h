/* The loop of every message-passing decoder: new frames, one sweep over the checks, decisions. */
#pragma once

#include "simulate/layout.h"
#include "simulate/llrs.h"
#include "simulate/receive.h"

enum { PROBE_STRIDE = 13 };

/* With a constant degree, a check keeps its replies in registers. */
#define UNROLLED_FOR(degree)                                                                       \
    case degree: r.serve(d, first, (batch){b->checks, degree}); break

STEP void sweep(const decoder *d, rule r) {
    edges first = d->edges;
    for (const batch *b = d->batches; b->checks; b++) {
        switch (NATIVE_BITS && r.unrolled ? b->degree : 0) {
            UNROLLED_FOR(4);
            UNROLLED_FOR(5);
            UNROLLED_FOR(6);
            UNROLLED_FOR(7);
            UNROLLED_FOR(8);
            default: r.serve(d, first, *b);
        }
        first = edges_after(first, b->checks * b->degree);
    }
}

STEP void iterate(const decoder *shared, bool layered, rule r) {
    decoder d = *shared; /* a copy, which no store can alias */
    d.format = r.format, d.layered = layered;
    r.beliefs.begin(&d);
    sweep(&d, r);
    if (r.beliefs.finish) r.beliefs.finish(&d);
}

/* Whether a sample of the checks shows that no lane of `busy` holds a codeword. */
STEP bool all_unsatisfied(const decoder *d, mask busy, rule r) {
    for (int32_t c = 0; busy && c < d->graph.m; c += PROBE_STRIDE) {
        mask parity = 0;
        for (int32_t i = 0; i < la_check_degree(&d->graph, c); i++)
            parity ^= r.beliefs.wrong(d, la_variables_of(&d->graph, c)[i]);
        busy &= ~parity;
    }
    return !busy;
}

/* Returns the lanes in which some bit is wrong. */
STEP mask decide(const decoder *shared, mask *restrict wrong, rule r) {
    decoder d = *shared;
    d.format = r.format;
    mask any_wrong = 0;
    LA_UNROLL(4)
    for (int32_t v = 0; v < d.graph.n; v++) any_wrong |= wrong[v] = r.beliefs.wrong(&d, v);
    return any_wrong;
}

STEP void write_totals(const decoder *d, const roster *frames, uint32_t lane, rule r) {
    const la_simulation *s = frames->worker->settings;
    float *totals = s->given.totals + given_row(frames, lane);
    const float unit = s->bits ? s->step : 1;
    for (int32_t v = 0; v < d->graph.n; v++)
        totals[v] = unit * (r.format == SINGLES ? r.beliefs.llr(d, v)[lane]
                                                : (float)cell(d->sums + v, lane, r.format));
}

STEP void decode_frames(decoder d, const receiver *channel, roster *frames, rule r) {
    while (!la_stop_requested(frames->worker->stop)) {
        /* An idle lane is computed all the same, and stays fresh so that its numbers stay sane. */
        d.fresh = cells_of(d.begun = frames->usable & ~frames->busy, r.format);
        receive(&d, channel, frames, begin_frames(frames), r);
        if (!frames->busy) return;
        if (d.layered) iterate(&d, true, r);
        else {
            cells *last = d.sums;
            d.sums = d.totals, d.totals = last;
            iterate(&d, false, r);
        }
        if (!count_iteration(frames) && all_unsatisfied(&d, frames->busy, r)) continue;
        mask ended = end_frames(frames, decide(&d, frames->wrong, r));
        EACH_LANE(lane, channel->settings->given.totals ? ended : 0) write_totals(&d, frames, lane, r);
    }
}

/* The settings of fixed point, in steps. The scale is in 256ths. */
typedef struct {
    int32_t most, clip, offset, scale;
} fixed_point;

KERNEL fixed_point fixed_point_of(const la_simulation *s) {
    const int32_t most = (1 << (s->bits - 1)) - 1;
    return (fixed_point){most, s->clip > 0 ? quantised(all(s->clip), s->step, most)[0] : most,
                         quantised(all(s->offset), s->step, most)[0],
                         quantised(all(s->scale), 0x1p-8f, 256)[0]};
}

KERNEL int32_t shrunk_size(fixed_point f, int32_t size) {
    return la_most((size * f.scale + 128) / 256 - f.offset, 0);
}

STEP void take_settings(decoder *d, const la_simulation *s) {
    if (!s->bits) {
        const float clip = s->clip > 0 ? s->clip : MOST_LLR;
        d->clip = (cells)all(clip), d->least_q = (cells)all((float)fmax(2 / (1 + exp(clip)), 0x1p-59));
        d->offset = (cells)all(s->offset), d->scale = (cells)all(s->scale);
        return;
    }
    const fixed_point f = fixed_point_of(s);
    if (d->format == SINGLES) {
        d->clip = (cells)all((float)f.clip), d->offset = (cells)all((float)f.offset);
        d->scale = (cells)all((float)f.scale / 256), d->rounds = true;
        return;
    }
    const int32_t width = s->posterior_bits ? s->posterior_bits : d->format == BYTES ? 8 : 16;
    d->clip = each(f.clip, d->format), d->offset = each(f.offset, d->format);
    d->limit = each((1 << (width - 1)) - 1, d->format);
    d->scale = each(f.scale, SHORTS), d->scales = f.scale < 256, d->most = f.most;
    for (int32_t half = 0; half < 2; half++)
        for (int32_t i = 0; i < VECTOR_BYTES; i++)
            set_cell(d->shrunk + half, (uint32_t)i, shrunk_size(f, 16 * half + i % 16), BYTES);
}

STEP void pass_messages(la_worker *worker, rule r) {
    const la_graph *graph = worker->graph;
    const size_t n = padded(graph->n), widest = (size_t)la_most(la_widest_check(graph), BATCH_EDGES);
    const receiver channel = open_receiver(worker, r);
    decoder d = {.format = r.format, .layered = worker->settings->layered, .graph = *graph};
    take_settings(&d, worker->settings);
    d.sums = la_worker_allocate(worker, n, sizeof(cells));
    d.channel = d.sums;
    if (!d.layered || r.beliefs.keeps_channel) d.channel = la_worker_allocate(worker, n, sizeof(cells));
    if (!d.layered) d.totals = la_worker_allocate(worker, n, sizeof(cells));
    if (r.beliefs.ratios && d.layered) d.powers = la_worker_allocate(worker, n, sizeof(ints));
    if (r.beliefs.ratios && !d.layered) d.incoming = new_incoming(worker);
    d.edges = new_edges(worker);
    d.batches = new_batches(worker, r.staged);
    d.scratch = la_worker_allocate(worker, widest * SCRATCH_PER_EDGE, sizeof(cells));
    d.memory = la_worker_allocate(worker, MEMORY_CELLS, sizeof(cells));
    d.sent = la_worker_allocate(worker, n, sizeof(mask));
    roster frames = open_roster(worker, usable_lanes(r.format));
    if (worker->out_of_memory) return;
    for (int32_t v = 0; r.beliefs.ratios && v < graph->n; v++) d.channel[v] = (cells)all(1);
    decode_frames(d, &channel, &frames, r);
    close_roster(&frames);
}
