/* A candidate's sum of failure chances. The small sets that the move makes are listed and rated
 * first, since they often lose it. One that survives has the parent's harmful sets near the move
 * rated afresh as well. */
#include "evaluate/evaluator.h"

static const int32_t SHORT_BY[] = {3, 1, 0}; /* each pass's sizes, beside the ranges */
enum { WORTH_RATING = 8 }; /* sets; fewer would leave the decoder's lanes idle */
#define SHARE_PER_UNIT 0.3 /* a unit of energy, as a share of the chance that the move removes */

typedef struct {
    la_evaluator *evaluator;
    la_evaluation *result;
    int32_t families;
    double sum, most;
    int64_t unrated;
    int32_t family, limit; /* of the search under way */
} trial;

static int32_t visit(void *context, const int32_t *set, int32_t size, int32_t shifts) {
    trial *t = context;
    la_orbits *found = t->evaluator->found + t->family;
    la_orbits_add(found, set, size, shifts, NAN);
    return la_orbits_failed(found) || la_orbits_count(found) > LA_MAX_LISTED ? -1 : t->limit;
}

static la_status rate(trial *t, la_orbits *lists) {
    t->unrated = 0;
    return la_rate(&t->evaluator->rater, lists, t->families, &t->sum, t->most);
}

/* The ranges with few odd checks reach furthest and cost most, so they come last. */
static la_status list_and_rate(trial *t, int32_t short_by) {
    la_evaluation *result = t->result;
    la_status status = LA_DONE;
    for (int32_t f = t->families; f-- > 0 && status == LA_DONE && t->sum <= t->most;) {
        la_orbits *found = t->evaluator->found + f;
        int32_t *done = result->standing.exhausted_to + f;
        t->family = f, t->limit = t->evaluator->objective->range[f].most - short_by;
        if (t->limit <= *done) continue;
        la_orbits_clear(found);
        status = la_search_candidate(t->evaluator, result, f, *done, t->limit, visit, t);
        if (status != LA_DONE) break;
        la_orbits_sort(result->added + f, found, *done = t->limit);
        if ((t->unrated += la_orbits_count(found)) >= WORTH_RATING) status = rate(t, result->added);
    }
    return status == LA_DONE && t->sum <= t->most ? rate(t, result->added) : status;
}

static double sum_of(const trial *t, const la_orbits *lists, const la_move *without) {
    double sum = 0;
    for (int32_t f = 0; f < t->families; f++)
        for (la_orbit o = la_orbits_first(lists + f); o.left; la_orbit_next(&o))
            if (!without || !la_orbit_touched(&o, without, t->evaluator->lift))
                sum += la_orbit_chance(&o);
    return sum;
}

/* Flags the blocks of checks that an edited block has or had. */
static void flag_near(const la_evaluator *evaluator, uint8_t flag) {
    const la_move *move = evaluator->move;
    for (const la_edit *edit = move->edits; edit < move->edits + move->count; edit++) {
        const int32_t *checks = la_checks_of(evaluator->graph, edit->variable);
        evaluator->rater.flags[edit->from / evaluator->lift] = flag;
        for (int32_t i = 0; i < la_variable_degree(evaluator->graph, edit->variable); i++)
            evaluator->rater.flags[checks[i] / evaluator->lift] = flag;
    }
}

static bool is_near(const la_evaluator *evaluator, const la_orbit *set) {
    for (const int32_t *v = set->members; v < set->members + *set->size; v++)
        for (int32_t i = 0; i < la_variable_degree(evaluator->graph, *v); i++)
            if (evaluator->rater.flags[la_checks_of(evaluator->graph, *v)[i] / evaluator->lift])
                return true;
    return false;
}

/* Rates the harmful sets near the move again. Those whose chance changes count as added. */
static la_status rate_near_move(trial *t) {
    la_evaluation *result = t->result;
    la_orbits *before = t->evaluator->found;
    flag_near(t->evaluator, 1);
    for (int32_t f = 0; f < t->families; f++) {
        la_orbits_clear(before + f);
        la_orbits_extend(before + f, result->lists + f);
        int64_t added = la_orbits_count(result->added + f);
        for (la_orbit o = la_orbits_first(result->lists + f); o.left > added; la_orbit_next(&o))
            if (*o.chance > 0 && is_near(t->evaluator, &o)) *o.chance = NAN;
    }
    flag_near(t->evaluator, 0);
    t->sum = sum_of(t, result->lists, NULL);
    la_status status = rate(t, result->lists);
    for (int32_t f = 0; f < t->families; f++) {
        if (la_orbits_failed(before + f)) return LA_NO_MEMORY;
        const double *old = before[f].chances.data;
        for (la_orbit o = la_orbits_first(result->lists + f); o.left; la_orbit_next(&o), old++)
            if (!isnan(*o.chance) && *o.chance != *old)
                la_orbits_add(result->added + f, o.members, *o.size, *o.shifts, *o.chance);
    }
    return status;
}

static void note_smallest(const trial *t) {
    la_evaluation *result = t->result;
    for (int32_t f = 0; f < t->families; f++) {
        result->distance[f] = LA_NOT_REACHED, result->multiplicity[f] = 0;
        for (la_orbit o = la_orbits_first(result->lists + f); o.left; la_orbit_next(&o)) {
            if (!result->multiplicity[f] || *o.size < result->distance[f])
                result->distance[f] = *o.size, result->multiplicity[f] = 0;
            if (*o.size == result->distance[f]) result->multiplicity[f] += *o.shifts;
        }
    }
}

la_status la_evaluate_by_failure(la_evaluator *evaluator, double allowance, la_evaluation *result) {
    /* A copy has its neighbours in one order, whatever edits led to it, and so rounds alike. */
    la_graph *graph = la_graph_copy(evaluator->graph);
    if (!(evaluator->rater.tester.graph = graph)) return LA_NO_MEMORY;
    trial t = {evaluator, result, evaluator->objective->families, .most = INFINITY};
    double before = sum_of(&t, evaluator->lists, NULL);
    t.sum = result->whole ? 0 : sum_of(&t, evaluator->lists, evaluator->move);
    if (!isinf(allowance)) t.most = before + SHARE_PER_UNIT * allowance * (before - t.sum);
    result->standing = (la_standing){0};
    for (int32_t f = 0; f < t.families; f++) {
        la_orbits_clear(result->added + f);
        if (evaluator->move->count) continue;
        la_orbits_extend(result->added + f, evaluator->lists + f);
        result->standing.exhausted_to[f] = la_most(evaluator->parent.exhausted_to[f], 0);
    }
    if (!evaluator->move->count) t.sum = before;

    la_status status = LA_DONE;
    for (size_t pass = 0; status == LA_DONE && pass < sizeof SHORT_BY / sizeof *SHORT_BY; pass++)
        status = list_and_rate(&t, SHORT_BY[pass]);
    if (la_join_lists(evaluator, result)) note_smallest(&t);
    else status = LA_NO_MEMORY;
    if (status == LA_DONE && t.sum <= t.most) status = rate_near_move(&t);

    result->within = t.sum <= t.most;
    result->partial = !result->within;
    result->level = 0, result->tie_break = 0;
    result->standing.value = log10(t.sum);
    la_graph_free(graph);
    return status;
}
