/* The erasure decoder. Bit i of a variable's vector says that it is erased in frame i of a batch. */
#pragma once

#include "simulate/noise.h"
#include "simulate/report.h"

KERNEL void erase(const la_worker *worker, int64_t batch, longs *erased) {
    const la_simulation *settings = worker->settings;
    generator g = generator_for(settings->seed, batch);
    bool always = settings->noise >= 1;
    uint64_t threshold = always ? 0 : (uint64_t)(settings->noise * 0x1p64);
    for (int32_t v = 0, n = worker->graph->n; v < n; v++)
        erased[v] = always || settings->punctured[v] ? ~(longs){0} : biased_bits(&g, threshold);
}

/* Sweeps the checks until nothing changes. Peeling in any order leaves the same bits: the largest
 * stopping set among the erased. A check with no erased bit in any frame leaves the list `open`.
 * False if it was stopped. */
KERNEL bool peel(const la_worker *worker, longs *erased, int32_t *open) {
    const la_graph graph = *worker->graph;
    int32_t count = graph.m;
    for (int32_t c = 0; c < count; c++) open[c] = c;
    while (!la_stop_requested(worker->stop)) {
        longs changed = {0};
        int32_t kept = 0;
        for (int32_t i = 0; i < count; i++) {
            int32_t c = open[i], degree = la_check_degree(&graph, c);
            const int32_t *variables = la_variables_of(&graph, c);
            longs once = {0}, twice = {0};
            for (int32_t j = 0; j < degree; j++) {
                twice |= once & erased[variables[j]];
                once |= erased[variables[j]];
            }
            for (int32_t j = 0; j < degree; j++) erased[variables[j]] &= twice;
            changed |= once ^ twice;
            open[kept] = c;
            kept += any_bit(twice);
        }
        if (!kept || !any_bit(changed)) return true;
        count = kept;
    }
    return false;
}

/* Reports the failures among the batch's frames [worker->next, end). */
KERNEL void report_erasures(const reporter *r, int64_t end, const longs *erased, mask *left) {
    const la_worker *worker = r->worker;
    const int32_t n = worker->graph->n;
    const bool *counted = worker->settings->counted;
    longs failed = {0};
    for (int32_t v = 0; v < n; v++)
        if (!counted || counted[v]) failed |= erased[v];
    int64_t base = worker->next - worker->next % LA_ERASURE_BATCH;
    for (int word = 0; word < LA_ERASURE_BATCH / MOST_LANES; word++) {
        int64_t frames[MOST_LANES];
        mask lanes = 0;
        EACH_LANE(lane, (mask)(failed[word / 2] >> word % 2 * MOST_LANES)) {
            frames[lane] = base + MOST_LANES * word + lane;
            lanes |= (mask)(worker->next <= frames[lane] && frames[lane] < end) << lane;
        }
        for (int32_t v = 0; lanes && v < n; v++)
            left[v] = (mask)(erased[v][word / 2] >> word % 2 * MOST_LANES);
        if (lanes) report(r, frames, left, lanes, NULL, 0);
    }
}

KERNEL void decode_erasures(la_worker *worker) {
    longs *erased = la_worker_allocate(worker, (size_t)worker->graph->n, sizeof *erased);
    int32_t *open = la_worker_allocate(worker, (size_t)worker->graph->m, sizeof *open);
    mask *left = la_worker_allocate(worker, padded(worker->graph->n), sizeof *left);
    const reporter reporter = open_reporter(worker);
    while (!worker->out_of_memory && la_worker_has_frame(worker)) {
        int64_t batch = worker->next / LA_ERASURE_BATCH, end = (batch + 1) * LA_ERASURE_BATCH;
        if (end > worker->end) end = worker->end;
        erase(worker, batch, erased);
        if (!peel(worker, erased, open)) break;
        report_erasures(&reporter, end, erased, left);
        worker->next = end;
    }
}
