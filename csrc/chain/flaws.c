#include "chain/flaws.h"

#include <stdlib.h>

#include "matrix.h"

bool la_inspector_init(la_inspector *inspector, const la_graph *graph, const la_rules *rules,
                       const la_stop *stop) {
    size_t nodes = (size_t)graph->n + (size_t)graph->m;
    *inspector = (la_inspector){
        .rules = rules,
        .graph = graph,
        .stop = stop,
        .queue = calloc(nodes, sizeof(int32_t)),
        .level = calloc(nodes, sizeof(int32_t)),
        .paths = calloc(nodes, sizeof(double)),
        .culprits = calloc((size_t)graph->n, sizeof(int32_t)),
    };
    return inspector->queue && inspector->level && inspector->paths && inspector->culprits;
}

void la_inspector_free(la_inspector *inspector) {
    free(inspector->queue);
    free(inspector->level);
    free(inspector->paths);
    free(inspector->culprits);
}

/* The length of the shortest closed walks made of two shortest paths from `root`, and their number;
 * `below` if there is none shorter. That length is never under the girth, and it is the girth if a
 * shortest cycle passes the root. Checks are the nodes from n on. */
static int32_t shortest_cycles(la_inspector *inspector, const la_graph *graph, int32_t root,
                               int32_t below, double *count) {
    int32_t *queue = inspector->queue, *level = inspector->level, length = below, end = 0;
    double *paths = inspector->paths;
    *count = 0;
    queue[end++] = root;
    level[root] = 1;
    paths[root] = 1;
    for (int32_t at = 0; at < end; at++) {
        int32_t node = queue[at], reach = 2 * level[node];
        if (reach >= below || reach > length) break;
        bool check = node >= graph->n;
        int32_t c = node - graph->n;
        int32_t degree = check ? la_check_degree(graph, c) : la_variable_degree(graph, node);
        const int32_t *neighbours = check ? la_variables_of(graph, c) : la_checks_of(graph, node);
        for (int32_t i = 0; i < degree; i++) {
            int32_t next = neighbours[i] + (check ? 0 : graph->n);
            if (!level[next]) {
                level[next] = level[node] + 1;
                paths[next] = 1;
                queue[end++] = next;
            } else if (level[next] > level[node]) {
                *count += paths[next]++;
                length = reach;
            }
        }
    }
    while (end) level[queue[--end]] = 0;
    return length;
}

int32_t la_cycle_through(la_inspector *inspector, const la_graph *graph, int32_t v, int32_t below) {
    double count;
    return shortest_cycles(inspector, graph, v, below, &count);
}

static int32_t dependent_checks(la_inspector *inspector) {
    int32_t rank = inspector->graph->m;
    if (inspector->rules->full_rank)
        inspector->failed |= la_rank(inspector->graph, inspector->stop, &rank) == LA_NO_MEMORY;
    return inspector->graph->m - rank;
}

static la_flaws inspect_cycles(la_inspector *inspector, bool name_culprits) {
    const la_rules *rules = inspector->rules;
    int32_t girth = rules->girth, blocks = inspector->graph->n / rules->lift, culprits = 0;
    double cycles = 0, count;
    for (int32_t b = 0; b < blocks && !la_stop_requested(inspector->stop); b++) {
        int32_t below = girth < rules->girth ? girth + 2 : girth;
        int32_t length = shortest_cycles(inspector, inspector->graph, b * rules->lift, below, &count);
        if (!count) continue;
        if (length < girth) girth = length, cycles = 0, culprits = 0;
        cycles += count;
        if (name_culprits && !rules->frozen[b]) inspector->culprits[culprits++] = b;
    }
    if (name_culprits) inspector->culprit_count = culprits;
    return (la_flaws){.girth = rules->girth - girth, .cycles = cycles};
}

la_flaws la_inspect(la_inspector *inspector) {
    la_flaws flaws = {0};
    if (inspector->rules->girth > 4) flaws = inspect_cycles(inspector, true);
    flaws.rank = dependent_checks(inspector);
    return flaws;
}

bool la_inspect_move(la_inspector *inspector, const la_move *move, la_flaws before,
                     la_flaws *after) {
    /* A new cycle passes an edited block, and so one of its shifts passes the first variable. */
    int32_t girth = inspector->rules->girth - before.girth;
    for (int32_t i = 0; i < move->count && girth > 4; i++)
        if (la_cycle_through(inspector, inspector->graph, move->edits[i].variable, girth) < girth)
            return false;
    *after = before.girth ? inspect_cycles(inspector, false) : (la_flaws){0};
    if (la_flaws_fewer(before, *after)) return false;
    after->rank = dependent_checks(inspector);
    return !la_flaws_fewer(before, *after);
}
