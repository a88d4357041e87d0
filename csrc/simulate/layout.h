/* The graph as a decoder walks it. If memory runs out, the worker is marked. */
#pragma once

#include "simulate/decoder.h"

KERNEL edges new_edges(la_worker *worker) {
    const la_graph *graph = worker->graph;
    const size_t count = (size_t)graph->check_start[graph->m];
    uint32_t *places = la_worker_allocate(worker, count, sizeof *places);
    for (size_t e = 0; places && e < count; e++) places[e] = (uint32_t)graph->variables[e] * sizeof(cells);
    return (edges){places, la_worker_allocate(worker, count, sizeof(cells))};
}

/* A variable's messages stand in the order of its checks. */
KERNEL const uint32_t *new_incoming(la_worker *worker) {
    const la_graph *graph = worker->graph;
    uint32_t *places = la_worker_allocate(worker, (size_t)graph->check_start[graph->m], sizeof *places);
    int32_t *filled = la_worker_allocate(worker, (size_t)graph->n, sizeof *filled);
    for (int32_t e = 0; places && filled && e < graph->check_start[graph->m]; e++) {
        const int32_t v = graph->variables[e];
        places[graph->variable_start[v] + filled[v]++] = (uint32_t)e * sizeof(cells);
    }
    return places;
}

/* Whether check c shares a variable with one of the `count` checks before it. */
KERNEL bool meets_earlier(const la_graph *graph, int32_t c, int32_t count) {
    for (int32_t i = 0; i < la_check_degree(graph, c); i++) {
        const int32_t v = la_variables_of(graph, c)[i];
        for (int32_t j = 0; j < la_variable_degree(graph, v); j++) {
            const int32_t distance = c - la_checks_of(graph, v)[j];
            if (0 < distance && distance <= count) return true;
        }
    }
    return false;
}

KERNEL const batch *new_batches(la_worker *worker, bool staged) {
    const la_graph *graph = worker->graph;
    batch *batches = la_worker_allocate(worker, (size_t)graph->m + 1, sizeof *batches), *last = batches;
    for (int32_t c = 0; batches && c < graph->m; c++) {
        const int32_t degree = la_check_degree(graph, c);
        bool joins = degree == last->degree;
        if (staged) joins &= (last->checks + 1) * la_most(degree, 1) <= BATCH_EDGES;
        if (staged && joins && worker->settings->layered) joins = !meets_earlier(graph, c, last->checks);
        if (last->checks && !joins) last++;
        *last = (batch){last->checks + 1, degree};
    }
    return batches;
}
