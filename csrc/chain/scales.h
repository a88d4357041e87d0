/* Gives sets their marks, by bisection with the real decoder. */
#pragma once

#include "chain/sets.h"

enum { LA_MOST_FRAMES = 128 };

typedef struct {
    const la_harm *harm;
    const la_stop *stop;
    int32_t frames;  /* that are decoded at once */
    float *llrs;     /* so many copies of the background */
    la_failure *failures;
    uint8_t *parity; /* of each check; rests at zero */
    uint64_t iterations, most_iterations; /* past those, la_mark ends with LA_FULL */
} la_scales;

/* Call la_scales_free even if it fails. */
bool la_scales_init(la_scales *scales, const la_harm *harm, const la_graph *graph,
                    const la_stop *stop);
void la_scales_free(la_scales *scales);

/* Marks the unmarked sets of the lists in order, and adds their harm to *sum, until that passes
 * `most`. A set's mark does not depend on which others are marked with it. */
la_status la_mark(la_scales *scales, const la_graph *graph, la_orbits *lists, int32_t count,
                  double *sum, double most);

static inline double la_orbit_harm(const la_harm *harm, const la_orbit *orbit) {
    return *orbit->mark == LA_UNMARKED ? 0 : harm->chances[*orbit->mark] * *orbit->shifts;
}
