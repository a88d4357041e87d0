/* The depth-first search. An open check either gets another member or stays open for good, so the
 * children of a node are "the first new member on this check is v", for each free v, and "none". */
#include "search/walker.h"

static void explore(la_walker *walker);

static void rule_out_row(la_walker *walker, int32_t c) {
    const la_graph *graph = walker->layout->graph;
    for (int32_t i = 0; i < la_check_degree(graph, c); i++)
        la_rule_out_if_free(walker, la_variables_of(graph, c)[i]);
}

/* A set that held v, one of these partners and its third was counted under an earlier seed. */
static void ban_partners(la_walker *walker, int32_t v) {
    const la_plan *plan = walker->plan;
    const la_pair *pair = plan->pairs + plan->pair_start[v];
    for (; pair < plan->pairs + plan->pair_start[v + 1] && pair->seed < walker->seed; pair++)
        if (pair->third < 0 || walker->is_member[pair->third])
            la_rule_out_if_free(walker, pair->partner);
}

LA_INLINE void flip_member(la_walker *walker, const int32_t *checks, int32_t degree, int32_t place) {
    for (int32_t i = 0; i < degree; i++) walker->members_on[checks[i]] ^= (uint64_t)1 << place;
}

/* v is no longer free. What this rules out stays on the trail for the caller to release. False if
 * the sets below belong to another cycle. */
LA_INLINE bool add_member(la_walker *walker, int32_t v) {
    const la_graph *graph = walker->layout->graph;
    const int32_t *checks = la_checks_of(graph, v), degree = la_variable_degree(graph, v);
    int32_t reached = walker->reached_count;
    assert(!walker->free[v] && !walker->is_member[v] && walker->member_count < LA_MAX_MEMBERS);
    walker->members[walker->member_count++] = v;
    walker->is_member[v] = 1;
    walker->size += walker->layout->roles[v] != LA_PUNCTURED;
    for (int32_t i = 0; i < degree; i++) {
        int32_t c = checks[i], now = ++walker->degree[c];
        walker->load[c] = now & walker->degree_mask ? LA_BUSY : 0;
        walker->reached[reached] = c;
        reached += now == 1;
    }
    int32_t joins = degree - (reached - walker->reached_count);
    walker->reached_count = reached;
    if (walker->plan && walker->plan->pair_start) ban_partners(walker, v);
    la_kind kind = walker->walk.family.kind;
    if (kind == LA_ELEMENTARY || kind == LA_LEAFLESS)
        for (int32_t i = 0; i < degree; i++)
            if (walker->degree[checks[i]] == 2) rule_out_row(walker, checks[i]);
    if (!walker->cycle_length) return !walker->trees || joins < 2;
    flip_member(walker, checks, degree, walker->member_count - 1);
    return la_keeps_first_cycle(walker, joins);
}

LA_INLINE void drop_member(la_walker *walker) {
    const la_graph *graph = walker->layout->graph;
    int32_t v = walker->members[--walker->member_count], left = 0;
    const int32_t *checks = la_checks_of(graph, v), degree = la_variable_degree(graph, v);
    walker->is_member[v] = 0;
    walker->size -= walker->layout->roles[v] != LA_PUNCTURED;
    for (int32_t i = 0; i < degree; i++) {
        int32_t c = checks[i], now = --walker->degree[c];
        walker->load[c] = now & walker->degree_mask ? LA_BUSY : 0;
        left += now == 0;
    }
    walker->reached_count -= left;
    if (walker->cycle_length) flip_member(walker, checks, degree, walker->member_count);
}

LA_INLINE bool has_room_for(la_walker *walker, int32_t v) {
    if (walker->layout->roles[v] != LA_PUNCTURED) return walker->size < walker->walk.max_size;
    if (walker->member_count - walker->size < LA_MAX_PUNCTURED_MEMBERS) return true;
    walker->status = LA_FULL;
    return false;
}

/* Tries each variable on the trail above `mark` as the next member, with those under it ruled out
 * and those over it free again. */
static void try_each_above(la_walker *walker, int32_t mark) {
    for (int32_t top = walker->trail_size; top-- > mark;) {
        int32_t v = walker->trail[top];
        if (walker->status == LA_DONE && has_room_for(walker, v)) {
            if (add_member(walker, v)) explore(walker);
            drop_member(walker);
        }
        la_release_to(walker, top);
    }
}

