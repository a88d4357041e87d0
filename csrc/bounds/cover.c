/* The bound on a part that is not divided: the chance that its open checks can all be covered.
 *
 * The candidates are the live neighbours of open checks. A check without a member is private to a
 * candidate if it has no other candidate. A stopping set holds, for each open check, a candidate
 * whose private checks are covered in turn, by variables that are no candidates.
 *
 * Each private check, and then each open check, gets a factor z <= 1 such that any of those checks
 * are covered together with at most the product of their factors. The induction is on the last
 * check, split by its first erased variable v. That variable may cover earlier checks too, which
 * cancels their factors (v's boost). If it is to count, its private checks join them (its gain). */
#include "bounds/cursor.h"
#include "common/outward.h"

/* Covers the roundings within one factor: at most 2^26, by the limit on edges. */
static const double FACTOR_SLACK = 1 + 0x1p-26;

/* Keeps a gain from underflowing, which a boost could magnify. */
static const double LEAST_GAIN = 0x1p-400;

static double rounded_factor(double z) { return la_at_most_one(z * FACTOR_SLACK + DBL_MIN); }

static void list_open_checks(la_cursor *self) {
    int32_t count = 0;
    for (int32_t i = 0; i < self->touched_count; i++) {
        self->open[count] = self->touched[i];
        count += self->checks[self->touched[i]].members == 1;
    }
    self->open_count = count;
}

/* Returns their number, and says whether every open check has one. */
static int32_t list_candidates(la_cursor *self, bool *coverable) {
    const la_graph *graph = self->terrain->graph;
    int32_t count = 0;
    for (int32_t i = 0; i < self->open_count; i++) {
        const int32_t *row = la_variables_of(graph, self->open[i]);
        bool any = false;
        for (int32_t j = 0, degree = la_check_degree(graph, self->open[i]); j < degree; j++) {
            la_variable_state *v = &self->variables[row[j]];
            bool live = v->live > 0;
            self->candidates[count] = row[j];
            count += live & !v->listed;
            v->listed = live;
            any |= live;
        }
        *coverable &= any;
    }
    return count;
}

static int32_t list_private_checks(la_cursor *self, int32_t candidate_count) {
    const la_graph *graph = self->terrain->graph;
    int32_t *list = self->private_checks, reached = 0, count = 0;
    for (int32_t i = 0; i < candidate_count; i++) {
        int32_t v = self->candidates[i];
        const int32_t *column = la_checks_of(graph, v);
        for (int32_t j = 0, degree = la_variable_degree(graph, v); j < degree; j++) {
            la_check_state *c = &self->checks[column[j]];
            list[reached] = column[j];
            reached += !c->candidates++;
            c->owner = v;
        }
    }
    for (int32_t i = 0; i < reached; i++) {
        la_check_state *c = &self->checks[list[i]];
        list[count] = list[i];
        count += (c->candidates == 1) & !c->members;
        c->candidates = 0;
    }
    return count;
}

static void boost(la_variable_state *variables, const int32_t *row, int32_t degree, double z) {
    double inverse = 1 / z;
    for (int32_t j = 0; j < degree; j++) variables[row[j]].boost *= inverse;
}

static void weigh_private_check(la_cursor *self, int32_t c) {
    const int32_t *row = la_variables_of(self->terrain->graph, c);
    int32_t degree = la_check_degree(self->terrain->graph, c);
    la_variable_state *owner = &self->variables[self->checks[c].owner];
    double z = 0, live = owner->live;
    owner->live = 0;
    for (int32_t j = 0; j < degree; j++) {
        const la_variable_state *v = &self->variables[row[j]];
        z = z * (1 - v->live) + v->live * v->boost;
    }
    z = rounded_factor(z);
    boost(self->variables, row, degree, z);
    owner->live = live;
    owner->boost = 1;
    owner->gain = owner->gain * z + LEAST_GAIN;
}

/* Given the first erased candidate, either it counts or one of the others does; and in any case
 * the checks that it does not touch must be covered. The lesser of the two bounds serves. */
static double weigh_open_check(la_cursor *self, int32_t c) {
    const int32_t *row = la_variables_of(self->terrain->graph, c);
    int32_t degree = la_check_degree(self->terrain->graph, c);
    double z = 0, others = 0;
    for (int32_t j = 0; j < degree; j++) {
        const la_variable_state *v = &self->variables[row[j]];
        double counts = v->boost * v->gain, either = counts + others;
        z = z * (1 - v->live) + v->live * (either < v->boost ? either : v->boost);
        others += v->live * counts;
    }
    z = rounded_factor(z);
    boost(self->variables, row, degree, z);
    return self->checks[c].factor = z;
}

static void clear_boosts(la_cursor *self, const int32_t *checks, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        const int32_t *row = la_variables_of(self->terrain->graph, checks[i]);
        for (int32_t j = la_check_degree(self->terrain->graph, checks[i]); j-- > 0;)
            self->variables[row[j]].boost = 1;
    }
}

double la_cover_bound(la_cursor *self) {
    bool coverable = true;
    list_open_checks(self);
    int32_t candidate_count = list_candidates(self, &coverable);
    double product = coverable;
    if (coverable) {
        int32_t private_count = list_private_checks(self, candidate_count);
        for (int32_t i = 0; i < private_count; i++)
            weigh_private_check(self, self->private_checks[i]);
        for (int32_t i = 0; i < self->open_count; i++)
            product = la_up(product * weigh_open_check(self, self->open[i]));
        clear_boosts(self, self->private_checks, private_count);
        clear_boosts(self, self->open, self->open_count);
    }
    for (int32_t i = 0; i < candidate_count; i++) {
        self->variables[self->candidates[i]].gain = 1;
        self->variables[self->candidates[i]].listed = false;
    }
    return product;
}
