#include "bounds/cursor.h"

#include <stdlib.h>

#include "common/outward.h"

bool la_cursor_init(la_cursor *self, la_terrain *terrain) {
    /* A list that is filled without branches may be written one place past its end. */
    size_t n = (size_t)terrain->graph->n, m = (size_t)terrain->graph->m + 1;
    *self = (la_cursor){.terrain = terrain};
    self->variables = malloc(n * sizeof *self->variables);
    self->checks = calloc(m, sizeof *self->checks);
    self->touched = malloc((3 * m + 2 * n + 1) * sizeof *self->touched);
    if (!self->variables || !self->checks || !self->touched) return false;
    self->open = self->touched + m;
    self->private_checks = self->open + m;
    self->barred = self->private_checks + m;
    self->candidates = self->barred + n;
    for (size_t v = 0; v < n; v++)
        self->variables[v] = (la_variable_state){.live = terrain->p[v], .boost = 1, .gain = 1};
    return true;
}

void la_cursor_destroy(la_cursor *self) {
    free(self->variables);
    free(self->checks);
    free(self->touched);
}

void la_cursor_set_floor(la_cursor *self, int32_t floor) {
    for (int32_t v = self->floor; v < floor; v++) self->variables[v].live = 0;
    for (int32_t v = floor; v < self->floor; v++) self->variables[v].live = self->terrain->p[v];
    const int32_t *orbits = self->terrain->orbits;
    int32_t end = floor + 1;
    while (end < self->terrain->graph->n && orbits[end] == orbits[floor]) end++;
    self->floor = floor;
    self->orbit_size = end - floor;
}

void la_cursor_bar(la_cursor *self, int32_t v) {
    self->variables[v].live = 0;
    self->barred[self->barred_count++] = v;
}

void la_cursor_unbar(la_cursor *self, int32_t count) {
    while (self->barred_count > count) {
        int32_t v = self->barred[--self->barred_count];
        self->variables[v].live = self->terrain->p[v];
    }
}

void la_cursor_push(la_cursor *self, int32_t v) {
    const la_graph *graph = self->terrain->graph;
    self->members[self->size++] = v;
    la_cursor_bar(self, v);
    self->in_orbit += v - self->floor < self->orbit_size;
    for (int32_t i = 0, degree = la_variable_degree(graph, v); i < degree; i++) {
        int32_t c = la_checks_of(graph, v)[i];
        self->touched[self->touched_count] = c;
        self->touched_count += !self->checks[c].members++;
    }
}

void la_cursor_pop(la_cursor *self) {
    const la_graph *graph = self->terrain->graph;
    int32_t v = self->members[--self->size];
    self->in_orbit -= v - self->floor < self->orbit_size;
    for (int32_t i = 0, degree = la_variable_degree(graph, v); i < degree; i++)
        self->touched_count -= !--self->checks[la_checks_of(graph, v)[i]].members;
}

/* A guess at the open check whose division lowers the bound most: one whose candidates are few,
 * open many checks and close few, and whose own factor is weak. Needs a fresh cover bound. */
static int32_t best_check(const la_cursor *self) {
    const la_graph *graph = self->terrain->graph;
    int32_t best = self->open[0];
    double least = DBL_MAX;
    for (int32_t i = 0; i < self->open_count; i++) {
        int32_t c = self->open[i], choices = 0;
        double after = 0;
        for (int32_t j = 0; j < la_check_degree(graph, c); j++) {
            int32_t v = la_variables_of(graph, c)[j];
            double opened = self->variables[v].live, closed = 1;
            if (opened == 0) continue;
            choices++;
            for (int32_t k = 0; k < la_variable_degree(graph, v); k++) {
                int32_t d = la_checks_of(graph, v)[k];
                opened *= self->checks[d].members ? 1 : self->terrain->covered[d];
                closed *= self->checks[d].members == 1 ? self->checks[d].factor : 1;
            }
            after += opened / closed;
        }
        if (choices == 1) return c;
        double score = after * choices / self->checks[c].factor;
        if (score < least) {
            least = score;
            best = c;
        }
    }
    return best;
}

int32_t la_cursor_dividing_check(la_cursor *self) {
    bool divisible = self->size < MAX_MEMBERS && la_cover_bound(self) > 0 && self->open_count;
    return divisible ? best_check(self) : -1;
}

static void record(const la_cursor *self) {
    la_terrain *terrain = self->terrain;
    if (self->size > LA_COMPOSITE_SET_SIZE) return;
    if (atomic_load(&terrain->set_count) >= LA_COMPOSITE_SETS) return;
    int row = atomic_fetch_add(&terrain->set_count, 1);
    for (int32_t i = 0; row < LA_COMPOSITE_SETS && i < LA_COMPOSITE_SET_SIZE; i++)
        terrain->sets[row][i] = i < self->size ? self->members[i] : -1;
}

/* One root stands for its whole orbit. A set with k variables there would be met from k roots, so
 * each meeting need count only 1/k, and k is at least the number of members there. */
static double orbit_weight(const la_cursor *self) {
    return self->orbit_size ? (double)self->orbit_size / self->in_orbit : 1;
}

/* `mass` bounds the probability that all members are erased. */
static double explore(la_cursor *self, double mass) {
    const la_terrain *terrain = self->terrain;
    self->tally.nodes++;
    double cover = la_cover_bound(self);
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
    const int32_t *row = la_variables_of(terrain->graph, c);
    double sum = 0;
    for (int32_t j = 0; j < degree; j++) {
        int32_t v = row[j];
        if (self->variables[v].live == 0) continue;
        la_cursor_push(self, v);
        sum = la_up(sum + explore(self, la_up(mass * terrain->p[v])));
        la_cursor_pop(self);
    }
    la_cursor_unbar(self, barred);
    return sum < own ? sum : own;
}

double la_cursor_explore(la_cursor *self) {
    double mass = 1;
    for (int32_t i = 0; i < self->size; i++)
        mass = la_up(mass * self->terrain->p[self->members[i]]);
    return explore(self, mass);
}
