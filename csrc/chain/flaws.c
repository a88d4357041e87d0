#include "chain/flaws.h"

#include <stdlib.h>
#include <string.h>

#include "matrix.h"

bool la_inspector_init(la_inspector *inspector, const la_graph *graph, const la_rules *rules,
                       const la_stop *stop) {
    *inspector = (la_inspector){
        .rules = rules,
        .graph = graph,
        .stop = stop,
        .culprits = calloc((size_t)graph->n, sizeof(int32_t)),
        .scratch = calloc((size_t)graph->n + 1 + (size_t)graph->variable_start[graph->n], sizeof(int32_t)),
    };
    return la_cycle_finder_init(&inspector->cycles, graph) && inspector->culprits &&
           inspector->scratch;
}

void la_inspector_free(la_inspector *inspector) {
    la_cycle_finder_free(&inspector->cycles);
    free(inspector->culprits);
    free(inspector->scratch);
}

/* Of the variables that `chosen` marks, or of all if it is NULL. */
static int32_t rank_of(la_inspector *inspector, const uint8_t *chosen) {
    const la_graph *graph = inspector->graph;
    int32_t *starts = inspector->scratch, *checks = starts + graph->n + 1, count = 0, rank = 0;
    starts[0] = 0;
    for (int32_t v = 0; v < graph->n; v++) {
        if (chosen && !chosen[v]) continue;
        int32_t degree = la_variable_degree(graph, v);
        memcpy(checks + starts[count], la_checks_of(graph, v), (size_t)degree * sizeof *checks);
        starts[count + 1] = starts[count] + degree;
        count++;
    }
    la_graph *part = la_graph_new(count, graph->m, starts, checks);
    inspector->failed |= !part || la_rank(part, inspector->stop, &rank) == LA_NO_MEMORY;
    la_graph_free(part);
    return rank;
}

static int32_t rank_difference(la_inspector *inspector) {
    const la_rules *rules = inspector->rules;
    int32_t difference = 0;
    if (rules->rank) difference += abs(rank_of(inspector, NULL) - rules->rank);
    if (rules->parity) difference += abs(rank_of(inspector, rules->parity) - rules->parity_rank);
    return difference;
}

static bool keeps_waterfall(const la_inspector *inspector, const la_move *move) {
    const la_rules *rules = inspector->rules;
    const la_graph *graph = inspector->graph;
    const int32_t lift = rules->lift, columns = graph->n / lift;
    if (!rules->waterfall || move->edits->from / lift == move->edits->to / lift) return true;
    int32_t *starts = inspector->scratch, *rows = starts + columns + 1, count = starts[0] = 0;
    for (int32_t b = 0; b < columns; starts[++b] = count)
        for (int32_t i = 0; i < la_variable_degree(graph, b * lift); i++)
            rows[count++] = la_checks_of(graph, b * lift)[i] / lift;
    const la_protograph base = {columns, graph->m / lift, starts, rows};
    return la_succeeds(rules->waterfall, &base, rules->decibels);
}

static la_flaws inspect_cycles(la_inspector *inspector, bool name_culprits) {
    const la_rules *rules = inspector->rules;
    int32_t girth = rules->girth, blocks = inspector->graph->n / rules->lift, culprits = 0;
    double cycles = 0;
    for (int32_t b = 0; b < blocks && !la_stop_requested(inspector->stop); b++) {
        int32_t below = girth < rules->girth ? girth + 2 : girth;
        la_cycles found = la_shortest_cycles(&inspector->cycles, inspector->graph, b * rules->lift, below);
        if (!found.count) continue;
        if (found.length < girth) girth = found.length, cycles = 0, culprits = 0;
        cycles += found.count;
        if (name_culprits && !rules->frozen[b]) inspector->culprits[culprits++] = b;
    }
    if (name_culprits) inspector->culprit_count = culprits;
    return (la_flaws){.girth = rules->girth - girth, .cycles = cycles};
}

la_flaws la_inspect(la_inspector *inspector) {
    la_flaws flaws = {0};
    if (inspector->rules->girth > 4) flaws = inspect_cycles(inspector, true);
    flaws.rank = rank_difference(inspector);
    return flaws;
}

bool la_inspect_move(la_inspector *inspector, const la_move *move, la_flaws before,
                     la_flaws *after) {
    /* A new cycle passes an edited block, and so one of its shifts passes the first variable. */
    int32_t girth = inspector->rules->girth - before.girth;
    for (int32_t i = 0; i < move->count && girth > 4; i++)
        if (la_shortest_cycles(&inspector->cycles, inspector->graph, move->edits[i].variable, girth).count)
            return false;
    *after = before.girth ? inspect_cycles(inspector, false) : (la_flaws){0};
    if (la_flaws_fewer(before, *after) || !keeps_waterfall(inspector, move)) return false;
    after->rank = rank_difference(inspector);
    return !la_flaws_fewer(before, *after);
}
