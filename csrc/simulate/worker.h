/* What a decoding thread needs of the run that it is part of. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "common/adjacency.h"
#include "common/memory.h"
#include "common/target.h"
#include "simulate.h"

enum { LA_ERASURE_BATCH = 256 }; /* frames that are peeled together, one in each bit of a vector */

typedef struct la_run la_run;

typedef struct {
    const la_graph *graph;
    const la_simulation *settings;
    const la_stop *stop;
    int64_t next, end;      /* frames that are claimed and not yet begun */
    int64_t abandoned;      /* the first frame that was begun and not finished, or INT64_MAX */
    bool out_of_memory;
    la_run *run;
    la_buffer blocks; /* pointers to what it has allocated */
} la_worker;

/* Whether a frame waits at `next`; claims more if need be. BEC claims never split a batch. */
bool la_worker_has_frame(la_worker *worker);

void la_worker_fail(la_worker *worker, const la_failure *failure);

/* Zeroed, aligned for vectors, and freed with the worker. On failure NULL, and it is marked. */
void *la_worker_allocate(la_worker *worker, size_t count, size_t size);

/* A decoder that knows a crossover probability above 1/2 inverts what it receives. */
static inline double la_crossover(const la_simulation *s) { return fmin(s->noise, 1 - s->noise); }

static inline float la_bsc_llr(const la_simulation *s) {
    double p = fmax(la_crossover(s), 1e-300);
    return (float)log((1 - p) / p);
}

static inline int32_t la_widest_check(const la_graph *graph) {
    int32_t widest = 0;
    for (int32_t c = 0; c < graph->m; c++) widest = la_most(widest, la_check_degree(graph, c));
    return widest;
}

/* All that is compiled once for each kind of vector. */
typedef struct {
    void (*decode)(la_worker *worker); /* until no frame is left or a stop is requested */
    void (*decode_erasures)(la_worker *worker);
    void (*draw)(const la_draws *draws);
    void (*send_qam)(const la_qam *symbols);
    la_status (*weigh)(const la_mixture *mixture, const la_weighing *weighing);
} la_cpu_path;

extern const la_cpu_path la_portable_path, la_avx2_path;
void la_decode_avx512(la_worker *worker);

static inline const la_cpu_path *la_path(bool vector) {
    return LA_X86 && vector ? &la_avx2_path : &la_portable_path;
}
