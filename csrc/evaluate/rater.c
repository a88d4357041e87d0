#include "evaluate/rater.h"

bool la_rater_init(la_rater *rater, const la_failure_model *model, const la_graph *graph,
                   const la_stop *stop) {
    rater->flags = calloc((size_t)graph->m, 1);
    return la_tester_init(&rater->tester, model, graph, stop) && rater->flags;
}

void la_rater_free(la_rater *rater) {
    la_tester_free(&rater->tester);
    free(rater->flags);
}

/* A member of degree 3 or more with mostly odd checks is corrected at once. The failures on such a
 * set are those on the other members, or on a larger set, and would count twice. */
static bool may_trap(la_rater *rater, const la_orbit *set) {
    const la_graph *graph = rater->tester.graph;
    const int32_t *end = set->members + *set->size;
    bool traps = true;
    for (int32_t pass = 0; pass < 3; pass++) /* set the checks' parities, read them, clear them */
        for (const int32_t *v = set->members; v < end; v++) {
            int32_t degree = la_variable_degree(graph, *v), odd = 0;
            for (int32_t i = 0; i < degree; i++)
                odd += rater->flags[la_checks_of(graph, *v)[i]] ^= pass != 1;
            if (pass == 1) traps &= degree < 3 || 2 * odd <= degree;
        }
    return traps;
}

static la_status rate_batch(la_rater *rater, const la_orbit *orbits, int32_t count, double *sum) {
    if (count < 1) return LA_DONE;
    la_tested_set sets[LA_MOST_FRAMES];
    for (int32_t i = 0; i < count; i++)
        sets[i] = (la_tested_set){orbits[i].members, *orbits[i].size, orbits[i].chance};
    la_status status = la_test_sets(&rater->tester, sets, count);
    for (int32_t i = 0; i < count; i++) *sum += la_orbit_chance(orbits + i);
    return status;
}

la_status la_rate(la_rater *rater, la_orbits *lists, int32_t count, double *sum, double most) {
    la_orbit batch[LA_MOST_FRAMES];
    const double *by_class = rater->tester.model->class_chances;
    int32_t waiting = 0;
    for (la_orbits *list = lists; list < lists + count; list++) {
        if (la_orbits_failed(list)) return LA_NO_MEMORY;
        for (la_orbit o = la_orbits_first(list); o.left; la_orbit_next(&o)) {
            if (isnan(*o.chance) && !may_trap(rater, &o)) *o.chance = 0;
            if (isnan(*o.chance) && by_class) {
                *o.chance = by_class[(list - lists) * (LA_MAX_SIZE + 1) + *o.size];
                *sum += la_orbit_chance(&o);
            }
            if (isnan(*o.chance)) batch[waiting++] = o;
            if (waiting < rater->tester.frames) continue;
            la_status status = rate_batch(rater, batch, waiting, sum);
            if (status != LA_DONE || *sum > most) return status;
            waiting = 0;
        }
    }
    return rate_batch(rater, batch, waiting, sum);
}