/* The cheapest variable has the largest subtree. Putting it lowest keeps it out of all the others. */
static void branch_on(la_walker *walker, int32_t c) {
    int32_t mark = walker->trail_size, *trail = walker->trail;
    rule_out_row(walker, c);
    for (int32_t i = mark + 1; i < walker->trail_size && i < mark + 32; i++) {
        int32_t v = trail[i], j = i;
        for (; j > mark && walker->cost[trail[j - 1]] > walker->cost[v]; j--)
            trail[j] = trail[j - 1];
        trail[j] = v;
    }
    try_each_above(walker, mark);
}

static void branch_on_rich(la_walker *walker) {
    int32_t mark = walker->trail_size;
    for (int32_t i = 0; i < walker->rich_count; i++) la_rule_out_if_free(walker, walker->rich[i]);
    try_each_above(walker, mark);
}

/* Whether variables that close no open check can be added. In a tree, they open two more. */
static bool may_grow_outside(const la_walker *walker) {
    int32_t wanted = walker->open_count - walker->walk.family.most_open;
    if (walker->trees && wanted + 2 > 0 && walker->member_count) return false;
    return la_most_gain(walker, LA_OUTSIDE, walker->walk.max_size - walker->size) >= wanted;
}

/* No check asks for another member, but larger sets may hold this one. */
static void grow(la_walker *walker) {
    const la_layout *layout = walker->layout;
    int32_t mark = walker->trail_size;
    bool full = walker->size >= walker->walk.max_size;
    bool paid = walker->patterns || !layout->punctured_count; /* each further member costs */
    if (full && paid) return;
    if (!may_grow_outside(walker)) return;
    if (walker->walk.family.kind == LA_IRREDUCIBLE && walker->size && !walker->open_count &&
        paid)
        return; /* they would all hold this stopping set */

    if (walker->walk.family.kind >= LA_CONNECTED && walker->member_count)
        for (int32_t i = 0; i < walker->reached_count; i++) rule_out_row(walker, walker->reached[i]);
    else if (full)
        for (int32_t i = 0; i < layout->punctured_count; i++)
            la_rule_out_if_free(walker, layout->punctured[i]);
    else
        for (int32_t v = 0; v < layout->graph->n; v++)
            if (!paid || walker->price[v]) la_rule_out_if_free(walker, v);
    try_each_above(walker, mark);
}

static void reach_leaf(la_walker *walker) {
    int32_t more = walker->patterns ? la_punctured_left(walker) : 0;
    if (more < 0) return;
    if (walker->member_count || more) la_offer(walker);
    grow(walker);
}

static void explore(la_walker *walker) {
    if (walker->above_split && walker->member_count >= walker->walk.split) {
        if (!walker->walk.claim(walker)) return;
        walker->above_split = false;
        explore(walker);
        walker->above_split = true;
        return;
    }
    int32_t c;
    while (la_count_node(walker, walker->member_count) && la_bound(walker, &c)) {
        int32_t stuck = walker->open_count - walker->live_count;
        if (walker->rich_count >= 0) {
            bool too_many = walker->open_count > walker->walk.family.most_open;
            bool last = too_many || !may_grow_outside(walker);
            walker->live_count = 0; /* if no check closes, the members are the only set left */
            if (last && !too_many && la_members_qualify(walker)) la_offer(walker);
            branch_on_rich(walker);
            if (last) return;
            for (int32_t i = 0; i < walker->reached_count; i++) /* every open check stays so */
                if (walker->degree[walker->reached[i]] & 1) rule_out_row(walker, walker->reached[i]);
            continue;
        }
        if (c < 0) {
            reach_leaf(walker);
            return;
        }
        assert((walker->degree[c] & walker->degree_mask) == 1);
        branch_on(walker, c);
        if (stuck == walker->walk.family.most_open) return;
        rule_out_row(walker, c); /* the check stays open */
    }
}

void la_walk_with(la_walker *walker, const int32_t *extra, int32_t count) {
    int32_t mark = walker->trail_size, added = 0;
    bool wanted = true;
    while (wanted && added < count && la_is_free(walker, extra[added]) &&
           has_room_for(walker, extra[added])) {
        la_rule_out(walker, extra[added]);
        wanted = add_member(walker, extra[added++]);
    }
    if (wanted && added == count) explore(walker);
    while (added--) drop_member(walker);
    la_release_to(walker, mark);
}
