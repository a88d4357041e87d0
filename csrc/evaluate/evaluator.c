#include "evaluate/evaluator.h"

#include <math.h>

enum { USEFUL_GIRTH = 12 }; /* a longer one would not strengthen the search's bounds */

bool la_evaluator_init(la_evaluator *evaluator, const la_graph *graph, const uint8_t *roles,
                       const uint8_t *frozen, int32_t lift, int32_t orbit,
                       const la_objective *objective, bool vector, const la_stop *stop) {
    *evaluator = (la_evaluator){
        .objective = objective,
        .roles = roles,
        .frozen = frozen,
        .lift = lift,
        .orbit = orbit,
        .stop = stop,
        .graph = la_graph_copy(graph),
        .edits = calloc((size_t)LA_MAX_EDITS * (size_t)lift, sizeof(la_edit)),
        .roots = calloc((size_t)graph->n, sizeof(int32_t)),
    };
    if (!evaluator->graph || !evaluator->edits || !evaluator->roots ||
        !la_cycle_finder_init(&evaluator->cycles, graph))
        return false;
    if (objective->failures && !la_rater_init(&evaluator->rater, objective->failures, graph, stop))
        return false;
    return (evaluator->search = la_search_new(evaluator->graph, roles, lift, vector));
}

void la_evaluator_free(la_evaluator *evaluator) {
    for (int32_t f = 0; f < LA_MAX_FAMILIES; f++) {
        la_orbits_free(evaluator->lists + f);
        la_orbits_free(evaluator->found + f);
    }
    la_search_free(evaluator->search);
    la_graph_free(evaluator->graph);
    la_cycle_finder_free(&evaluator->cycles);
    la_rater_free(&evaluator->rater);
    free(evaluator->edits);
    free(evaluator->roots);
}

void la_evaluator_follow(la_evaluator *evaluator, const la_edit *edits, int32_t count,
                         const la_orbits *lists, const la_standing *standing) {
    la_search_edit(evaluator->search, edits, count);
    for (int32_t f = 0; f < evaluator->objective->families; f++) {
        la_orbits_clear(evaluator->lists + f);
        la_orbits_extend(evaluator->lists + f, lists + f);
    }
    evaluator->parent = *standing;
}

static int32_t cycle_through(la_evaluator *evaluator, int32_t v, int32_t below) {
    return la_shortest_cycles(&evaluator->cycles, evaluator->graph, v, below).length;
}

bool la_evaluator_prepare(la_evaluator *evaluator) {
    const la_objective *objective = evaluator->objective;
    evaluator->girth = 0;
    for (int32_t f = 0; f < objective->families; f++) {
        if (la_orbits_failed(evaluator->lists + f)) return false;
        if (objective->range[f].family.kind >= LA_CONNECTED) evaluator->girth = USEFUL_GIRTH;
        for (int32_t size = 0; size <= evaluator->parent.exhausted_to[f]; size++) {
            int32_t below_aim = evaluator->parent.aim - size - objective->range[f].offset;
            evaluator->weights[f][size] = fmin(pow(objective->ratio, below_aim), 1e100);
        }
    }
    for (int32_t v = 0; v < evaluator->graph->n && evaluator->girth > 4; v += evaluator->lift)
        evaluator->girth = cycle_through(evaluator, v, evaluator->girth);
    return true;
}

bool la_is_set_aside(const la_evaluator *evaluator, const int32_t *members, int32_t size) {
    bool aside = evaluator->objective->by_level && size;
    for (int32_t i = 0; aside && i < size; i++)
        aside = evaluator->frozen[members[i] / evaluator->lift];
    return aside;
}

double la_orbit_weight(const la_evaluator *evaluator, int32_t f, const la_orbit *orbit) {
    if (la_is_set_aside(evaluator, orbit->members, *orbit->size)) return 0;
    return evaluator->objective->failures ? la_orbit_chance(orbit)
                                          : evaluator->weights[f][*orbit->size];
}

