#include "threshold.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define STALLED 1e-6 /* an iteration that raises the messages by a smaller share is the last */
enum { FRACTION_BITS = 52 - 6, HALVINGS = 16 };
_Static_assert(LA_RATIOS_PER_OCTAVE == 1 << (52 - FRACTION_BITS), "a double's bits index the table");

static double reciprocal(const double *table, double ratio) {
    const int64_t first = (int64_t)(1023 + LA_LEAST_OCTAVE) << 52, one = (int64_t)1 << FRACTION_BITS;
    const int64_t last = (int64_t)LA_OCTAVES * LA_RATIOS_PER_OCTAVE * one - 1;
    int64_t place;
    memcpy(&place, &ratio, sizeof place);
    place = place < first ? 0 : place - first > last ? last : place - first;
    const double *below = table + place / one;
    return below[0] + (below[1] - below[0]) * ((double)(place % one) / (double)one);
}

typedef struct {
    double *to_checks, *to_variables; /* for each edge; the first are reciprocals */
    double *sums;                     /* for each row */
} messages;

/* Sums over the edges before and after each, since a difference would lose the small terms. */
static void answer(const la_evolution *evolution, const la_protograph *graph, messages m) {
    const int32_t edges = graph->starts[graph->columns];
    memset(m.sums, 0, (size_t)graph->row_count * sizeof *m.sums);
    for (int32_t e = 0; e < edges; e++) {
        m.to_variables[e] = m.sums[graph->rows[e]];
        m.sums[graph->rows[e]] += m.to_checks[e];
    }
    memset(m.sums, 0, (size_t)graph->row_count * sizeof *m.sums);
    for (int32_t e = edges; e-- > 0;) {
        const double others = m.to_variables[e] + m.sums[graph->rows[e]];
        m.to_variables[e] = reciprocal(evolution->reciprocals, others);
        m.sums[graph->rows[e]] += m.to_checks[e];
    }
}

static bool evolve(const la_evolution *evolution, const la_protograph *graph, double ratio,
                   messages m) {
    double before = INFINITY;
    for (int32_t iteration = 0;; iteration++) {
        double errors = 0, all_errors = 0, counted = 0;
        for (int32_t j = 0; j < graph->columns; j++) {
            double total = ratio * evolution->gains[j];
            for (int32_t e = graph->starts[j]; e < graph->starts[j + 1]; e++) total += m.to_variables[e];
            for (int32_t e = graph->starts[j]; e < graph->starts[j + 1]; e++)
                m.to_checks[e] = reciprocal(evolution->reciprocals, total - m.to_variables[e]);
            const double error = erfc(sqrt(total / 2)) / 2;
            all_errors += error;
            errors += error * evolution->counted[j], counted += evolution->counted[j];
        }
        if (errors < evolution->error_rate * counted) return true;
        if (iteration == evolution->iterations || all_errors > before * (1 - STALLED)) return false;
        before = all_errors;
        answer(evolution, graph, m);
    }
}

bool la_succeeds(const la_evolution *evolution, const la_protograph *graph, double decibels) {
    const size_t edges = (size_t)graph->starts[graph->columns];
    double *room = calloc(2 * edges + (size_t)graph->row_count, sizeof *room);
    const bool succeeds = room && evolve(evolution, graph, pow(10, decibels / 10),
                                         (messages){room, room + edges, room + 2 * edges});
    free(room);
    return succeeds;
}

double la_decibels_needed(const la_evolution *evolution, const la_protograph *graph) {
    double low = -30, high = 30;
    if (!la_succeeds(evolution, graph, high)) return INFINITY;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (low + high) / 2;
        *(la_succeeds(evolution, graph, middle) ? &high : &low) = middle;
    }
    return high;
}
