/* One thread's place in the search tree. Each variable is a member of the set, ruled out, or free;
 * the node stands for all sets that add free variables to the members. */
#pragma once

#include <string.h>

#include "common/target.h"
#include "exhaust.h"
#include "common/peel.h"
#include "search/layout.h"

enum {
    LA_MAX_CLAIM = 4 * LA_UNIT, /* a smaller claim is still valid; this keeps sums of 2^20 in range */
    LA_MAX_LOANS = 2048,
    LA_LOANS_PER_CLAIM = 256,
    LA_MAX_MEMBERS = LA_MAX_SIZE + LA_MAX_PUNCTURED_MEMBERS,
    LA_BLOCKED = 1 << 30, /* the price of a variable that is not free */
    LA_BUSY = 1 << 30     /* in `load`: one more member would not open this check */
};

/* Kinds of new variables, whose gains are tabulated up to LA_MOST_POOR of them. */
enum {
    LA_PAIRED,  /* each of their candidates shares at most one check with another */
    LA_APART,   /* their candidates share no check */
    LA_SPREAD,  /* nor does one of them meet three candidates, nor two meet the same two */
    LA_OUTSIDE, /* they hold no candidate */
    LA_POVERTIES,
    LA_MOST_POOR = 8,
    LA_MOST_SPREAD = 63 /* candidates; in `seen`, this number stands for two of them */
};

typedef struct {
    int32_t cover, gain;
} la_gain;

typedef struct la_walker la_walker;

typedef struct {
    la_family family;
    int32_t min_size, max_size; /* `found` may lower max_size */
    const int32_t *required;
    int32_t required_count;
    int32_t girth; /* no set has a cycle of fewer variables; 2 or less says nothing */
    bool every_completion; /* a pattern is met with each choice of punctured members that fits */
    bool unfiltered;       /* `found` gets the sets that la_passes_filters would drop, too */

    void *context;
    void (*found)(la_walker *walker); /* the set is in walker->set and open_count */
    bool (*tick)(la_walker *walker);  /* called every LA_TICK nodes; false stops the walk */

    /* Above `split` members, every subtree at the cut and every set is offered to `claim` first,
     * and passed over if that says no. NULL claims all. */
    bool (*claim)(la_walker *walker);
    int32_t split;
} la_walk;

enum { LA_TICK = 64 };

struct la_walker {
    const la_layout *layout;
    la_walk walk;
    la_status status; /* anything but LA_DONE unwinds the walk */
    bool above_split;
    uint64_t nodes[LA_MAX_SIZE + 1];
    uint32_t until_tick;

    /* The images of seeds before `seed` are banned. */
    const la_plan *plan;
    int32_t seed;

    int32_t *free;  /* 1 or 0 for each variable */
    int32_t *price; /* layout->price while a variable is free, and about LA_BLOCKED otherwise */
    int32_t *is_member;
    uint64_t *free_bits;
    int32_t *trail,
        trail_size; /* the variables that are not free, in order, but for shortened ones */
    int32_t members[LA_MAX_MEMBERS], member_count, size; /* size leaves out punctured members */
    int32_t *degree;                 /* members on each check */
    int32_t degree_mask;             /* a check is open if its masked degree is 1 */
    int32_t *reached, reached_count; /* the checks that have a member */

    /* Left by the bound: the open checks, first those that still have a free variable. */
    int32_t *open, live_count, open_count;

    /* The bound's scratch. */
    int32_t *cost; /* what a candidate has left to give to its live checks */
    int32_t *load, *claims, *crowd;
    int32_t *candidates, candidate_count;
    la_arm *arms;
    la_arm loans[LA_MAX_LOANS]; /* each a check and its borrower */
    int32_t most_lent, loan_count, *lent;  /* by each check; zero between bounds */

    la_gain *gains;             /* beside `candidates` */
    bool trees;                 /* whether the walk is for the sets that hold no cycle */
    int32_t *seen, seen_base; /* by variable: see la_forget_seen */
    int32_t *cover, *urgency;   /* of members.c: by variable, resting at zero; by check */

