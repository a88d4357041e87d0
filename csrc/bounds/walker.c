#include "bounds/walker.h"

#include <stdlib.h>

#include "common/outward.h"

/* Covers the roundings within one check's factor: at most 2^26, by the limit on edges. */
static const double FACTOR_SLACK = 1 + 0x1p-26;

bool la_walker_init(la_walker *self, la_terrain *terrain) {
    size_t n = (size_t)terrain->graph->n, m = (size_t)terrain->graph->m;
    *self = (la_walker){.terrain = terrain};
    self->candidates = malloc(n * sizeof *self->candidates);
    self->hits = calloc(3 * (m + 1) + n, sizeof *self->hits);
    self->factor = malloc(m * sizeof *self->factor);
    if (!self->candidates || !self->hits || !self->factor) return false;
    self->touched = self->hits + m + 1;
    self->open = self->touched + m + 1;
    self->barred = self->open + m + 1;
    for (size_t v = 0; v < n; v++) self->candidates[v] = (la_candidate){terrain->p[v], 1};
    return true;
}

void la_walker_destroy(la_walker *self) {
    free(self->candidates);
    free(self->hits);
    free(self->factor);
}

void la_walker_set_floor(la_walker *self, int32_t floor) {
    for (int32_t v = self->floor; v < floor; v++) self->candidates[v].live = 0;
    for (int32_t v = floor; v < self->floor; v++) self->candidates[v].live = self->terrain->p[v];
    self->floor = floor;
}

void la_walker_bar(la_walker *self, int32_t v) {
    self->candidates[v].live = 0;
    self->barred[self->barred_count++] = v;
}

void la_walker_unbar(la_walker *self, int32_t count) {
    while (self->barred_count > count) {
        int32_t v = self->barred[--self->barred_count];
        self->candidates[v].live = self->terrain->p[v];
    }
}

void la_walker_push(la_walker *self, int32_t v) {
    const la_graph *graph = self->terrain->graph;
    self->members[self->size++] = v;
    la_walker_bar(self, v);
    self->in_root_block += v - self->floor < self->terrain->lift;
    for (int32_t i = 0, degree = la_variable_degree(graph, v); i < degree; i++) {
        int32_t c = la_checks_of(graph, v)[i];
        self->touched[self->touched_count] = c;
        self->touched_count += !self->hits[c]++;
    }
}

void la_walker_pop(la_walker *self) {
    const la_graph *graph = self->terrain->graph;
    int32_t v = self->members[--self->size];
    self->in_root_block -= v - self->floor < self->terrain->lift;
    for (int32_t i = 0, degree = la_variable_degree(graph, v); i < degree; i++)
        self->touched_count -= !--self->hits[la_checks_of(graph, v)[i]];
}

/* Bounds the probability that every open check has an erased candidate, by a product of factors
 * z(c) <= 1 that holds for any subset of those checks. Induction: split on the first erased
 * candidate v of the last check; v also covers other checks, whose factors it cancels (its boost). */
static double cover_bound(la_walker *self) {
    const la_graph *graph = self->terrain->graph;
    la_candidate *restrict candidates = self->candidates;
    int32_t count = 0;
    for (int32_t i = 0; i < self->touched_count; i++) {
        self->open[count] = self->touched[i];
        count += self->hits[self->touched[i]] == 1;
    }
    self->open_count = count;
    double product = 1;
    for (int32_t i = 0; i < count; i++) {
        int32_t c = self->open[i], degree = la_check_degree(graph, c);
        const int32_t *variables = la_variables_of(graph, c);
        double z = 0;
        for (int32_t j = 0; j < degree; j++) {
            la_candidate v = candidates[variables[j]];
            z = z * (1 - v.live) + v.live * v.boost;
        }
        if (z == 0) {
            product = 0;
            count = i;
            break;
        }
        self->factor[c] = z = la_at_most_one(z * FACTOR_SLACK);
        product = la_up(product * z);
        double inverse = 1 / z;
        for (int32_t j = 0; j < degree; j++) candidates[variables[j]].boost *= inverse;
    }
    for (int32_t i = 0; i < count; i++) {
        const int32_t *variables = la_variables_of(graph, self->open[i]);
        for (int32_t j = la_check_degree(graph, self->open[i]); j-- > 0;)
            candidates[variables[j]].boost = 1;
    }
    return product;
}

