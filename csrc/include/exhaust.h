/* Counts or lists every small set of one kind, on many threads and under a symmetry group. */
#pragma once

#include "search.h"

/* Where a minority of variables has at least this degree, it pays to split a search by the first of
 * them that a set holds: such a set is soon too large, and the bound is stronger without them. */
enum { LA_HEAVY_DEGREE = 5 };

enum { LA_SEED_SIZE = 3 };

/* A connected set of variables, standing for all `images` of it under the group. */
typedef struct {
    int32_t members[LA_SEED_SIZE]; /* padded with -1 */
    int32_t images;
} la_seed;

typedef struct {
    int32_t partner, third, seed; /* with their owner, an image of that seed; third may be -1 */
} la_pair;

/* Splits the sets by the first seed of which they hold an image. Sets that hold none are searched
 * last, so any plan is complete, the empty one too. Seeds are transmitted and not required. */
typedef struct {
    const la_seed *seeds;
    int32_t seed_count;
    const int32_t *seed_of; /* each variable's single seed, or seed_count; unread without seeds */
    const int32_t *by_seed; /* all variables, by rising seed_of */
    const int32_t *pair_start; /* v owns pairs[pair_start[v] .. pair_start[v + 1]); NULL for none */
    const la_pair *pairs;      /* each variable's by rising seed */
} la_plan;

typedef struct {
    la_family family;
    int32_t min_size, max_size;
    const int32_t *required;
    int32_t required_count;
    int32_t girth; /* for connected kinds: no cycle has fewer variables; 0 if that is not known */
    uint64_t node_limit; /* unless 0, a thread ends the job with LA_STOPPED after about so many */
    la_plan plan;

    /* Roots the search at cycles. The kind is connected, nothing is required or punctured, no
     * degree is below 2 unless the kind is leafless, and the plan has a single seed for each orbit
     * and no other. */
    bool from_cycles;

    /* The tree is cut where sets have `split` members. Threads take the subtrees below in turn,
     * out of those that belong to this share. The shares of a job together make the whole. */
    int32_t threads, split, share, shares;

    /* tally[size][open - least_open][t] gains `images` for each set found that holds t images of
     * its seed, t < tally_depth. A count is the sum over t of tally / t. */
    uint64_t *tally;
    int32_t tally_depth;
    double list_cap; /* 0 keeps no list; the job ends with LA_FULL once more sets than this exist */

    uint64_t *nodes; /* [LA_MAX_SIZE + 1] gains the nodes by their number of members */
    uint64_t signature; /* out, if shares > 1: equal among shares that cut the tree alike */
} la_job;

typedef struct la_exhauster la_exhauster;

/* Borrows `graph`; copies `roles`. NULL if memory ran out. `cover` is NULL or from la_cover_roles.
 * With it, nothing is required, the plan is for the cover under all shifts of the lift, and every
 * set is among the rows, perhaps several times. */
la_exhauster *la_exhauster_new(const la_graph *graph, const uint8_t *roles, const uint8_t *cover,
                               int32_t lift, int32_t threads, bool vector);
void la_exhauster_free(la_exhauster *exhauster);

/* Its outputs mean something only after LA_DONE. job->threads is at most the exhauster's. */
la_status la_exhaust(la_exhauster *exhauster, la_job *job, const la_stop *stop);

/* Nodes of the running job so far. Any thread may ask. */
uint64_t la_exhauster_nodes(const la_exhauster *exhauster);

/* What one thread found in the last job: at least one set of each orbit, as `count` numbers. A row
 * has max_size + 1: the open checks, then the transmitted variables, rising and padded with -1. */
const int32_t *la_exhauster_rows(const la_exhauster *exhauster, int32_t thread, int64_t *count);

/* Writes the first variable of each block that is not shortened, in the order in which they make
 * the cheapest roots, and returns their number, or -1 if memory ran out. */
int32_t la_root_order(const la_graph *graph, const uint8_t *roles, int32_t lift, int32_t *order);