    /* In a walk from cycles, the first `cycle_length` members are the cycle; otherwise that is 0.
     * Bit i of a mask is member i. */
    int32_t cycle_length;
    uint64_t *members_on;            /* each check */
    uint64_t
        on_cycles[LA_MAX_SIZE]; /* those of the first i + 1 that lie on a shortest cycle of them */
    int32_t most_gain[LA_POVERTIES][LA_MOST_POOR + 1], gains_girth; /* the girth that it is for */
    int32_t *rich,
        rich_count; /* left by the bound: -1, or all sets below that close a check hold one */
    int32_t *on_root;                /* scratch by variable, resting at zero */

    bool borrows;         /* which of the two bounds by claims the walk uses */
    bool patterns;        /* whether the walk is for a punctured code's stopping sets */
    la_peeler peeler;

    int32_t set[LA_MAX_SIZE + 1];
    int32_t *tally, *pool; /* the filters' scratch: zero for each check; room for all variables */
    la_walker *inner;      /* with punctured bits: picks one completion of each pattern */
};

la_walker *la_walker_new(const la_layout *layout);
void la_walker_free(la_walker *walker);

/* Starts a walk with no members. The previous one must have been undone. */
void la_walker_begin(la_walker *walker, const la_walk *walk);

/* Searches the sets that hold the members and all of `extra`, and leaves the walker as it was. */
void la_walk_with(la_walker *walker, const int32_t *extra, int32_t count);

/* Sets open, live_count and open_count, and says whether a set may lie below this node. If so, it
 * has ruled out variables that cannot be in one, and *branch is a live check, or -1 for none. */
bool la_bound(la_walker *walker, int32_t *branch);

/* What is left of `room` once the live checks have claimed by borrowing; below 0 if too little.
 * Otherwise it leaves the candidates with their costs. */
int32_t la_slack_by_borrowing(la_walker *walker, int32_t room);
/* Must follow it. It first uses the loans to rule out candidates of `branch`, unless that is -1. */
void la_end_borrowing(la_walker *walker, int32_t branch, int32_t slack);

/* For patterns, where no check is open: how many more punctured bits peeling leaves erased. It is
 * -1 if one of them is ruled out, which then holds for all larger patterns too. */
int32_t la_punctured_left(la_walker *walker);

/* Adds to each lonely arm's variable the share of an outside variable that the arm's check needs. */
void la_charge_lonely(la_walker *walker, int32_t lonely_count);
void la_charge_lonely_avx2(la_walker *walker, int32_t lonely_count);

/* Whether the members can get their even checks, and the open ones be closed. It sets live_count and
 * perhaps `rich`, and where no check is live it is the kind's definition. */
bool la_bound_by_members(la_walker *walker, int32_t room);

/* Whether the checks that are not live leave each member enough even ones. It sets `urgency`. */
bool la_members_qualify(la_walker *walker);

/* The whole of la_bound in a walk for trees, where no variable has a degree below 2. */
bool la_bound_tree(la_walker *walker);

/* Sets `rich`, if fewer than `most` will do. The candidates have their `gains`. */
void la_find_rich(la_walker *walker, int32_t room, int32_t most);
/* The same, however many it takes, where too many checks are open. */
void la_find_rich_by_gain(la_walker *walker, int32_t room);
void la_tabulate_gains(la_walker *walker);

/* Of a graph with so many nodes and at least this girth, which is 3 or more. */
int32_t la_most_edges(int32_t girth, int32_t nodes);

/* Searches from every cycle that can be a set's first. The plan has a single seed for each orbit. */
void la_walk_cycles(la_walker *walker);

/* In such a walk: whether the newest member, which has so many checks with others, closes no cycle
 * that comes before the walk's own; and which members are images of the seed that lie on
 * the shortest cycles. */
