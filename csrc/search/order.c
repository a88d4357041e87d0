/* A root is ruled out once it has been searched, so the order of the roots shapes all later trees.
 * Variables of high degree go first: their own trees are small, and they weaken the bound in
 * others. Among equals, the one with the fewest neighbours left has the fewest children. */
#include <math.h>
#include <stdlib.h>

#include "common/adjacency.h"
#include "exhaust.h"

/* A check with more variables left than this hardly changes when it loses one. */
enum { MANY = 32, TAKEN = -1 };

/* On a larger graph, following the neighbours would hold up a time limit by seconds. */
enum { MOST_EDGES = 1 << 19 };

typedef struct {
    const la_graph *graph;
    int32_t lift;
    int32_t *heap, *position, *crowding, size; /* of blocks */
} queue;

static bool precedes(const queue *q, int32_t u, int32_t v) {
    int32_t higher = la_variable_degree(q->graph, u * q->lift) - la_variable_degree(q->graph, v * q->lift);
    if (higher) return higher > 0;
    return q->crowding[u] != q->crowding[v] ? q->crowding[u] < q->crowding[v] : u < v;
}

static void put(queue *q, int32_t at, int32_t v) { q->position[q->heap[at] = v] = at; }

static void rise(queue *q, int32_t at, int32_t v) {
    for (; at && precedes(q, v, q->heap[(at - 1) / 2]); at = (at - 1) / 2)
        put(q, at, q->heap[(at - 1) / 2]);
    put(q, at, v);
}

static int32_t take_first(queue *q) {
    int32_t first = q->heap[0], last = q->heap[--q->size], at = 0;
    for (int32_t child; (child = 2 * at + 1) < q->size; at = child) {
        child += child + 1 < q->size && precedes(q, q->heap[child + 1], q->heap[child]);
        put(q, at, q->heap[child]);
    }
    rise(q, at, last);
    q->position[first] = TAKEN;
    return first;
}

int32_t la_root_order(const la_graph *graph, const uint8_t *roles, int32_t lift, int32_t *order) {
    size_t n = (size_t)(graph->n / lift);
    int32_t *block = calloc(3 * n + (size_t)graph->m, sizeof *block), count = 0;
    if (!block) return -1;
    queue q = {graph, lift, block, block + n, block + 2 * n, 0};
    int32_t *left = block + 3 * n, logarithm[MANY + 1] = {0};
    for (int32_t i = 1; i <= MANY; i++) logarithm[i] = (int32_t)lround(64 * log(2 * i - 1));

    for (int32_t v = 0; v < graph->n; v += lift)
        for (int32_t i = 0; roles[v] != LA_SHORTENED && i < la_variable_degree(graph, v); i++)
            left[la_checks_of(graph, v)[i] / lift]++;
    for (int32_t v = 0, b = 0; v < graph->n; v += lift, b++) {
        q.position[b] = TAKEN;
        if (roles[v] == LA_SHORTENED) continue;
        for (int32_t i = 0; i < la_variable_degree(graph, v); i++)
            q.crowding[b] += logarithm[la_least(left[la_checks_of(graph, v)[i] / lift], MANY)];
        rise(&q, q.size++, b);
    }
    while (q.size) {
        int32_t v = order[count++] = take_first(&q) * lift;
        if (graph->variable_start[graph->n] / lift > MOST_EDGES) continue;
        for (int32_t i = 0; i < la_variable_degree(graph, v); i++) {
            int32_t c = la_checks_of(graph, v)[i], now = --left[c / lift];
            for (int32_t j = 0; now < MANY && j < la_check_degree(graph, c); j++) {
                int32_t b = la_variables_of(graph, c)[j] / lift;
                if (q.position[b] == TAKEN) continue;
                q.crowding[b] -= logarithm[now + 1] - logarithm[now];
                rise(&q, q.position[b], b);
            }
        }
    }
    free(block);
    return count;
}
