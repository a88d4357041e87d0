/* How likely noise on a given set of bits is to make a decoder fail. The figure comes from trials
 * of the real decoder. It ranks sets and codes, and is no error rate. */
#pragma once

#include "family.h"
#include "simulate.h"

/* Decodes `count` frames of n LLRs, each positive for the bit that was sent, and says which
 * failed. False gives up, as a stop flag does. Several threads may call it at once. */
typedef bool (*la_decode_frames)(void *context, const float *llrs, int32_t count, bool *failed);

typedef struct {
    la_simulation decoder;    /* `given` is unused, and `threads` is 1 */
    la_decode_frames decode;  /* unless NULL, it stands in for `decoder` but for `iterations` */
    void *context;            /* for `decode` */
    const float *reliability; /* each bit's typical LLR; 0 if it is punctured */
    double crossover;         /* of a channel that gives hard decisions; otherwise 0 */
    double least_chance;      /* a lower chance counts as 0; from 1e-300 to 0.1 */
    /* Unless NULL, nothing is decoded in la_evaluate: a set of a variables in the objective's list
     * f has the chance class_chances[f * (LA_MAX_SIZE + 1) + a]. */
    const double *class_chances;
} la_failure_model;

/* Writes a chance for each set, which does not depend on the other sets. */
la_status la_failure_chances(const la_graph *graph, const la_failure_model *model,
                             const la_set_array *sets, double *chances, const la_stop *stop);
