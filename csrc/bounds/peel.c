#include <stdlib.h>

#include "common/adjacency.h"
#include "erasures.h"

/* Between calls of `peel`, all counts and sums are zero. */
typedef struct {
    const la_graph *graph;
    int32_t *count, *sum; /* of each check's erased neighbours; the sum is an exclusive or */
    int32_t *ready;       /* checks whose count is or was 1 */
    int32_t *members;
} peeler;

static peeler new_peeler(const la_graph *graph) {
    size_t m = (size_t)graph->m;
    int32_t *block = calloc(3 * m + (size_t)graph->n + 1, sizeof *block);
    if (!block) return (peeler){0};
    return (peeler){graph, block, block + m, block + 2 * m, block + 3 * m};
}

static void toggle(peeler *self, int32_t v, int32_t step) {
    for (int32_t i = 0; i < la_variable_degree(self->graph, v); i++) {
        int32_t c = la_checks_of(self->graph, v)[i];
        self->count[c] += step;
        self->sum[c] ^= v;
    }
}

static int32_t push_ready(peeler *self, int32_t v, int32_t top) {
    for (int32_t i = 0; i < la_variable_degree(self->graph, v); i++) {
        int32_t c = la_checks_of(self->graph, v)[i];
        if (self->count[c] == 1) self->ready[top++] = c;
    }
    return top;
}

/* Flags the members that stay erased, and returns their number. */
static int32_t peel(peeler *self, int32_t size, bool *erased) {
    int32_t top = 0, left = size;
    for (int32_t i = 0; i < size; i++) {
        erased[self->members[i]] = true;
        toggle(self, self->members[i], 1);
    }
    for (int32_t i = 0; i < size; i++) top = push_ready(self, self->members[i], top);
    while (top) {
        int32_t c = self->ready[--top], v = self->sum[c];
        if (self->count[c] != 1) continue;
        erased[v] = false;
        left--;
        toggle(self, v, -1);
        top = push_ready(self, v, top);
    }
    for (int32_t i = 0; i < size; i++)
        if (erased[self->members[i]]) toggle(self, self->members[i], -1);
    return left;
}

la_status la_largest_stopping_set(const la_graph *graph, bool *erased) {
    peeler self = new_peeler(graph);
    if (!self.graph) return LA_NO_MEMORY;
    int32_t size = 0;
    for (int32_t v = 0; v < graph->n; v++)
        if (erased[v]) self.members[size++] = v;
    peel(&self, size, erased);
    free(self.count);
    return LA_DONE;
}

la_status la_patterns_fail(const la_graph *graph, int32_t target, const int32_t *always,
                           int32_t always_count, const int32_t *patterns, int32_t count,
                           int32_t size, bool *fails) {
    peeler self = new_peeler(graph);
    bool *erased = calloc((size_t)graph->n, sizeof *erased);
    la_status status = self.graph && erased ? LA_DONE : LA_NO_MEMORY;
    for (int32_t i = 0; status == LA_DONE && i < count; i++) {
        for (int32_t j = 0; j < always_count; j++) self.members[j] = always[j];
        for (int32_t j = 0; j < size; j++) self.members[always_count + j] = *patterns++;
        if (target >= 0) erased[target] = false;
        int32_t left = peel(&self, always_count + size, erased);
        fails[i] = target < 0 ? left > 0 : erased[target];
    }
    free(self.count);
    free(erased);
    return status;
}