/* A guess at the open check whose division lowers the bound most. Needs a fresh cover bound. */
static int32_t best_check(const la_walker *self) {
    const la_graph *graph = self->terrain->graph;
    int32_t best = self->open[0];
    double least = DBL_MAX;
    for (int32_t i = 0; i < self->open_count; i++) {
        int32_t c = self->open[i], choices = 0;
        double after = 0;
        for (int32_t j = 0; j < la_check_degree(graph, c); j++) {
            int32_t v = la_variables_of(graph, c)[j];
            double opened = self->candidates[v].live, closed = 1;
            if (opened == 0) continue;
            choices++;
            for (int32_t k = 0; k < la_variable_degree(graph, v); k++) {
                int32_t d = la_checks_of(graph, v)[k];
                opened *= self->hits[d] ? 1 : self->terrain->covered[d];
                closed *= self->hits[d] == 1 ? self->factor[d] : 1;
            }
            after += opened / closed;
        }
        if (choices == 1) return c;
        if (after * choices < least) {
            least = after * choices;
            best = c;
        }
    }
    return best;
}

int32_t la_walker_dividing_check(la_walker *self) {
    bool divisible = self->size < MAX_MEMBERS && cover_bound(self) > 0 && self->open_count;
    return divisible ? best_check(self) : -1;
}

static void record(const la_walker *self) {
    la_terrain *terrain = self->terrain;
    if (self->size > LA_WALK_SET_SIZE || atomic_load(&terrain->set_count) >= LA_WALK_SETS) return;
    int row = atomic_fetch_add(&terrain->set_count, 1);
    for (int32_t i = 0; row < LA_WALK_SETS && i < LA_WALK_SET_SIZE; i++)
        terrain->sets[row][i] = i < self->size ? self->members[i] : -1;
}

/* A set with k variables in the root's block is met from k of the root's `lift` rotations, so each
 * meeting need count only 1/k, and k is at least the number of members there. */
static double orbit_weight(const la_walker *self) {
    return self->terrain->lift > 1 ? (double)self->terrain->lift / self->in_root_block : 1;
}

/* `mass` bounds the probability that all members are erased. */
static double explore(la_walker *self, double mass) {
    const la_terrain *terrain = self->terrain;
    self->tally.nodes++;
    double cover = cover_bound(self);
    if (cover == 0) return 0;
    double own = la_up(la_up(mass * cover) * orbit_weight(self));
    if (!self->open_count) {
        record(self);
        return own;
    }
    bool divide = own > terrain->threshold && self->size < MAX_MEMBERS;
    if (divide && la_stop_requested(terrain->stop)) self->stopped = true;
    if (!divide || self->stopped) {
        self->tally.open += own;
        if (own > self->tally.heaviest && self->size < MAX_MEMBERS) self->tally.heaviest = own;
        return own;
    }
    int32_t c = best_check(self), degree = la_check_degree(terrain->graph, c);
    int32_t barred = self->barred_count;
    const int32_t *variables = la_variables_of(terrain->graph, c);
    double sum = 0;
    for (int32_t j = 0; j < degree; j++) {
        int32_t v = variables[j];
        if (self->candidates[v].live == 0) continue;
        la_walker_push(self, v);
        sum = la_up(sum + explore(self, la_up(mass * terrain->p[v])));
        la_walker_pop(self);
    }
    la_walker_unbar(self, barred);
    return sum < own ? sum : own;
}

double la_walker_explore(la_walker *self) {
    double mass = 1;
    for (int32_t i = 0; i < self->size; i++) mass = la_up(mass * self->terrain->p[self->members[i]]);
    return explore(self, mass);
}