bool la_keeps_first_cycle(la_walker *walker, int32_t joins);
uint64_t la_roots_on_cycles(const la_walker *walker);

/* Writes the transmitted members to `set`, and applies what the walk itself does not ensure: the
 * kind's conditions on other variables and on subsets, and one completion for each pattern. */
bool la_passes_filters(la_walker *walker);

/* Passes the members on to `found` if they are a set of the wanted kind. No check is live. */
void la_offer(la_walker *walker);

LA_INLINE int32_t la_most_gain(const la_walker *walker, int32_t level, int32_t room) {
    bool known = walker->walk.girth > 2 && room <= LA_MOST_POOR;
    return known ? walker->most_gain[level][room] : LA_BLOCKED;
}

/* Returns a number that no entry of `seen` passes, so that they can count from there uncleared. */
LA_INLINE int32_t la_forget_seen(la_walker *walker) {
    if (walker->seen_base > LA_BLOCKED) {
        memset(walker->seen, 0, ((size_t)walker->layout->graph->n + 1) * sizeof *walker->seen);
        walker->seen_base = 0;
    }
    return walker->seen_base += la_most(walker->layout->max_variable_degree, LA_MOST_SPREAD);
}

/* With 1, counts in `lent` the candidates on each check. With 0, clears that. */
LA_INLINE void la_count_touches(la_walker *walker, int32_t on) {
    const la_graph *graph = walker->layout->graph;
    int32_t *restrict touches = walker->lent;
    for (int32_t i = 0, count = walker->candidate_count; i < count; i++) {
        const int32_t *start = graph->variable_start + walker->candidates[i];
        for (const int32_t *c = graph->checks + start[0], *end = graph->checks + start[1]; c < end;
             c++)
            touches[*c] = (touches[*c] + 1) * on;
    }
}

/* Returns whether the walk may go on. */
LA_INLINE bool la_count_node(la_walker *walker, int32_t depth) {
    walker->nodes[la_least(depth, LA_MAX_SIZE)]++;
    if (walker->until_tick-- == 0) {
        walker->until_tick = LA_TICK - 1;
        if (!walker->walk.tick(walker)) walker->status = LA_STOPPED;
    }
    return walker->status == LA_DONE;
}

LA_INLINE bool la_is_free(const la_walker *walker, int32_t v) { return walker->free[v]; }

LA_INLINE void la_rule_out(la_walker *walker, int32_t v) {
    assert(la_is_free(walker, v));
    walker->free[v] = 0;
    walker->price[v] = LA_BLOCKED;
    walker->free_bits[(uint32_t)v / 64] ^= (uint64_t)1 << (uint32_t)v % 64;
    walker->trail[walker->trail_size++] = v;
}

LA_INLINE void la_rule_out_if_free(la_walker *walker, int32_t v) {
    if (la_is_free(walker, v)) la_rule_out(walker, v);
}

/* Rules out those of the first `count` candidates that cost more than `slack`. Spoils the list. */
LA_INLINE void la_rule_out_costly(la_walker *walker, int32_t count, int32_t slack) {
    const int32_t *cost = walker->cost;
    int32_t *candidates = walker->candidates, *end = candidates;
    for (int32_t i = 0; i < count; i++) {
        int32_t v = *end = candidates[i];
        end += cost[v] > slack;
    }
    for (const int32_t *v = candidates; v < end; v++) la_rule_out(walker, *v);
}

LA_INLINE void la_release_to(la_walker *walker, int32_t mark) {
    assert(mark <= walker->trail_size);
    for (int32_t i = mark, end = walker->trail_size; i < end; i++) {
        int32_t v = walker->trail[i];
        assert(!walker->free[v] && !walker->is_member[v]);
        walker->free[v] = 1;
        walker->price[v] = walker->layout->price[v];
        walker->free_bits[(uint32_t)v / 64] ^= (uint64_t)1 << (uint32_t)v % 64;
    }
    walker->trail_size = mark;
}
