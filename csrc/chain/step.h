/* One step of a chain, as one thread computes it from its own copy of the current code. */
#pragma once

#include <stdatomic.h>

#include "chain/mover.h"
#include "chain/scales.h"

/* What stays the same throughout a chain. */
typedef struct {
    la_rules rules;
    la_objective objective;
    la_strategy strategy;
    int32_t orbit;
    const uint8_t *roles;
} la_problem;

typedef struct {
    la_ending ending; /* LA_RUNNING if the step was completed */
    bool accepted;
    bool whole; /* whether the lists take nothing from the parent's */
    la_move move;
    la_key key;
    int32_t level;
    int32_t exhausted_to[LA_MAX_FAMILIES], distance[LA_MAX_FAMILIES];
    int64_t multiplicity[LA_MAX_FAMILIES];
    la_orbits added[LA_MAX_FAMILIES]; /* the sets that the parent's lists do not supply */
    la_orbits lists[LA_MAX_FAMILIES]; /* all of them, if it is accepted */
} la_outcome;

typedef struct {
    const la_problem *problem;
    la_stop *stop;
    la_mover mover;
    la_graph *graph; /* the search's own */
    la_search *search;

    /* The current code. */
    la_position position;
    la_orbits lists[LA_MAX_FAMILIES];

    /* For proposals: its flaws, a weight for each listed set, and their sum at each block. */
    bool prepared;
    la_flaws flaws;
    int32_t girth; /* no cycle is shorter */
    la_buffer targets;
    double *load;

    /* For the candidate. */
    int32_t new_girth, *roots;
    la_orbits found[LA_MAX_FAMILIES];
    la_scales scales;
    uint8_t *near;            /* scratch for each block */
    _Atomic int32_t searched; /* the size that the latest search reached */
} la_stepper;

/* Call la_stepper_free even if it fails. */
bool la_stepper_init(la_stepper *stepper, const la_problem *problem, const la_graph *graph,
                     bool vector);
void la_stepper_free(la_stepper *stepper);

/* Copies a new current code. */
void la_stepper_follow(la_stepper *stepper, const int32_t *base_checks, const la_orbits *lists,
                       const la_position *position);

/* Computes a step and leaves the current code as it was. Once the stop flag is raised the outcome
 * means nothing, except that the lists of step 0 are true as far as they claim. */
void la_step(la_stepper *stepper, int64_t step, la_outcome *outcome);

/* The parts of a step. */

/* False if memory ran out. */
bool la_prepare_proposals(la_stepper *stepper);

/* False if no allowed move was found, or the stop flag was raised. */
bool la_propose(la_stepper *stepper, la_random *random, la_move *move, la_flaws *flaws);

/* Lists and judges the stepper's graph, which is the current code after outcome->move. It is
 * accepted if its energy is at most `allowance` above the current code's. */
void la_evaluate(la_stepper *stepper, double allowance, la_outcome *outcome);

/* The same for an objective with `harm`. */
void la_evaluate_harm(la_stepper *stepper, double allowance, la_outcome *outcome);

/* Visits the candidate's sets of family f past `done` and up to `limit`, less those that the
 * parent's list supplies. `visit` keeps what it wants in stepper->found[f]. LA_RUNNING unless that
 * failed. */
la_ending la_search_candidate(la_stepper *stepper, const la_outcome *outcome, int32_t f,
                              int32_t done, int32_t limit, la_visit visit, void *context);

/* Sets outcome->lists from the parent's and the added sets. False if memory ran out. */
bool la_join_lists(const la_stepper *stepper, la_outcome *outcome);

/* What a full orbit of sets of this level adds to the energy. */
double la_level_weight(const la_stepper *stepper, int32_t level);
