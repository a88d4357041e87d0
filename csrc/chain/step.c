#include "chain/step.h"

bool la_stepper_init(la_stepper *stepper, const la_problem *problem, const la_graph *graph,
                     bool vector) {
    *stepper = (la_stepper){
        .problem = problem,
        .stop = la_stop_new(),
        .load = calloc((size_t)graph->n, sizeof(double)),
    };
    return stepper->stop && stepper->load &&
           la_mover_init(&stepper->mover, graph, &problem->rules, stepper->stop) &&
           la_evaluator_init(&stepper->evaluator, graph, problem->roles, problem->rules.frozen,
                             problem->rules.lift, problem->orbit, &problem->objective, vector,
                             stepper->stop);
}

void la_stepper_free(la_stepper *stepper) {
    la_evaluator_free(&stepper->evaluator);
    la_mover_free(&stepper->mover);
    la_stop_free(stepper->stop);
    free(stepper->targets.data);
    free(stepper->load);
}

void la_stepper_follow(la_stepper *stepper, const int32_t *base_checks, const la_orbits *lists,
                       const la_standing *standing) {
    la_mover *mover = &stepper->mover;
    int32_t count = la_base_difference(&mover->base, base_checks, mover->edits);
    la_graph_edit(mover->graph, mover->edits, count);
    memcpy(mover->base.checks, base_checks, (size_t)mover->base.edges * sizeof *base_checks);
    la_evaluator_follow(&stepper->evaluator, mover->edits, count, lists, standing);
    stepper->prepared = false;
}

static double temperature(const la_strategy *strategy, int64_t step) {
    double phase = (double)(step % strategy->period) / (double)strategy->period;
    return strategy->temperature * pow(strategy->cooling, phase);
}

static la_ending ending_of(la_status status, const la_evaluation *result) {
    if (status == LA_DONE) return isnan(result->standing.value) ? LA_FAILED : LA_RUNNING;
    return status == LA_STOPPED ? LA_HALTED : status == LA_FULL ? LA_TOO_MANY : LA_EXHAUSTED_MEMORY;
}

void la_step(la_stepper *stepper, int64_t step, la_outcome *outcome) {
    const la_strategy *strategy = &stepper->problem->strategy;
    outcome->move.count = 0;
    outcome->evaluation.within = false;
    outcome->ending = LA_EXHAUSTED_MEMORY;
    if (!stepper->prepared &&
        !(la_evaluator_prepare(&stepper->evaluator) && la_prepare_proposals(stepper)))
        return;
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
    la_status status =
        la_evaluate(&stepper->evaluator, &outcome->move, allowance, &outcome->evaluation);
    outcome->ending = ending_of(stepper->mover.inspector.failed ? LA_NO_MEMORY : status,
                                &outcome->evaluation);
    outcome->unmet = flaws.girth + flaws.rank / (2 * stepper->mover.graph->m + 1.0);
}
