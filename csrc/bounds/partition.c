/* The composite bound carried to its end: the erasure patterns are split on one variable after
 * another, until every event of the partition surely fails or surely decodes. */
#include <stdlib.h>

#include "common/outward.h"
#include "erasures.h"

typedef struct {
    const uint64_t *rows;
    int32_t m, points;
    uint64_t targets;
    const double *p;
    const la_stop *stop;
    bool stopped;
} partition;

static bool single(uint64_t set) { return set && !(set & (set - 1)); }

/* The largest stopping set within `set`, or some subset without a target if that has none. */
static uint64_t peeled(const partition *self, uint64_t set) {
    for (uint64_t before = 0; before != set && (set & self->targets);) {
        before = set;
        for (int32_t c = 0; c < self->m; c++) {
            uint64_t met = self->rows[c] & set;
            set ^= met & (met - 1) ? 0 : met;
        }
    }
    return set;
}

/* The target first; then a variable of the check that is nearest to recovering an erased one. */
static int32_t next_variable(const partition *self, uint64_t erased, uint64_t possible) {
    uint64_t undecided = possible & ~erased, best = undecided;
    if (single(self->targets) && (self->targets & undecided)) return __builtin_ctzll(self->targets);
    int fewest = 65;
    for (int32_t c = 0; c < self->m; c++) {
        if (!single(self->rows[c] & erased & possible)) continue;
        int choices = __builtin_popcountll(self->rows[c] & undecided);
        if (choices < fewest) {
            fewest = choices;
            best = self->rows[c] & undecided;
        }
    }
    return __builtin_ctzll(best);
}

static void fill(const partition *self, double *bounds, double lower, double upper) {
    for (int32_t i = 0; i < self->points; i++) {
        bounds[i] = lower;
        bounds[self->points + i] = upper;
    }
}

/* `possible` is the largest stopping set that the known variables leave, and holds a target;
 * `erased` alone decodes. Writes the lower, then the upper bounds; what follows them is scratch. */
static void split(partition *self, uint64_t erased, uint64_t possible, double *bounds) {
    if (la_stop_requested(self->stop)) {
        self->stopped = true;
        fill(self, bounds, 0, 1);
        return;
    }
    int32_t v = next_variable(self, erased, possible), points = self->points;
    uint64_t bit = (uint64_t)1 << v, without = peeled(self, possible ^ bit);
    double *lost = bounds + 2 * (size_t)points;
    if (without & self->targets) split(self, erased & without, without, bounds);
    else fill(self, bounds, 0, 0);
    if (peeled(self, erased | bit) & self->targets) fill(self, lost, 1, 1);
    else split(self, erased | bit, possible, lost);
    const double *p = self->p + (size_t)v * (size_t)points;
    for (int32_t i = 0; i < points; i++) {
        bounds[i] = la_down((1 - p[i]) * bounds[i] + p[i] * lost[i]);
        /* The floor keeps subnormal numbers, which are slow, out of most products. */
        double upper = la_up((1 - p[i]) * bounds[points + i] + p[i] * lost[points + i]);
        bounds[points + i] = upper + 0x1p-1000;
    }
}

la_status la_partition(const uint64_t *rows, int32_t m, int32_t n, int32_t target, const double *p,
                       int32_t points, const la_stop *stop, double *lower, double *upper) {
    uint64_t all = UINT64_MAX >> (64 - n);
    partition self = {rows, m, points, target < 0 ? all : (uint64_t)1 << target, p, stop, false};
    double *bounds = calloc(2 * ((size_t)n + 2) * (size_t)points, sizeof *bounds);
    if (!bounds) return LA_NO_MEMORY;
    uint64_t possible = peeled(&self, all);
    if (possible & self.targets) split(&self, 0, possible, bounds);
    for (int32_t i = 0; i < points; i++) {
        lower[i] = bounds[i];
        upper[i] = la_at_most_one(bounds[points + i]);
    }
    free(bounds);
    return self.stopped ? LA_STOPPED : LA_DONE;
}
