/* The loop of Algorithm 3: find a leaf, add it, and pivot if it repeats an input. */
#include <math.h>
#include <stdlib.h>

#include "tree/nodes.h"

/* Growth ends when no leaf could lower the bound by this share of it. */
static const double LEAST_GAIN = 1e-7;

/* A pivot copies all the detail of two subtrees into a case that may be far less likely. So a tree
 * of more nodes than this is thinned now and then, of what weighs under this share of the best leaf. */
static const double FIRST_THINNING = 200, LEAST_WEIGHT = 0x1p-8;

/* la_tree_leading_term keeps an order and a multiplicity for each node. */
static const int64_t NODE_BYTES = sizeof(node) + 16;

la_tree *la_tree_new(const la_graph *graph, int32_t target, const double *guide, int64_t bytes) {
    la_tree *tree = malloc(sizeof *tree);
    if (!tree) return NULL;
    int64_t capacity = bytes / NODE_BYTES;
    capacity = capacity < 1 ? 1 : capacity > INT32_MAX ? INT32_MAX : capacity;
    *tree = (la_tree){.graph = graph, .guide = guide, .frame = target < 0,
                      .capacity = (int32_t)capacity, .spare = NONE};
    tree->nodes = malloc((size_t)capacity * sizeof *tree->nodes);
    tree->above = calloc((size_t)graph->n, sizeof *tree->above);
    if (!tree->nodes || !tree->above) {
        la_tree_free(tree);
        return NULL;
    }
    la_node_add(tree, NONE, ROOTS, tree->frame ? 0 : target, WIRED, tree->frame ? graph->n : 1);
    la_node_refresh(tree, 0);
    return tree;
}

void la_tree_free(la_tree *tree) {
    if (!tree) return;
    free(tree->nodes);
    free(tree->above);
    free(tree);
}

static bool has_room(const la_tree *tree, int64_t count) {
    return tree->nodes[0].size + count <= tree->capacity;
}

/* The leaf finder: the incomplete node to whose value the bound is most sensitive. */
static int32_t find_leaf(const la_tree *tree) {
    int32_t at = 0;
    while (!tree->nodes[at].pending) {
        bool conjunction = is_conjunction(&tree->nodes[at]);
        double best = -1;
        int32_t chosen = NONE;
        EACH_CHILD(tree, index, at) {
            const node *child = &tree->nodes[index];
            double gain = conjunction && child->gain > 0 ? child->gain / child->value : child->gain;
            if (gain > best) {
                best = gain;
                chosen = index;
            }
        }
        at = chosen;
    }
    return at;
}

static void refresh_up_to(la_tree *tree, int32_t at, int32_t end) {
    for (; at != end; at = tree->nodes[at].parent) la_node_refresh(tree, at);
}

static void mark_path(la_tree *tree, int32_t at, bool mark) {
    for (; at != NONE; at = tree->nodes[at].parent)
        if (tree->nodes[at].kind == VARIABLE) tree->above[tree->nodes[at].label] = mark;
}

static bool meets_path(const la_tree *tree, int32_t c) {
    for (int32_t i = 0; i < la_check_degree(tree->graph, c); i++)
        if (tree->above[la_variables_of(tree->graph, c)[i]]) return true;
    return false;
}

/* A check that also holds an ancestor is left out, that is, taken as 1. That can only raise the
 * formula, and loses nothing: the ancestor is the check's second erased neighbour. */
static void add_variable(la_tree *tree, int32_t parent, int32_t v, bool wired) {
    node_input input = wired || tree->guide[v] == 1 ? WIRED : FREE;
    int32_t leaf = la_node_add(tree, parent, VARIABLE, v, input, 0);
    mark_path(tree, parent, true);
    for (int32_t i = 0; i < la_variable_degree(tree->graph, v); i++) {
        int32_t c = la_checks_of(tree->graph, v)[i];
        if (meets_path(tree, c)) continue;
        int32_t neighbours = la_check_degree(tree->graph, c);
        la_node_refresh(tree, la_node_add(tree, leaf, CHECK, c, WIRED, neighbours));
    }
    mark_path(tree, parent, false);
    la_node_refresh(tree, leaf);
}

