/* The nodes of a decoding tree: a monotone formula over the erasures.
 *
 * Invariant (the paper's Proposition 3): no free input occurs in two children of a conjunction,
 * nor beneath a node that takes it. A conjunction's inputs are therefore independent. */
#pragma once

#include "common/adjacency.h"
#include "tree.h"

enum { NONE = -1, SIGNATURE_WORDS = 4 };

/* Growth ends at this height, which limits every recursion. */
enum { MAX_HEIGHT = 1000 };

typedef enum {
    VARIABLE, /* conjunction: variable `label` of the Tanner graph, and its other checks */
    BRANCH,   /* conjunction: one side of a pivot on variable `label` */
    CHECK,    /* disjunction: check `label`, whose last `pending` neighbours are yet to be added */
    PIVOT,    /* disjunction: the two sides of a pivot on variable `label` */
    ROOTS     /* disjunction: the frame's trees, of which `pending` from `label` on are yet to be */
} node_kind;

typedef enum {
    FREE,   /* active: takes the erasure of `label` */
    WIRED,  /* takes the constant 1 */
    GROUNDS /* takes the constant 1; beneath it, `label` is known */
} node_input;

typedef struct {
    int32_t parent, child, sibling;
    int32_t label, pending;
    int32_t size; /* nodes in the subtree */
    uint16_t height;
    uint8_t kind, input;
    double value; /* the subtree's bound at the guide, carelessly rounded */
    double gain;  /* the most by which completing one node of the subtree could lower `value` */
    uint64_t signature[SIGNATURE_WORDS]; /* a Bloom filter of the subtree's free inputs */
} node;

struct la_tree {
    const la_graph *graph;
    const double *guide;
    bool frame;
    node *nodes; /* the root is node 0 */
    int32_t capacity, used, spare; /* `spare` heads a list of released nodes, linked by `sibling` */
    bool *above; /* scratch: the variables on the path to the growing node */
};

static inline bool is_conjunction(const node *at) { return at->kind <= BRANCH; }

static inline bool is_free(const node *at) { return is_conjunction(at) && at->input == FREE; }

static inline bool is_one(const node *at) {
    return is_conjunction(at) && at->input != FREE && at->child == NONE;
}

static inline bool is_zero(const node *at) {
    return !is_conjunction(at) && !at->pending && at->child == NONE;
}

static inline bool has_both_sides(const la_tree *tree, const node *at) {
    return at->kind == PIVOT && at->child != NONE && tree->nodes[at->child].sibling != NONE;
}

#define EACH_CHILD(tree, child_, at) \
    for (int32_t child_ = (tree)->nodes[at].child; child_ != NONE; \
         child_ = (tree)->nodes[child_].sibling)

/* The caller has made sure of the room. A new node is its parent's first child. */
int32_t la_node_add(la_tree *tree, int32_t parent, node_kind kind, int32_t label, node_input input,
                    int32_t pending);

/* Folds constant children (Rule 3) and recomputes the node's summary from theirs. */
void la_node_refresh(la_tree *tree, int32_t at);

/* Drops a check's children, as if it had never been grown. */
void la_node_reopen(la_tree *tree, int32_t at);

bool la_node_takes(const la_tree *tree, int32_t at, int32_t variable);

/* Rule 2, on two siblings that both take `variable`. Their parent is left to be refreshed. */
void la_node_pivot(la_tree *tree, int32_t first, int32_t second, int32_t variable);
