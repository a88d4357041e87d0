#include "chain/ledger.h"

#include <math.h>

enum { LOG_STEPS = 4000, LOG_BYTES = 1 << 24 };

static bool is_better(la_key a, la_key b) {
    if (a.unmet != b.unmet) return a.unmet < b.unmet;
    return a.value != b.value ? a.value < b.value : a.multiplicity < b.multiplicity;
}

static la_ending ending_at(const la_position *position, const la_goal *goal) {
    if (position->steps && !position->best_key.unmet) {
        if (position->best_level == LA_NOT_REACHED) return LA_NO_SETS;
        bool few = position->best_key.multiplicity <= goal->multiplicity;
        if (position->best_level >= goal->level + !few) return LA_ON_TARGET;
    }
    if (position->steps && goal->patience &&
        (position->best_key.value <= goal->value ||
         position->steps - position->best > goal->patience))
        return LA_ON_TARGET;
    return position->steps >= goal->steps ? LA_OUT_OF_STEPS : LA_RUNNING;
}

bool la_ledger_init(la_ledger *ledger, const la_problem *problem, const la_graph *graph,
                    const la_goal *goal, const la_position *position, const la_set_array *lists) {
    *ledger = (la_ledger){.problem = problem, .goal = *goal};
    if (position->steps) ledger->position = *position;
    ledger->ending = ending_at(&ledger->position, goal);
    for (int32_t f = 0; f < problem->objective.families; f++) {
        if (position->steps) la_orbits_read(ledger->lists + f, lists + f, problem->orbit);
        else ledger->position.horizons[f] = -1;
        if (la_orbits_failed(ledger->lists + f)) return false;
    }
    return la_base_init(&ledger->base, graph, problem->rules.lift);
}

static void free_log(la_log *log) {
    free(log->facts.data);
    free(log->values.data);
    free(log->edits.data);
    la_orbits_free(&log->added);
}

void la_ledger_free(la_ledger *ledger) {
    for (int32_t f = 0; f < LA_MAX_FAMILIES; f++) {
        la_orbits_free(ledger->lists + f);
        la_orbits_free(ledger->reported_lists + f);
    }
    la_base_free(&ledger->base);
    free_log(&ledger->log);
    free_log(&ledger->reported);
    free(ledger->reported_checks.data);
}

static void log_step(la_log *log, const la_outcome *outcome, int32_t families) {
    int64_t head[] = {outcome->accepted, outcome->move.count, outcome->whole};
    la_buffer_add(&log->facts, head, sizeof head);
    la_buffer_add(&log->values, &outcome->key.value, sizeof(double));
    la_buffer_add(&log->edits, outcome->move.edits, (size_t)outcome->move.count * sizeof(la_edit));
    for (int32_t f = 0; f < families; f++) {
        int64_t facts[] = {outcome->exhausted_to[f], outcome->distance[f], outcome->multiplicity[f],
                           la_orbits_count(outcome->added + f)};
        la_buffer_add(&log->facts, facts, sizeof facts);
        la_orbits_extend(&log->added, outcome->added + f);
    }
}

static void advance(la_ledger *ledger, la_outcome *outcome) {
    const la_problem *problem = ledger->problem;
    la_position *position = &ledger->position;
    la_base_apply(&ledger->base, &outcome->move);
    for (int32_t f = 0; f < problem->objective.families; f++) {
        la_orbits old = ledger->lists[f];
        ledger->lists[f] = outcome->lists[f];
        outcome->lists[f] = old;
        position->horizons[f] = outcome->exhausted_to[f];
    }
    position->current = position->steps;
    position->value = outcome->key.value;
    if (outcome->level > position->aim || problem->objective.by_level) position->aim = outcome->level;
}

void la_ledger_commit(la_ledger *ledger, la_outcome *outcome) {
    la_position *position = &ledger->position;
    ledger->ending = outcome->ending;
    if (ledger->ending != LA_RUNNING) return;
    log_step(&ledger->log, outcome, ledger->problem->objective.families);
    if (outcome->accepted) advance(ledger, outcome);
    if (!position->steps || is_better(outcome->key, position->best_key)) {
        position->best = position->steps;
        position->best_key = outcome->key;
        position->best_level = outcome->level;
    }
    position->steps++;
    if (ledger->ending == LA_RUNNING) ledger->ending = ending_at(position, &ledger->goal);
}

void la_ledger_commit_unfinished(la_ledger *ledger, la_outcome *outcome) {
    outcome->accepted = true;
    outcome->key = ledger->position.best_key = (la_key){INFINITY, INFINITY, INFINITY};
    outcome->level = LA_NOT_REACHED;
    log_step(&ledger->log, outcome, ledger->problem->objective.families);
    advance(ledger, outcome);
}

bool la_ledger_full(const la_ledger *ledger) {
    return ledger->log.values.used >= LOG_STEPS * sizeof(double) ||
           ledger->log.added.members.used >= LOG_BYTES;
}

const la_report *la_ledger_report(la_ledger *ledger) {
    la_log log = ledger->log;
    ledger->log = ledger->reported;
    ledger->reported = log;
    ledger->log.facts.used = ledger->log.values.used = ledger->log.edits.used = 0;
    la_orbits_clear(&ledger->log.added);

    la_buffer *checks = &ledger->reported_checks;
    checks->used = 0;
    la_buffer_add(checks, ledger->base.checks, (size_t)ledger->base.edges * sizeof(int32_t));
    ledger->report = (la_report){
        .count = (int64_t)(log.values.used / sizeof(double)),
        .facts = log.facts.data,
        .values = log.values.data,
        .edit_count = (int64_t)(log.edits.used / sizeof(la_edit)),
        .edits = log.edits.data,
        .added = la_orbits_view(&log.added),
        .base_checks = checks->data,
        .position = ledger->position,
        .ending = ledger->ending,
    };
    bool failed = log.facts.failed || log.values.failed || log.edits.failed || checks->failed ||
                  la_orbits_failed(&log.added);
    for (int32_t f = 0; f < ledger->problem->objective.families; f++) {
        la_orbits *list = ledger->reported_lists + f;
        la_orbits_clear(list);
        la_orbits_extend(list, ledger->lists + f);
        ledger->report.lists[f] = la_orbits_view(list);
        failed |= la_orbits_failed(list);
    }
    return failed ? NULL : &ledger->report;
}