/* The edited blocks, each once, in units of `orbit` variables. Returns their number. */
static int32_t list_roots(la_evaluator *evaluator, int32_t orbit) {
    const la_move *move = evaluator->move;
    int32_t count = 0;
    for (int32_t i = 0; i < move->count; i++) {
        int32_t v = move->edits[i].variable, first = 0;
        while (move->edits[first].variable != v) first++;
        for (int32_t u = v; first == i && u < v + evaluator->lift; u += orbit)
            evaluator->roots[count++] = u / orbit;
    }
    return count;
}

la_status la_search_candidate(la_evaluator *evaluator, const la_evaluation *result, int32_t f,
                              int32_t done, int32_t limit, la_visit visit, void *context) {
    bool rooted = !result->whole && limit <= evaluator->parent.exhausted_to[f];
    int32_t orbit = la_search_covers(evaluator->search) ? evaluator->lift : evaluator->orbit;
    la_query query = {
        .family = evaluator->objective->range[f].family,
        .min_size = done + 1,
        .max_size = limit,
        .lift = orbit,
        .blocks = rooted ? evaluator->roots : NULL,
        .block_count = rooted ? list_roots(evaluator, orbit) : 0,
        .girth = evaluator->new_girth / 2,
        .visit = visit,
        .context = context,
        .stop = evaluator->stop,
    };
    if (la_stop_requested(evaluator->stop)) return LA_STOPPED;
    la_status status = la_search_run(evaluator->search, &query);
    if (la_orbits_failed(evaluator->found + f)) return LA_NO_MEMORY;
    if (la_orbits_count(evaluator->found + f) > LA_MAX_LISTED) return LA_FULL;
    if (status == LA_DONE) atomic_store_explicit(&evaluator->searched, limit, memory_order_relaxed);
    return status;
}

bool la_join_lists(const la_evaluator *evaluator, la_evaluation *result) {
    bool failed = false;
    for (int32_t f = 0; f < evaluator->objective->families; f++) {
        la_orbits *list = result->lists + f;
        la_orbits_clear(list);
        if (!result->whole)
            la_orbits_keep(list, evaluator->lists + f, result->standing.exhausted_to[f],
                           evaluator->move, evaluator->lift);
        la_orbits_extend(list, result->added + f);
        failed |= la_orbits_failed(list);
    }
    return !failed;
}

/* Whether the move may change sets that list no edited variable: a pattern leaves out its punctured
 * members, and a fully absorbing set depends on the variables round it. */
static bool reaches_all(const la_evaluator *evaluator, const la_move *move) {
    bool all = !move->count;
    for (int32_t f = 0; f < evaluator->objective->families; f++)
        all |= evaluator->objective->range[f].family.kind == LA_FULLY_ABSORBING;
    for (const la_edit *edit = move->edits; edit < move->edits + move->count; edit++)
        all |= memchr(evaluator->roles + edit->variable, LA_PUNCTURED,
                      (size_t)evaluator->lift) != NULL;
    return all;
}

static void apply(la_evaluator *evaluator, const la_move *move) {
    int32_t count = la_move_edits(move, evaluator->lift, evaluator->edits);
    la_search_edit(evaluator->search, evaluator->edits, count);
}

la_status la_evaluate(la_evaluator *evaluator, const la_move *move, double allowance,
                      la_evaluation *result) {
    apply(evaluator, evaluator->move = move);
    result->whole = reaches_all(evaluator, move);
    result->within = result->partial = false;
    evaluator->new_girth = evaluator->girth;
    for (int32_t i = 0; i < move->count && evaluator->girth; i++)
        evaluator->new_girth =
            cycle_through(evaluator, move->edits[i].variable, evaluator->new_girth);
    la_status status = evaluator->objective->failures
                           ? la_evaluate_by_failure(evaluator, allowance, result)
                           : la_evaluate_by_size(evaluator, allowance, result);
    la_move back = la_move_reversed(move);
    apply(evaluator, &back);
    return status;
}
