/* Breadth-first search from each check in turn. Once a check's shortest cycle is known it leaves
 * the graph, with its block and all that then hangs loose, so that paths cost linear time. */
#include <stdlib.h>

#include "common/adjacency.h"
#include "matrix.h"

/* Checks are nodes 0 .. m - 1, and variable v is node m + v. */
typedef struct {
    int32_t degree, root, depth; /* degree is 0 once removed; depth is valid for `root` */
} node;

typedef struct {
    const int32_t *list;
    int32_t count, offset;
} neighbours;

static neighbours around(const la_graph *graph, int32_t x) {
    int32_t v = x - graph->m;
    if (v < 0) return (neighbours){la_variables_of(graph, x), la_check_degree(graph, x), graph->m};
    return (neighbours){la_checks_of(graph, v), la_variable_degree(graph, v), 0};
}

static void remove_node(const la_graph *graph, node *nodes, int32_t *stack, int32_t x) {
    if (!nodes[x].degree) return;
    nodes[x].degree = 0;
    stack[0] = x;
    for (int32_t size = 1; size;) {
        neighbours near = around(graph, stack[--size]);
        for (int32_t i = 0; i < near.count; i++) {
            int32_t y = near.list[i] + near.offset;
            if (nodes[y].degree && --nodes[y].degree <= 1) {
                nodes[y].degree = 0;
                stack[size++] = y;
            }
        }
    }
}

/* Two paths of length d from the root to one node hold a cycle of at most 2 d edges, and a
 * shortest cycle through the root shows in this way. */
static int32_t shortest_from(const la_graph *graph, node *nodes, int32_t *queue, int32_t root,
                             int32_t best) {
    nodes[root].root = queue[0] = root;
    nodes[root].depth = 0;
    for (int32_t head = 0, tail = 1; head < tail; head++) {
        int32_t depth = nodes[queue[head]].depth + 1;
        if (2 * depth >= best) break;
        neighbours near = around(graph, queue[head]);
        for (int32_t i = 0; i < near.count; i++) {
            int32_t y = near.list[i] + near.offset;
            if (!nodes[y].degree) continue;
            if (nodes[y].root != root) {
                nodes[y] = (node){nodes[y].degree, root, depth};
                queue[tail++] = y;
            } else if (nodes[y].depth == depth) {
                return 2 * depth;
            }
        }
    }
    return best;
}

la_status la_girth(const la_graph *graph, int32_t lift, const la_stop *stop, int32_t *girth) {
    int32_t count = graph->m + graph->n, best = INT32_MAX;
    node *nodes = malloc((size_t)count * sizeof *nodes);
    int32_t *work = malloc((size_t)count * sizeof *work);
    la_status status = nodes && work ? LA_DONE : LA_NO_MEMORY;
    if (status == LA_DONE) {
        for (int32_t x = 0; x < count; x++) nodes[x] = (node){around(graph, x).count, -1, 0};
        for (int32_t x = 0; x < count; x++)
            if (nodes[x].degree == 1) remove_node(graph, nodes, work, x);
    }
    for (int32_t root = 0; status == LA_DONE && best > 4 && root < graph->m; root += lift) {
        if (nodes[root].degree) best = shortest_from(graph, nodes, work, root, best);
        for (int32_t i = 0; i < lift; i++) remove_node(graph, nodes, work, root + i);
        if (la_stop_requested(stop)) status = LA_STOPPED;
    }
    *girth = best == INT32_MAX ? 0 : best;
    free(nodes);
    free(work);
    return status;
}
