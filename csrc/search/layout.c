#include "search/layout.h"

#include <stdlib.h>
#include <string.h>

static void fill_arms(la_layout *layout, int32_t v) {
    const la_graph *graph = layout->graph;
    int32_t degree = la_variable_degree(graph, v);
    la_arm *arms = layout->arms + 2 * graph->variable_start[v];
    for (int32_t i = 0; i < degree; i++)
        arms[i] = arms[degree + i] = (la_arm){(uint32_t)la_checks_of(graph, v)[i], (uint32_t)v};
}

/* Those with the fewest punctured bits first, and then the shortest. */
static void fill_lenders(la_layout *layout, int32_t v) {
    const la_graph *graph = layout->graph;
    int32_t *lenders = layout->lenders + graph->variable_start[v], *load = layout->row_load;
    for (int32_t i = 0; i < la_variable_degree(graph, v); i++) {
        int32_t c = la_checks_of(graph, v)[i], j = i;
        for (; j > 0 && j > i - 64 && load[lenders[j - 1]] > load[c]; j--)
            lenders[j] = lenders[j - 1];
        lenders[j] = c;
    }
}

static void clear_row(la_layout *layout, int32_t c) {
    layout->least_share[c] = LA_UNIT;
    if (layout->lanes) memset(layout->bits + 4 * layout->lanes * c, 0, 32 * (size_t)layout->lanes);
}

/* Puts variable v's i-th edge at `position` in that edge's row. */
static void place(la_layout *layout, int32_t v, int32_t i, int32_t position) {
    const la_graph *graph = layout->graph;
    int32_t c = la_checks_of(graph, v)[i], degree = la_variable_degree(graph, v);
    int32_t slot = layout->rows[c].start + position;
    layout->slots[slot] = (uint32_t)v;
    layout->spans[slot] = (la_arm_span){2 * graph->variable_start[v] + i + 1, degree - 1};
    if (LA_UNIT / degree < layout->least_share[c])
        layout->least_share[c] = (uint8_t)(LA_UNIT / degree);
    if (layout->lanes) layout->bits[4 * layout->lanes * c + v / 64] |= (uint64_t)1 << v % 64;
}

static size_t measure_rows(la_layout *layout) {
    const la_graph *graph = layout->graph;
    int32_t longest = 0, total = 0;
    for (int32_t c = 0; c < graph->m; c++)
        if (la_check_degree(graph, c) > longest) longest = la_check_degree(graph, c);
    layout->long_rows = graph->check_start[graph->m] > LA_MAX_WIDTH * graph->m;
    if (longest <= LA_MAX_WIDTH && (longest - 3) * graph->m < graph->check_start[graph->m])
        layout->width = longest > LA_MIN_WIDTH ? longest : LA_MIN_WIDTH;
    for (int32_t c = 0; c < graph->m; c++) {
        layout->rows[c] = (la_row){total, layout->width ? layout->width : la_check_degree(graph, c)};
        total += layout->rows[c].length;
    }
    return (size_t)total;
}

/* Each further check of a variable roughly halves the subtree under it. A punctured variable uses
 * up none of the size limit, so it is the worst to branch on. */
static uint32_t weight_of(int32_t degree, uint8_t role) {
    uint32_t weight = 1u << (degree < 10 ? 10 - degree : 0);
    return role == LA_PUNCTURED ? 1024 + 4 * weight : weight;
}

static void note_variables(la_layout *layout, const uint8_t *roles) {
    for (int32_t v = 0; v < layout->graph->n; v++) {
        int32_t degree = la_variable_degree(layout->graph, v);
        uint8_t role = layout->roles[v] = roles ? roles[v] : LA_TRANSMITTED;
        layout->price[v] = role == LA_PUNCTURED ? 0 : LA_UNIT;
        layout->weight[v] = weight_of(degree, role);
        if (role == LA_PUNCTURED) layout->punctured[layout->punctured_count++] = v;
        for (int32_t i = 0; i < degree && role != LA_SHORTENED; i++)
            layout->row_load[la_checks_of(layout->graph, v)[i]] += role == LA_PUNCTURED ? 64 : 1;
        if (role != LA_SHORTENED)
            layout->min_variable_degree = la_least(layout->min_variable_degree, degree);
        layout->odd_degrees += degree % 2;
        if (degree > layout->max_variable_degree) layout->max_variable_degree = degree;
    }
}

