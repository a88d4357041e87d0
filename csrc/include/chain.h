/* The annealing chain: propose a move, list the candidate's small sets, accept or reject.
 *
 * Step i draws from random stream i and steps are committed in order, so a chain depends neither
 * on its number of threads nor on where it was stopped and taken up again. */
#pragma once

#include "evaluate.h"
#include "threshold.h"

/* Which moves are allowed. A base edge is an edge of a block's first variable. */
typedef struct {
    int32_t lift;
    const uint8_t *frozen; /* for each block of variables: nonzero keeps its edges */
    int32_t free_checks;   /* edges of the checks from this one on never move */
    double swaps;          /* the share of moves that swap base edges */
    int32_t girth;         /* the least girth wanted; 4 asks for nothing */
    int32_t rank;          /* unless 0, the rank wanted */
    const uint8_t *parity; /* borrowed; unless NULL, the variables that it marks */
    int32_t parity_rank;   /* must have this rank by themselves */
    const la_evolution *waterfall; /* borrowed; unless NULL, a new base graph must decode */
    double decibels;               /* at this value */
    bool parallel; /* whether a swap may join two blocks that are joined already */
    int32_t copies; /* unless 0, swaps keep the protograph that has so many blocks for each node */
    int32_t product; /* unless 0, a block's shifts stay a multiple of 0, 1, product, product^2 .. */
} la_rules;

typedef struct {
    uint64_t seed;
    double temperature, cooling; /* the temperature falls by `cooling` over each `period` steps */
    int64_t period;
    double wander;     /* the share of moves that ignore the lists */
    int32_t focus;     /* of this many variables of a bad set, move the one in most bad sets */
    int32_t choices;   /* of this many moves, try the one that closes the fewest short walks */
} la_strategy;

/* Ranks codes, field by field; less is better. */
typedef struct {
    double unmet; /* how far the code is from the girth and the rank that the rules want */
    double value;
    double multiplicity; /* of the sets of least level */
} la_key;

/* With the current graph and its lists, all that a chain needs to go on. */
typedef struct {
    int64_t steps; /* committed so far; step 0 evaluates the start */
    int64_t current, best;
    la_key best_key;
    int32_t best_level;
    la_standing standing; /* of the current code */
} la_position;

typedef struct {
    int64_t steps;
    int32_t level; /* end once the best code has this least level, and at most */
    double multiplicity; /* this many sets there, or a higher level */
    int64_t patience;    /* unless 0, also end so many steps after the best, */
    double value;        /* and once the best has at most this value */
} la_goal;

typedef enum {
    LA_RUNNING,
    LA_HALTED,
    LA_OUT_OF_STEPS,
    LA_ON_TARGET,
    LA_NO_SETS,  /* no family has a set within the size limit */
    LA_NO_MOVE,  /* no allowed move was found */
    LA_TOO_MANY, /* a list passed LA_MAX_LISTED orbits, or a search met its own cap */
    LA_FAILED,
    LA_EXHAUSTED_MEMORY
} la_ending;

/* What is logged of each step. */
typedef struct {
    la_key key;
    bool accepted, best;  /* whether it became the current code, and the best */
    bool whole, partial;  /* as in evaluate/evaluator.h */
    int32_t edit_count;
} la_step_record;

/* The steps committed since the last look, and the state after them. `facts` holds, for each step
 * and family, exhausted_to, distance, multiplicity and the number of added sets. */
typedef struct {
    int64_t count;
    const la_step_record *steps;
    const int64_t *facts;
    int64_t edit_count;
    const int32_t *edits; /* triples, for the first variable of each edited block */
    la_set_array added;
    const int32_t *base_checks;
    la_set_array lists[LA_MAX_FAMILIES];
    la_position position;
    la_ending ending;
    int32_t searched; /* the size that the start's latest search reached */
} la_report;

typedef struct la_chain la_chain;

/* Copies all that it is given. `orbit` is the lift, or 1 if the roles break its symmetry. `lists`
 * are those of a report with that position, also of an unfinished start, or NULL for a new one.
 * The threads start at once. NULL if memory or threads ran out. */
la_chain *la_chain_new(const la_graph *graph, const uint8_t *roles, int32_t orbit,
                       const la_rules *rules, const la_objective *objective,
                       const la_strategy *strategy, const la_goal *goal,
                       const la_position *position, const la_set_array *lists, int32_t threads,
                       bool vector);

/* Waits until the chain ends, its log is full or `seconds` pass. The report lasts until the next
 * look. NULL if memory ran out. */
const la_report *la_chain_look(la_chain *chain, double seconds);

/* Ends the chain, dropping unfinished steps; an unfinished start is logged with what is proved of
 * it, the value infinity and position.steps = 0. Look until the ending is not LA_RUNNING. */
void la_chain_halt(la_chain *chain);
void la_chain_free(la_chain *chain);

/* Makes `sweeps` attempts for each base edge to lower the graph's weighted count of short cycles,
 * and writes the base edges' new checks. It lists no sets. */
la_status la_relax(const la_graph *graph, const la_rules *rules, uint64_t seed, double sweeps,
                   int32_t *base_checks, const la_stop *stop);
