/* Describes the failures of a vector of frames at once. An array of masks has one for each variable or
 * check, whose bit i belongs to lane i, and ends in zeros up to its `padded` length. */
#pragma once

#include <string.h>

#include "simulate/lanes.h"
#include "simulate/worker.h"

enum { MOST_LANES = VECTOR_BYTES };

static inline size_t padded(int32_t count) { return ((size_t)count + 255) / 256 * 256; }

typedef struct {
    la_worker *worker;
    mask *odd;      /* masks of the checks, which are zero between calls */
    mask *counted;  /* room for masks of the variables */
    la_failure *failures; /* one for each lane */
} reporter;

KERNEL reporter open_reporter(la_worker *worker) {
    return (reporter){worker, la_worker_allocate(worker, padded(worker->graph->m), sizeof(mask)),
                      la_worker_allocate(worker, padded(worker->graph->n), sizeof(mask)),
                      la_worker_allocate(worker, MOST_LANES, sizeof(la_failure))};
}

/* Which of the eight masks from `first` on hold one of these lanes. */
STEP mask holding(const mask *array, int32_t first, mask lanes) {
    const masks held = *(const masks *)(array + first) & lanes;
#if NATIVE_BITS == 512
    return _mm512_test_epi64_mask((native)held, (native)held);
#else
    return pack(held | -held);
#endif
}

STEP int32_t count_in(const mask *array, int32_t count, uint32_t lane) {
    masks sums = {0};
    for (int32_t i = 0; i * MASKS < count; i++) sums += ((const masks *)array)[i] >> lane & 1;
    return (int32_t)(sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7]);
}

STEP void list_members(const mask *array, uint32_t lane, la_error_set *set) {
    const int32_t wanted = la_least(set->size, LA_FAILURE_BITS);
    memset(set->bits, 0, sizeof set->bits);
    for (int32_t first = 0, found = 0; found < wanted; first += 4 * MASKS) {
        mask members = 0;
        for (int i = 0; i < 4; i++) members |= holding(array, first + MASKS * i, only(lane)) << MASKS * i;
        for (; members && found < wanted; members &= members - 1)
            set->bits[found++] = first + __builtin_ctzll(members);
    }
}

/* Writes each lane's set as the `caught` of its failure. */
KERNEL void describe(const reporter *r, const mask *array, mask lanes) {
    const la_graph graph = *r->worker->graph;
    for (int32_t first = 0; first < graph.n; first += MASKS)
        EACH_LANE(i, holding(array, first, lanes)) {
            const int32_t v = first + (int32_t)i, end = graph.variable_start[v + 1];
            const mask held = array[v];
            for (int32_t e = graph.variable_start[v]; e < end; e++) r->odd[graph.checks[e]] ^= held;
        }
    EACH_LANE(lane, lanes) {
        la_error_set *set = &r->failures[lane].caught;
        set->size = count_in(array, graph.n, lane), set->odd = count_in(r->odd, graph.m, lane);
        list_members(array, lane, set);
    }
    memset(r->odd, 0, (size_t)graph.m * sizeof *r->odd);
}

/* Reports those of `lanes` in which too many bits that count are wrong. In the lanes `watched`, the
 * decoder was caught in the bits `caught`, if there are any; otherwise in those that ended wrong. */
KERNEL void report(const reporter *r, const int64_t *frames, const mask *wrong, mask lanes,
                   const mask *caught, mask watched) {
    const int32_t n = r->worker->graph->n;
    const bool *counted = r->worker->settings->counted;
    mask *restrict counted_wrong = r->counted;
    for (int32_t v = 0; counted && v < n; v++)
        counted_wrong[v] = wrong[v] & -(mask)((const uint8_t *)counted)[v];
    describe(r, wrong, lanes);
    EACH_LANE(lane, lanes) {
        la_failure *failure = r->failures + lane;
        failure->frame = frames[lane], failure->last = failure->caught;
        failure->counted = counted ? count_in(counted_wrong, n, lane) : failure->last.size;
    }
    if (watched) describe(r, caught, watched);
    EACH_LANE(lane, lanes) {
        la_failure *failure = r->failures + lane;
        if (!failure->caught.size) failure->caught = failure->last;
        if (failure->counted > r->worker->settings->outer) la_worker_fail(r->worker, failure);
    }
}
