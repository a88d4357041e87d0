/* What a grown tree proves: the bound, its leading term, and its lightest patterns. */
#include <stdlib.h>

#include "common/outward.h"
#include "tree/nodes.h"

#define EACH_LANE(i) for (int i = 0; i < LA_TREE_LANES; i++)

/* A conjunction's inputs are independent (Rule 0); a disjunction's are positively correlated, so
 * taking them as independent errs upward (Rule 1). The sides of a pivot are disjoint events. */
static void evaluate(const la_tree *tree, int32_t at, const double *p, double *out) {
    const node *self = &tree->nodes[at];
    bool conjunction = is_conjunction(self), both = has_both_sides(tree, self);
    const double *own = is_free(self) || both ? p + (size_t)self->label * LA_TREE_LANES : NULL;
    double part[LA_TREE_LANES];
    EACH_LANE(i) out[i] = is_free(self) ? own[i] : conjunction || self->pending;
    if (self->pending) return;
    EACH_CHILD(tree, child, at) {
        evaluate(tree, child, p, part);
        if (conjunction) EACH_LANE(i) out[i] *= part[i];
        else if (!both) EACH_LANE(i) out[i] += (1 - out[i]) * part[i];
        else if (tree->nodes[child].input == GROUNDS) EACH_LANE(i) out[i] += (1 - own[i]) * part[i];
        else EACH_LANE(i) out[i] += part[i];
        EACH_LANE(i) out[i] = la_at_most_one(la_up(out[i]));
    }
}

void la_tree_evaluate(const la_tree *tree, const double *p, double *upper) {
    evaluate(tree, 0, p, upper);
}

typedef struct {
    int32_t order;
    double multiplicity;
} term;

static double whole_up(double count) { return count < 0x1p53 ? count : la_up(count); }

static term lead(const la_tree *tree, int32_t at, term *terms) {
    const node *self = &tree->nodes[at];
    term sum = {is_conjunction(self) ? is_free(self) : self->pending ? 0 : -1, 1};
    if (!self->pending) EACH_CHILD(tree, child, at) {
        term part = lead(tree, child, terms);
        if (is_conjunction(self))
            sum = (term){sum.order + part.order, whole_up(sum.multiplicity * part.multiplicity)};
        else if (sum.order < 0 || part.order < sum.order)
            sum = part;
        else if (part.order == sum.order && sum.order > 0) /* a probability cannot pass 1 */
            sum.multiplicity = whole_up(sum.multiplicity + part.multiplicity);
    }
    return terms[at] = sum;
}

/* Writes the subtree's lightest pattern number `rank`, and returns the end of it. */
static int32_t *unrank(const la_tree *tree, int32_t at, const term *terms, int32_t rank,
                       int32_t *out) {
    const node *self = &tree->nodes[at];
    if (terms[at].order == 0) return out;
    if (is_free(self)) *out++ = self->label;
    EACH_CHILD(tree, child, at) {
        if (!is_conjunction(self) && terms[child].order != terms[at].order) continue;
        int32_t count = (int32_t)terms[child].multiplicity;
        if (is_conjunction(self)) {
            out = unrank(tree, child, terms, rank % count, out);
            rank /= count;
        } else if (rank < count) {
            return unrank(tree, child, terms, rank, out);
        } else {
            rank -= count;
        }
    }
    return out;
}

la_status la_tree_leading_term(const la_tree *tree, int32_t *order, double *multiplicity,
                               int32_t *patterns, int32_t room) {
    term *terms = malloc((size_t)tree->used * sizeof *terms);
    if (!terms) return LA_NO_MEMORY;
    term top = lead(tree, 0, terms);
    *order = top.order;
    *multiplicity = top.order < 0 ? 0 : top.multiplicity;
    if (top.order > 0 && top.order * top.multiplicity <= room)
        for (int32_t rank = 0; rank < top.multiplicity; rank++)
            patterns = unrank(tree, 0, terms, rank, patterns);
    free(terms);
    return LA_DONE;
}
