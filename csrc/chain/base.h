/* A lifted graph by its base edges, in one canonical order; a lift of 1 is any graph. Proposals
 * read only this, so they depend on the code and not on the edits that led to it. */
#ifndef LA_BASE_H
#define LA_BASE_H

#include "chain.h"
#include "common/adjacency.h"

typedef struct {
    int32_t lift, blocks, edges, m;
    int32_t *start;  /* block b has the edges start[b] .. start[b + 1] */
    int32_t *block;  /* of each edge */
    int32_t *checks; /* that each edge gives its block's first variable; they rise in a block */
} la_base;

/* One or two edits, each of a block's first variable and standing for all its shifts. */
typedef struct {
    int32_t count;
    la_edit edits[2];
} la_move;

bool la_base_init(la_base *base, const la_graph *graph, int32_t lift);
void la_base_free(la_base *base);
void la_base_apply(la_base *base, const la_move *move);
la_move la_move_reversed(const la_move *move);

/* Each writes edits of the whole graph and returns how many: those of a move (at most 2 * lift),
 * and those that turn `base` into the one with `checks` (at most edges * lift). */
int32_t la_move_edits(const la_move *move, int32_t lift, la_edit *edits);
int32_t la_base_difference(const la_base *base, const int32_t *checks, la_edit *edits);

/* `node`, moved `by` places round its block. 0 <= by <= lift. */
static inline int32_t la_rotated(int32_t node, int32_t by, int32_t lift) {
    return node % lift + by < lift ? node + by : node + by - lift;
}

static inline int32_t la_base_degree(const la_base *base, int32_t block) {
    return base->start[block + 1] - base->start[block];
}

int la_compare_int32(const void *a, const void *b);

#endif
