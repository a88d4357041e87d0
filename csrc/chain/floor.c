/* A candidate's harm. The small sets that the move makes are listed and marked first, since they
 * often lose it. One that survives has the parent's sets near the move marked afresh as well. */
#include <math.h>

#include "chain/step.h"

enum { FIRST_PASS = 3 };    /* sizes short of the ranges */
enum { WORTH_MARKING = 8 }; /* sets; fewer would leave the decoder's lanes idle */
#define HARM_PER_UNIT 0.3    /* of energy, as a share of the harm that the move removes */

typedef struct {
    la_stepper *stepper;
    la_outcome *outcome;
    la_graph *graph; /* the candidate, in one order whatever edits led to it */
    double sum, most;
    int64_t unmarked;
    int32_t family, limit; /* of the search under way */
} trial;

static int32_t visit(void *context, const int32_t *set, int32_t size, int32_t shifts) {
    trial *t = context;
    la_orbits *found = t->stepper->found + t->family;
    la_orbits_add(found, set, size, shifts, LA_UNMARKED);
    return la_orbits_failed(found) || la_orbits_count(found) > LA_MAX_LISTED ? -1 : t->limit;
}

static la_ending mark(trial *t, la_orbits *lists) {
    la_stepper *stepper = t->stepper;
    int32_t families = stepper->problem->objective.families;
    la_status status = la_mark(&stepper->scales, t->graph, lists, families, &t->sum, t->most);
    t->unmarked = 0;
    return status == LA_DONE ? LA_RUNNING : status == LA_STOPPED ? LA_HALTED : LA_EXHAUSTED_MEMORY;
}

/* The ranges with few odd checks reach furthest and cost most, so they come last. */
static la_ending list_and_mark(trial *t, int32_t short_by) {
    const la_objective *objective = &t->stepper->problem->objective;
    la_outcome *outcome = t->outcome;
    la_ending ending = LA_RUNNING;
    for (int32_t f = objective->families; f-- > 0 && ending == LA_RUNNING && t->sum <= t->most;) {
        la_orbits *found = t->stepper->found + f;
        t->family = f, t->limit = objective->range[f].most - short_by;
        if (t->limit <= outcome->exhausted_to[f]) continue;
        la_orbits_clear(found);
        ending = la_search_candidate(t->stepper, outcome, f, outcome->exhausted_to[f], t->limit,
                                     visit, t);
        if (ending != LA_RUNNING) break;
        la_orbits_sort(outcome->added + f, found, outcome->exhausted_to[f] = t->limit);
        if ((t->unmarked += la_orbits_count(found)) >= WORTH_MARKING)
            ending = mark(t, outcome->added);
    }
    return ending == LA_RUNNING && t->sum <= t->most ? mark(t, outcome->added) : ending;
}

static double harm_of(const trial *t, const la_orbits *lists, const la_move *without) {
    const la_problem *problem = t->stepper->problem;
    double sum = 0;
    for (int32_t f = 0; f < problem->objective.families; f++)
        for (la_orbit o = la_orbits_first(lists + f); o.left; la_orbit_next(&o))
            if (!without || !la_orbit_touched(&o, without, problem->rules.lift))
                sum += la_orbit_harm(problem->objective.harm, &o);
    return sum;
}

/* Unmarks the parent's sets that have a check which an edited block has or had. */
static void unmark_near(const trial *t) {
    const la_base *base = &t->stepper->mover.base;
    const la_move *move = &t->outcome->move;
    uint8_t *near = t->stepper->near, *near_checks = near + base->blocks;
    memset(near, 0, (size_t)(base->blocks + base->m / base->lift));
    for (const la_edit *edit = move->edits; edit < move->edits + move->count; edit++) {
        int32_t block = edit->variable / base->lift;
        near_checks[edit->to / base->lift] = 1;
        for (int32_t e = base->start[block]; e < base->start[block + 1]; e++)
            near_checks[base->checks[e] / base->lift] = 1;
    }
    for (int32_t e = 0; e < base->edges; e++)
        near[base->block[e]] |= near_checks[base->checks[e] / base->lift];
    for (int32_t f = 0; f < t->stepper->problem->objective.families; f++) {
        int64_t added = la_orbits_count(t->outcome->added + f);
        for (la_orbit o = la_orbits_first(t->outcome->lists + f); o.left > added; la_orbit_next(&o))
            for (int32_t i = 0; i < *o.size; i++)
                if (near[o.members[i] / base->lift]) *o.mark = LA_UNMARKED;
    }
}

static void note_smallest(const trial *t) {
    la_outcome *outcome = t->outcome;
    for (int32_t f = 0; f < t->stepper->problem->objective.families; f++) {
        outcome->distance[f] = LA_NOT_REACHED, outcome->multiplicity[f] = 0;
        for (la_orbit o = la_orbits_first(outcome->lists + f); o.left; la_orbit_next(&o)) {
            if (!outcome->multiplicity[f] || *o.size < outcome->distance[f])
                outcome->distance[f] = *o.size, outcome->multiplicity[f] = 0;
            if (*o.size == outcome->distance[f]) outcome->multiplicity[f] += *o.shifts;
        }
    }
}

void la_evaluate_harm(la_stepper *stepper, double allowance, la_outcome *outcome) {
    trial t = {stepper, outcome, la_graph_copy(stepper->graph), .most = INFINITY};
    double before = harm_of(&t, stepper->lists, NULL);
    t.sum = outcome->whole ? 0 : harm_of(&t, stepper->lists, &outcome->move);
    if (!isinf(allowance)) t.most = before + HARM_PER_UNIT * allowance * (before - t.sum);
    for (int32_t f = 0; f < stepper->problem->objective.families; f++) {
        la_orbits_clear(outcome->added + f);
        outcome->exhausted_to[f] = 0;
    }
    la_ending ending = t.graph ? list_and_mark(&t, FIRST_PASS) : LA_EXHAUSTED_MEMORY;
    if (ending == LA_RUNNING) ending = list_and_mark(&t, 0);
    if (!la_join_lists(stepper, outcome)) ending = LA_EXHAUSTED_MEMORY;
    if (ending != LA_EXHAUSTED_MEMORY) note_smallest(&t);
    if (ending == LA_RUNNING && t.sum <= t.most) {
        unmark_near(&t);
        t.sum = harm_of(&t, outcome->lists, NULL);
        ending = mark(&t, outcome->lists);
    }
    outcome->ending = ending;
    outcome->accepted = t.sum <= t.most;
    outcome->level = 0;
    outcome->key = (la_key){.value = log10(t.sum)};
    la_graph_free(t.graph);
}
