/* P(some set is erased) is the sum over i of P(S_i is erased) P(no earlier set is | S_i is).
 * Given S_i, the events "S_j is not erased" all fall as erasures grow, so by Harris's inequality
 * they hold together at least as often as if independent: the product of 1 - P(S_j \ S_i). */
#include <stdlib.h>

#include "common/adjacency.h"
#include "common/outward.h"
#include "erasures.h"

/* Covers the at most 1,024 roundings of a product over one set divided by one over a part of it. */
static const double SET_SLACK = 0x1p-42;

/* Lighter sets are left out, so that no product that counts has underflowed. */
static const double LIGHTEST = 0x1p-950;

static double weight_of(const la_graph *sets, int32_t i, const double *p) {
    double weight = 1;
    for (int32_t k = 0; k < la_variable_degree(sets, i); k++) weight *= p[la_checks_of(sets, i)[k]];
    return weight < LIGHTEST ? 0 : weight;
}

static double none_earlier(const la_graph *sets, int32_t i, const double *p, const double *weight,
                           double *rest) {
    for (int32_t j = 0; j < i; j++) rest[j] = weight[j] * (1 + SET_SLACK);
    for (int32_t k = 0; k < la_variable_degree(sets, i); k++) {
        int32_t v = la_checks_of(sets, i)[k];
        double inverse = 1 / p[v];
        for (int32_t at = 0; at < la_check_degree(sets, v); at++) {
            int32_t j = la_variables_of(sets, v)[at];
            if (j < i) rest[j] *= inverse;
        }
    }
    double none = 1;
    for (int32_t j = 0; j < i; j++) {
        none *= 1 - rest[j];
        if (none < 0x1p-60) return 0;
    }
    return none * (1 - i * 0x1p-51); /* two roundings for each factor */
}

la_status la_union_lower_bound(const la_graph *sets, const double *p, double *lower) {
    double *weight = malloc((2 * (size_t)sets->n + 1) * sizeof *weight);
    if (!weight) return LA_NO_MEMORY;
    *lower = 0;
    for (int32_t i = 0; i < sets->n; i++) {
        weight[i] = weight_of(sets, i, p);
        if (weight[i] == 0) continue;
        double none = none_earlier(sets, i, p, weight, weight + sets->n);
        *lower = la_down(*lower + weight[i] * (1 - SET_SLACK) * none);
    }
    free(weight);
    return LA_DONE;
}
