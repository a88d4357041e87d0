/* Which frame each lane holds, and when it ends. A lane takes the next frame as soon as its own
 * ends, so a slow frame holds up no other. Bit i of each mask belongs to lane i. */
#pragma once

#include "simulate/report.h"

enum { MOST_TIMES = LA_WATCHED / LA_CAUGHT_ONE_IN };

typedef struct {
    la_worker *worker;
    reporter reporter;
    mask usable, busy;
    mask *wrong; /* for each variable; the decoder sets it in every iteration */
    mask *lately[MOST_TIMES]; /* [k]: it was wrong in more than k of the last iterations */
    int64_t frame[MOST_LANES];
    int32_t iterations[MOST_LANES];
} roster;

KERNEL roster open_roster(la_worker *worker, mask usable) {
    const size_t n = padded(worker->graph->n);
    roster r = {.worker = worker, .reporter = open_reporter(worker), .usable = usable};
    r.wrong = la_worker_allocate(worker, n, sizeof(mask));
    for (int k = 0; k < MOST_TIMES; k++) r.lately[k] = la_worker_allocate(worker, n, sizeof(mask));
    return r;
}

KERNEL void close_roster(roster *r) {
    EACH_LANE(lane, r->busy)
        if (r->frame[lane] < r->worker->abandoned) r->worker->abandoned = r->frame[lane];
}

/* Gives frames to idle lanes, and returns those that got one. */
KERNEL mask begin_frames(roster *r) {
    mask begun = 0;
    EACH_LANE(lane, r->usable & ~r->busy) {
        if (!la_worker_has_frame(r->worker)) break;
        r->frame[lane] = r->worker->next++;
        r->iterations[lane] = 0;
        begun |= only(lane);
    }
    r->busy |= begun;
    return begun;
}

/* Those of `lanes` in which the decisions break a check. Only the checks of wrong bits can break,
 * and the first wrong bit mostly has one that does. */
KERNEL mask unsatisfied(const roster *r, mask lanes) {
    const la_graph graph = *r->worker->graph;
    const mask *wrong = r->wrong;
    mask unsure = lanes;
    for (int32_t first = 0; unsure && first < graph.n; first += MASKS)
        EACH_LANE(i, holding(wrong, first, unsure)) {
            const int32_t v = first + (int32_t)i;
            for (int32_t j = 0; wrong[v] & unsure && j < la_variable_degree(&graph, v); j++) {
                const int32_t c = la_checks_of(&graph, v)[j];
                mask parity = 0;
                for (int32_t e = graph.check_start[c]; e < graph.check_start[c + 1]; e++)
                    parity ^= wrong[graph.variables[e]];
                unsure &= ~parity;
            }
        }
    return lanes ^ unsure;
}

/* Counts the wrong bits of all lanes. The lanes `afresh` start from 0. */
KERNEL void watch(const roster *r, mask afresh) {
    for (int32_t i = 0, n = r->worker->graph->n; i * MASKS < n; i++) {
        masks rising = ((const masks *)r->wrong)[i];
        for (int k = 0; k < MOST_TIMES; k++) {
            masks *lately = (masks *)r->lately[k] + i, before = *lately & ~afresh;
            *lately = before | rising;
            rising &= before;
        }
    }
}

KERNEL int32_t watched_iterations(const roster *r) {
    const int32_t most = r->worker->settings->iterations;
    return most > 2 * LA_WATCHED ? LA_WATCHED : most - most / 2;
}

/* Call it after each iteration. Returns whether some frame is in its last, watched ones. */
KERNEL bool count_iteration(roster *r) {
    int32_t oldest = 0;
    EACH_LANE(lane, r->busy) oldest = la_most(oldest, ++r->iterations[lane]);
    return oldest > r->worker->settings->iterations - watched_iterations(r);
}

/* Call it if a frame is watched or may have ended, with the lanes in which some bit is wrong. It
 * reports failures, and returns the lanes whose frames have ended. */
KERNEL mask end_frames(roster *r, mask wrong) {
    const int32_t most = r->worker->settings->iterations, watched = watched_iterations(r);
    const mask was_busy = r->busy, open = unsatisfied(r, wrong & was_busy);
    r->busy = open;
    mask watching = 0, afresh = 0;
    EACH_LANE(lane, open) {
        const int32_t left = most - r->iterations[lane];
        watching |= left < watched;
        afresh |= (mask)(left == watched - 1) << lane;
        r->busy ^= (mask)!left << lane;
    }
    if (watching) watch(r, afresh);
    const mask ended = was_busy ^ r->busy, *caught = r->lately[(watched - 1) / LA_CAUGHT_ONE_IN];
    if (ended & wrong) report(&r->reporter, r->frame, r->wrong, ended & wrong, caught, ended & open);
    int32_t *used = r->worker->settings->given.iterations;
    if (used) EACH_LANE(lane, ended) used[r->frame[lane]] = r->iterations[lane];
    return ended;
}

/* Where a lane's frame begins in the arrays of la_given. */
KERNEL size_t given_row(const roster *r, uint32_t lane) {
    return (size_t)r->frame[lane] * (size_t)r->worker->graph->n;
}

/* The word that a lane's frame sent, or NULL for a random one. */
KERNEL const uint8_t *given_word(const roster *r, uint32_t lane) {
    const la_given *given = &r->worker->settings->given;
    return given->word_per_frame ? given->words + given_row(r, lane) : given->words;
}
