#include "chain/step.h"

#include <math.h>

bool la_stepper_init(la_stepper *stepper, const la_problem *problem, const la_graph *graph,
                     const uint8_t *roles, bool vector) {
    *stepper = (la_stepper){
        .problem = problem,
        .stop = la_stop_new(),
        .load = calloc((size_t)graph->n, sizeof(double)),
    };
    if (!stepper->stop || !stepper->load ||
        !la_mover_init(&stepper->mover, graph, &problem->rules, stepper->stop))
        return false;
    stepper->graph = la_graph_copy(graph);
    if (stepper->graph) stepper->search = la_search_new(stepper->graph, roles, vector);
    return stepper->search;
}

void la_stepper_free(la_stepper *stepper) {
    for (int32_t f = 0; f < LA_MAX_FAMILIES; f++) {
        la_orbits_free(stepper->lists + f);
        la_orbits_free(stepper->found + f);
        la_orbits_free(stepper->judged + f);
    }
    if (stepper->search) la_search_free(stepper->search);
    la_graph_free(stepper->graph);
    la_mover_free(&stepper->mover);
    la_stop_free(stepper->stop);
    free(stepper->targets.data);
    free(stepper->load);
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
    la_evaluate(stepper, allowance, outcome);
    edit(stepper, &back);
    if (stepper->mover.inspector.failed) outcome->ending = LA_EXHAUSTED_MEMORY;
    outcome->key.unmet = flaws.girth + flaws.rank / (stepper->graph->m + 1.0);
}