bool la_layout_init(la_layout *layout, const la_graph *graph, const uint8_t *roles, bool vector) {
    size_t n = (size_t)graph->n, m = (size_t)graph->m, edges = (size_t)graph->variable_start[n];
    *layout = (la_layout){
        .graph = graph,
        .min_variable_degree = graph->m,
        .roles = malloc(n),
        .price = malloc(n),
        .weight = calloc(n + 1, sizeof(uint32_t)),
        .punctured = malloc(n * sizeof(int32_t)),
        .rows = malloc(m * sizeof(la_row)),
        .arms = calloc(2 * edges + LA_ARM_BURST, sizeof(la_arm)),
        .lenders = malloc((edges + 1) * sizeof(int32_t)),
        .row_load = calloc(m, sizeof(int32_t)),
        .least_share = malloc(m),
    };
    if (!layout->roles || !layout->price || !layout->weight || !layout->punctured ||
        !layout->rows || !layout->arms || !layout->lenders || !layout->row_load ||
        !layout->least_share)
        return false;
    note_variables(layout, roles);

    size_t slots = measure_rows(layout);
    layout->slots = malloc((slots + 1) * sizeof(int32_t));
    layout->spans = calloc(slots + 1, sizeof(la_arm_span));
    if (!layout->slots || !layout->spans) return false;
    if (LA_X86 && vector && n <= LA_BITSET_MAX_N && m <= LA_BITSET_MAX_M &&
        !layout->punctured_count) {
        layout->lanes = (graph->n + 255) / 256;
        if (!(layout->bits = aligned_alloc(32, 32 * (size_t)layout->lanes * m))) return false;
    }

    int32_t *filled = calloc(m, sizeof *filled);
    if (!filled) return false;
    for (size_t slot = 0; slot < slots; slot++) layout->slots[slot] = (uint32_t)n;
    for (int32_t c = 0; c < graph->m; c++) clear_row(layout, c);
    for (int32_t v = 0; v < graph->n; v++) {
        fill_arms(layout, v);
        fill_lenders(layout, v);
        for (int32_t i = 0; i < la_variable_degree(graph, v); i++)
            place(layout, v, i, filled[la_checks_of(graph, v)[i]]++);
    }
    free(filled);
    return true;
}

void la_layout_release(la_layout *layout) {
    free(layout->roles);
    free(layout->price);
    free(layout->weight);
    free(layout->punctured);
    free(layout->rows);
    free(layout->slots);
    free(layout->spans);
    free(layout->arms);
    free(layout->lenders);
    free(layout->row_load);
    free(layout->least_share);
    free(layout->bits);
}

static void refill_row(la_layout *layout, int32_t c) {
    const la_graph *graph = layout->graph;
    clear_row(layout, c);
    for (int32_t position = 0; position < la_check_degree(graph, c); position++) {
        int32_t v = la_variables_of(graph, c)[position], i = 0;
        while (la_checks_of(graph, v)[i] != c) i++;
        place(layout, v, i, position);
    }
}

/* Edits keep every check's degree and leave a variable's other edges where they were, so the rows
 * that change are those that gain an edge. */
void la_layout_update(la_layout *layout, const la_edit *edits, int32_t count) {
    for (const la_edit *edit = edits; edit < edits + count; edit++) {
        fill_arms(layout, edit->variable);
        fill_lenders(layout, edit->variable);
        refill_row(layout, edit->to);
    }
}