/* Halving the range keeps the frame's disjunction over all variables shallow and narrow. */
static bool grow_roots(la_tree *tree, int32_t at) {
    int32_t first = tree->nodes[at].label, count = tree->nodes[at].pending, half = count / 2;
    if (!has_room(tree, half ? 2 : 1 + la_variable_degree(tree->graph, first))) return false;
    tree->nodes[at].pending = 0;
    if (half) {
        la_node_refresh(tree, la_node_add(tree, at, ROOTS, first, WIRED, half));
        la_node_refresh(tree, la_node_add(tree, at, ROOTS, first + half, WIRED, count - half));
    } else if (tree->guide[first] > 0) {
        add_variable(tree, at, first, false);
    }
    refresh_up_to(tree, at, NONE);
    return true;
}

typedef enum { UNDECIDED, ERASED, ABSENT } standing;

/* What the path to a check says of its neighbour v. In the frame's tree, a stopping set belongs to
 * the root that is its first variable, so earlier ones are absent. */
static standing standing_of(const la_tree *tree, int32_t at, int32_t v) {
    standing found = UNDECIDED;
    if (tree->guide[v] == 0) return ABSENT;
    for (const node *up = &tree->nodes[at];; up = &tree->nodes[up->parent]) {
        if (up->kind == ROOTS) return tree->frame && v < up->label ? ABSENT : found;
        if (!is_conjunction(up) || up->label != v) continue;
        if (up->kind == VARIABLE || up->input == GROUNDS) return ABSENT; /* the check's parent */
        found = ERASED;                                                  /* Rule 4 */
    }
}

/* The child of a conjunction above `at` that takes v, if any; `own` is then its sibling above `at`.
 * By the invariant there is at most one. */
static int32_t find_rival(const la_tree *tree, int32_t at, int32_t v, int32_t *own) {
    for (int32_t up; tree->nodes[up = tree->nodes[at].parent].kind != ROOTS; at = up) {
        if (!is_conjunction(&tree->nodes[up])) continue;
        *own = at;
        EACH_CHILD(tree, child, up)
            if (child != at && la_node_takes(tree, child, v)) return child;
    }
    return NONE;
}

static bool grow_check(la_tree *tree, int32_t at) {
    node *check = &tree->nodes[at];
    int32_t v = la_variables_of(tree->graph, check->label)[check->pending - 1], own = NONE;
    standing known = standing_of(tree, at, v);
    int32_t rival = known == UNDECIDED ? find_rival(tree, at, v, &own) : NONE;
    int64_t needed = known == ABSENT ? 0 : la_variable_degree(tree->graph, v);
    if (rival != NONE) needed += 3 + (int64_t)tree->nodes[own].size + tree->nodes[rival].size;
    if (!has_room(tree, needed)) return false;
    check->pending--;
    if (known != ABSENT) add_variable(tree, at, v, known == ERASED);
    if (rival != NONE) {
        int32_t ancestor = tree->nodes[rival].parent;
        refresh_up_to(tree, at, ancestor);
        la_node_pivot(tree, own, rival, v);
        at = ancestor;
    }
    refresh_up_to(tree, at, NONE);
    return true;
}

/* Takes back the children of each check whose `weight`, the bound's sensitivity to it, is under
 * `least`. An incomplete check counts as 1, so the bound still holds. */
static void thin(la_tree *tree, int32_t at, double weight, double least) {
    const node *self = &tree->nodes[at];
    if (self->child == NONE) return;
    if (self->kind == CHECK && weight < least) {
        la_node_reopen(tree, at);
        return;
    }
    EACH_CHILD(tree, child, at) {
        double value = tree->nodes[child].value;
        bool scaled = is_conjunction(self) && value > 0;
        thin(tree, child, scaled ? weight * (self->value / value) : weight, least);
    }
    la_node_refresh(tree, at);
}

la_status la_tree_grow(la_tree *tree, const la_stop *stop) {
    const node *root = tree->nodes;
    double thin_at = FIRST_THINNING;
    while (root->gain > LEAST_GAIN * root->value + 0x1p-1000) {
        if (la_stop_requested(stop)) return LA_STOPPED;
        if (root->height > MAX_HEIGHT) return LA_FULL;
        if (root->size > thin_at) {
            thin(tree, 0, 1, LEAST_WEIGHT * root->gain);
            /* The mark always rises, so growth ends even if what was taken back grows again. */
            thin_at = fmax(1.05 * thin_at, 1.5 * root->size);
            continue;
        }
        int32_t at = find_leaf(tree);
        if (!(tree->nodes[at].kind == ROOTS ? grow_roots : grow_check)(tree, at)) return LA_FULL;
    }
    return LA_DONE;
}
