/* How much a set harms a decoder: the chance of the weakest impulse on it that the decoder fails
 * on. It is an estimate that ranks sets and codes, and no error rate. */
#pragma once

#include "search.h"
#include "simulate.h"

enum { LA_MARKS = 64 };

/* A set's mark numbers that impulse: 1 is the strongest that is tried, and 0 stands for none. */
typedef struct {
    la_simulation decoder;   /* `given` is unused, and `threads` is 1 */
    const float *background; /* the n LLRs of a frame with no impulse */
    const float *llrs;       /* [bits of the set that are sent][mark]: what each of them gets */
    double chances[LA_MARKS];
} la_harm;

typedef struct {
    uint64_t work, iterations; /* of the search, as in la_query, and of the decoder */
    int64_t orbits;
    double harm; /* of all their sets */
} la_appraisal;

/* Lists and marks the sets of one size. It ends with LA_FULL past the work, the iterations or the
 * orbits that `appraisal` holds at the call. `lift` and `girth` are as in la_query. */
la_status la_appraise(const la_graph *graph, const uint8_t *roles, int32_t lift, int32_t girth,
                      la_family family, int32_t size, const la_harm *harm, la_appraisal *appraisal,
                      const la_stop *stop);
