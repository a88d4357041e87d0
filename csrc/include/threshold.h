/* Sum-product decoding of a base graph's ensemble on AWGN, by the reciprocal channel approximation
 * (Chung, 2000). A message is one signal-to-noise ratio. Variables add these, and checks add the
 * ratios of the channels whose capacities are 1 less theirs. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The table of reciprocals has so many ratios, evenly spaced, in each octave from 2^LEAST on. */
enum { LA_RATIOS_PER_OCTAVE = 64, LA_LEAST_OCTAVE = -150, LA_OCTAVES = 158 };

typedef struct {
    const double *reciprocals; /* LA_OCTAVES * LA_RATIOS_PER_OCTAVE + 1 of them */
    const double *gains;       /* each column's ratio over the channel's: 0 if it is punctured */
    const bool *counted;       /* the columns whose bit error rate matters; at least one */
    int32_t iterations;
    double error_rate; /* that counts as success */
} la_evolution;

/* Column j has an edge to each of rows[starts[j] .. starts[j + 1]). */
typedef struct {
    int32_t columns, row_count;
    const int32_t *starts, *rows;
} la_protograph;

/* Whether decoding succeeds at 1 / sigma^2 of so many dB. False also if memory ran out. */
bool la_succeeds(const la_evolution *evolution, const la_protograph *graph, double decibels);

/* The least such value from -30 to 30, to about 0.001; or infinity. */
double la_decibels_needed(const la_evolution *evolution, const la_protograph *graph);
