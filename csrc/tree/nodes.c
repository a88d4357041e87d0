#include "tree/nodes.h"

#include <string.h>

/* Of equal gains, the leaf finder takes the one nearest the root, and nearest completion. */
static const double LEVEL_DISCOUNT = 0.995, COST_OF_LEAF = 0.02;

static void attach(la_tree *tree, int32_t parent, int32_t at) {
    tree->nodes[at].parent = parent;
    if (parent == NONE) return;
    tree->nodes[at].sibling = tree->nodes[parent].child;
    tree->nodes[parent].child = at;
}

static void detach(la_tree *tree, int32_t at) {
    int32_t *link = &tree->nodes[tree->nodes[at].parent].child;
    while (*link != at) link = &tree->nodes[*link].sibling;
    *link = tree->nodes[at].sibling;
}

int32_t la_node_add(la_tree *tree, int32_t parent, node_kind kind, int32_t label, node_input input,
                    int32_t pending) {
    int32_t at = tree->spare;
    if (at == NONE) at = tree->used++;
    else tree->spare = tree->nodes[at].sibling;
    tree->nodes[at] = (node){.child = NONE, .sibling = NONE, .label = label, .pending = pending,
                             .kind = (uint8_t)kind, .input = (uint8_t)input};
    attach(tree, parent, at);
    return at;
}

static void release_children(la_tree *tree, int32_t at) {
    for (int32_t child; (child = tree->nodes[at].child) != NONE;) {
        tree->nodes[at].child = tree->nodes[child].sibling;
        release_children(tree, child);
        tree->nodes[child].sibling = tree->spare;
        tree->spare = child;
    }
}

void la_node_reopen(la_tree *tree, int32_t at) {
    release_children(tree, at);
    tree->nodes[at].pending = la_check_degree(tree->graph, tree->nodes[at].label);
    la_node_refresh(tree, at);
}

static void make_constant(la_tree *tree, int32_t at, bool one) {
    release_children(tree, at);
    node *self = &tree->nodes[at];
    self->kind = one ? BRANCH : CHECK;
    self->input = WIRED;
    self->pending = 0;
}

static void fold_constants(la_tree *tree, int32_t at) {
    bool conjunction = is_conjunction(&tree->nodes[at]);
    for (int32_t *link = &tree->nodes[at].child; *link != NONE;) {
        int32_t index = *link;
        node *child = &tree->nodes[index];
        if (conjunction ? is_zero(child) : is_one(child)) {
            make_constant(tree, at, !conjunction);
            return;
        }
        if (is_zero(child) || is_one(child)) {
            *link = child->sibling;
            child->sibling = tree->spare;
            tree->spare = index;
        } else {
            link = &child->sibling;
        }
    }
}

static uint64_t signature_bit(int32_t variable) { return (uint64_t)1 << (variable & 63); }

static int32_t signature_word(int32_t variable) { return (variable >> 6) % SIGNATURE_WORDS; }

static void weigh(const la_tree *tree, int32_t at) {
    node *self = &tree->nodes[at];
    double value = 0, gain = 0;
    if (is_conjunction(self)) {
        value = is_free(self) ? tree->guide[self->label] : 1;
        EACH_CHILD(tree, index, at) {
            const node *child = &tree->nodes[index];
            double own = value * child->gain, others = gain * child->value;
            gain = own > others ? own : others;
            value *= child->value;
        }
    } else if (self->pending) {
        value = 1;
        gain = 1 / (1 + COST_OF_LEAF * self->pending);
    } else {
        bool both = has_both_sides(tree, self);
        EACH_CHILD(tree, index, at) {
            const node *child = &tree->nodes[index];
            double share = both && child->input == GROUNDS ? 1 - tree->guide[self->label] : 1;
            value += child->value * (both ? share : 1 - value);
            if (share * child->gain > gain) gain = share * child->gain;
        }
    }
    self->value = value;
    self->gain = gain * LEVEL_DISCOUNT;
}

void la_node_refresh(la_tree *tree, int32_t at) {
    fold_constants(tree, at);
    node *self = &tree->nodes[at];
    self->size = self->height = 1;
    memset(self->signature, 0, sizeof self->signature);
    if (is_free(self)) self->signature[signature_word(self->label)] = signature_bit(self->label);
    EACH_CHILD(tree, index, at) {
        const node *child = &tree->nodes[index];
        self->size += child->size;
        if (child->height >= self->height) self->height = (uint16_t)(child->height + 1);
        for (int w = 0; w < SIGNATURE_WORDS; w++) self->signature[w] |= child->signature[w];
    }
    weigh(tree, at);
}

static bool may_take(const node *at, int32_t variable) {
    return at->signature[signature_word(variable)] & signature_bit(variable);
}

bool la_node_takes(const la_tree *tree, int32_t at, int32_t variable) {
    const node *self = &tree->nodes[at];
    if (!may_take(self, variable)) return false;
    if (is_free(self) && self->label == variable) return true;
    EACH_CHILD(tree, child, at)
        if (la_node_takes(tree, child, variable)) return true;
    return false;
}

/* Hardwires the variable to 1. The side of an inner pivot on which it is known can then go. */
static void wire(la_tree *tree, int32_t at, int32_t variable) {
    node *self = &tree->nodes[at];
    bool labelled = is_conjunction(self) && self->label == variable;
    if (labelled && self->input == GROUNDS) make_constant(tree, at, false);
    else if (!may_take(self, variable)) return;
    else if (labelled && self->input == FREE) self->input = WIRED;
    else EACH_CHILD(tree, child, at) wire(tree, child, variable);
    la_node_refresh(tree, at);
}

/* Copies a subtree with the variable hardwired to 0, leaving out what Rule 3 would prune. */
static void copy_grounded(la_tree *tree, int32_t parent, int32_t at, int32_t variable) {
    const node *self = &tree->nodes[at];
    if (is_free(self) && self->label == variable) return;
    int32_t copy = la_node_add(tree, parent, self->kind, self->label, self->input, self->pending);
    EACH_CHILD(tree, child, at) copy_grounded(tree, copy, child, variable);
    la_node_refresh(tree, copy);
}

void la_node_pivot(la_tree *tree, int32_t first, int32_t second, int32_t variable) {
    int32_t pivot = la_node_add(tree, tree->nodes[first].parent, PIVOT, variable, WIRED, 0);
    int32_t erased = la_node_add(tree, pivot, BRANCH, variable, FREE, 0);
    int32_t known = la_node_add(tree, pivot, BRANCH, variable, GROUNDS, 0);
    int32_t pair[] = {first, second};
    for (int i = 0; i < 2; i++) {
        detach(tree, pair[i]);
        copy_grounded(tree, known, pair[i], variable);
        wire(tree, pair[i], variable);
        attach(tree, erased, pair[i]);
    }
    la_node_refresh(tree, erased);
    la_node_refresh(tree, known);
    la_node_refresh(tree, pivot);
}
