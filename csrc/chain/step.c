#include "chain/step.h"

#include <math.h>

bool la_stepper_init(la_stepper *stepper, const la_problem *problem, const la_graph *graph,
                     bool vector) {
    *stepper = (la_stepper){
        .problem = problem,
        .stop = la_stop_new(),
        .load = calloc((size_t)graph->n, sizeof(double)),
        .roots = calloc((size_t)graph->n, sizeof(int32_t)),
        .near = calloc((size_t)graph->n + (size_t)graph->m, 1),
    };
    if (!stepper->stop || !stepper->load || !stepper->roots || !stepper->near ||
        !la_mover_init(&stepper->mover, graph, &problem->rules, stepper->stop))
        return false;
    const la_harm *harm = problem->objective.harm;
    if (harm && !la_scales_init(&stepper->scales, harm, graph, stepper->stop)) return false;
    stepper->graph = la_graph_copy(graph);
    if (stepper->graph) stepper->search = la_search_new(stepper->graph, problem->roles, vector);
    return stepper->search;
}

void la_stepper_free(la_stepper *stepper) {
    for (int32_t f = 0; f < LA_MAX_FAMILIES; f++) {
        la_orbits_free(stepper->lists + f);
        la_orbits_free(stepper->found + f);
    }
    if (stepper->search) la_search_free(stepper->search);
    la_graph_free(stepper->graph);
    la_mover_free(&stepper->mover);
    la_stop_free(stepper->stop);
    free(stepper->targets.data);
    free(stepper->load);
    free(stepper->roots);
    free(stepper->near);
    la_scales_free(&stepper->scales);
}

void la_stepper_follow(la_stepper *stepper, const int32_t *base_checks, const la_orbits *lists,
                       const la_position *position) {
    la_mover *mover = &stepper->mover;
    int32_t count = la_base_difference(&mover->base, base_checks, mover->edits);
    la_graph_edit(mover->graph, mover->edits, count);
    la_search_edit(stepper->search, mover->edits, count);
    memcpy(mover->base.checks, base_checks, (size_t)mover->base.edges * sizeof *base_checks);
    for (int32_t f = 0; f < stepper->problem->objective.families; f++) {
        la_orbits_clear(stepper->lists + f);
        la_orbits_extend(stepper->lists + f, lists + f);
    }
    stepper->position = *position;
    stepper->prepared = false;
}

static double temperature(const la_strategy *strategy, int64_t step) {
    double phase = (double)(step % strategy->period) / (double)strategy->period;
    return strategy->temperature * pow(strategy->cooling, phase);
}

static void edit(la_stepper *stepper, const la_move *move) {
    la_edit *edits = stepper->mover.edits;
    la_search_edit(stepper->search, edits, la_move_edits(move, stepper->mover.base.lift, edits));
}

/* Whether the move may change sets that list no edited variable: a pattern leaves out its punctured
 * members, and a fully absorbing set depends on the variables round it. */
static bool reaches_all(const la_problem *problem, const la_move *move) {
    bool all = false;
    for (int32_t f = 0; f < problem->objective.families; f++)
        all |= problem->objective.range[f].family.kind == LA_FULLY_ABSORBING;
    for (const la_edit *edit = move->edits; edit < move->edits + move->count; edit++)
        all |= memchr(problem->roles + edit->variable, LA_PUNCTURED, (size_t)problem->rules.lift) !=
               NULL;
    return all;
}

/* The edited blocks, as orbits of the variables. Returns their number. */
static int32_t list_roots(la_stepper *stepper, const la_move *move) {
    int32_t blocks[LA_MAX_EDITS], lift = stepper->problem->rules.lift;
    int32_t each = lift / stepper->problem->orbit, count = each * la_move_blocks(move, lift, blocks);
    for (int32_t i = 0; i < count; i++) stepper->roots[i] = blocks[i / each] * each + i % each;
    return count;
}

la_ending la_search_candidate(la_stepper *stepper, const la_outcome *outcome, int32_t f,
                              int32_t done, int32_t limit, la_visit visit, void *context) {
    bool rooted = !outcome->whole && limit <= stepper->position.horizons[f];
    la_query query = {
        .family = stepper->problem->objective.range[f].family,
        .min_size = done + 1,
        .max_size = limit,
        .lift = stepper->problem->orbit,
        .blocks = rooted ? stepper->roots : NULL,
        .block_count = rooted ? list_roots(stepper, &outcome->move) : 0,
        .girth = stepper->new_girth / 2,
        .visit = visit,
        .context = context,
        .stop = stepper->stop,
    };
    if (la_stop_requested(stepper->stop)) return LA_HALTED;
    la_status status = la_search_run(stepper->search, &query);
    if (status == LA_NO_MEMORY || la_orbits_failed(stepper->found + f)) return LA_EXHAUSTED_MEMORY;
    if (status == LA_FULL || la_orbits_count(stepper->found + f) > LA_MAX_LISTED)
        return LA_TOO_MANY;
    if (status != LA_DONE) return LA_HALTED;
    atomic_store_explicit(&stepper->searched, limit, memory_order_relaxed);
    return LA_RUNNING;
}

bool la_join_lists(const la_stepper *stepper, la_outcome *outcome) {
    bool failed = false;
    for (int32_t f = 0; f < stepper->problem->objective.families; f++) {
        la_orbits *list = outcome->lists + f;
        la_orbits_clear(list);
        if (!outcome->whole)
            la_orbits_keep(list, stepper->lists + f, outcome->exhausted_to[f], &outcome->move,
                           stepper->problem->rules.lift);
        la_orbits_extend(list, outcome->added + f);
        failed |= la_orbits_failed(list);
    }
    return !failed;
}

void la_step(la_stepper *stepper, int64_t step, la_outcome *outcome) {
    const la_strategy *strategy = &stepper->problem->strategy;
    outcome->move.count = 0;
    outcome->accepted = false;
    outcome->ending = LA_EXHAUSTED_MEMORY;
    for (int32_t f = 0; f < LA_MAX_FAMILIES; f++)
        if (la_orbits_failed(stepper->lists + f)) return;
    if (!stepper->prepared && !la_prepare_proposals(stepper)) return;
    stepper->prepared = !la_stop_requested(stepper->stop);

    la_flaws flaws = stepper->flaws;
    double allowance = INFINITY;
    if (step) {
        la_random random = la_random_stream(strategy->seed, (uint64_t)step);
        double chance = 1 - la_random_unit(&random);
        outcome->ending = LA_NO_MOVE;
        if (!la_propose(stepper, &random, &outcome->move, &flaws)) return;
        if (!la_flaws_fewer(flaws, stepper->flaws))
            allowance = -temperature(strategy, step) * log(chance);
    }
    la_move back = la_move_reversed(&outcome->move);
    edit(stepper, &outcome->move);
    outcome->whole = !step || reaches_all(stepper->problem, &outcome->move);
    stepper->new_girth = stepper->girth;
    for (int32_t i = 0; i < outcome->move.count && stepper->girth; i++)
        stepper->new_girth = la_cycle_through(&stepper->mover.inspector, stepper->graph,
                                              outcome->move.edits[i].variable, stepper->new_girth);
    (stepper->problem->objective.harm ? la_evaluate_harm : la_evaluate)(stepper, allowance, outcome);
    edit(stepper, &back);
    if (stepper->mover.inspector.failed) outcome->ending = LA_EXHAUSTED_MEMORY;
    outcome->key.unmet = flaws.girth + flaws.rank / (stepper->graph->m + 1.0);
}
