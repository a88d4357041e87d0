/* A lower bound on the variables that a node still needs.
 *
 * A *live* check is open and has a free variable; its free variables are the *candidates*. A check
 * is *lonely* if one candidate alone touches it and would open it. Taking that candidate then takes
 * an *outside* variable too (free, and no candidate), so the candidate is charged a share of one.
 * Each live check in turn then claims what its cheapest candidate has left. The claims are a
 * feasible dual of the covering problem, so their sum is a bound.
 *
 * The loops avoid branches that depend on the data, and touch only the set's neighbourhood. */
#include <string.h>

#include "search/walker.h"

static const uint32_t WEIGHT_BY_URGENCY[] = {5, 3, 2};

LA_INLINE int32_t find_open(la_walker *walker) {
    int32_t *restrict end = walker->open;
    const int32_t mask = walker->degree_mask, *degree = walker->degree, *reached = walker->reached;
    for (int32_t i = walker->reached_count; i-- > 0;) {
        *end = reached[i];
        end += (degree[reached[i]] & mask) == 1;
    }
    return (int32_t)(end - walker->open);
}

/* Lists each candidate once, by its slot, and marks it as not free until list_arms. */
LA_INLINE void find_candidates(la_walker *walker, int32_t width) {
    const la_layout *layout = walker->layout;
    const int32_t *price = walker->price, *open = walker->open;
    int32_t *restrict free = walker->free, *restrict cost = walker->cost;
    int32_t *restrict candidates = walker->candidates;
    uint32_t count = 0;
    for (int32_t j = 0, end = walker->open_count; j < end; j++) {
        la_row row = la_row_of(layout, open[j], width);
        const uint32_t *slots = layout->slots + row.start;
        for (int32_t i = 0; i < row.length; i++) {
            uint32_t v = slots[i];
            candidates[count] = row.start + i;
            count += (uint32_t)free[v];
            free[v] = 0;
            cost[v] = price[v];
        }
    }
    walker->candidate_count = (int32_t)count;
}

/* Lists the candidates' other edges, `burst` at a time, and turns their slots into variables. */
LA_INLINE la_arm *list_arms(la_walker *walker, int32_t burst) {
    const la_arm_span *spans = walker->layout->spans;
    const la_arm *all = walker->layout->arms;
    int32_t *restrict candidates = walker->candidates, *restrict free = walker->free;
    la_arm *restrict end = walker->arms;
    for (int32_t i = 0, count = walker->candidate_count; i < count; i++) {
        la_arm_span span = spans[candidates[i]];
        const la_arm *arms = all + span.start;
        free[candidates[i] = (int32_t)arms->variable] = 1;
        memcpy(end, arms, (size_t)burst * sizeof *arms);
        for (int32_t done = burst; burst == LA_ARM_BURST && done < span.count; done += burst)
            memcpy(end + done, arms + done, (size_t)burst * sizeof *arms);
        end += span.count;
    }
    return end;
}

/* Leaves the lonely arms at the front of walker->arms, and returns their number. */
LA_INLINE int32_t find_lonely(la_walker *walker) {
    bool low = walker->layout->max_variable_degree <= 3;
    la_arm *arms = walker->arms, *end = low ? list_arms(walker, 2) : list_arms(walker, LA_ARM_BURST);
    int32_t *restrict load = walker->load;
    size_t lonely = 0;
    for (const la_arm *arm = arms; arm < end; arm++) load[arm->check]++;
    for (const la_arm *arm = arms; arm < end; arm++) {
        uint32_t c = arm->check;
        int32_t touches = load[c];
        load[c] = touches & LA_BUSY;
        memmove(arms + lonely, arm, sizeof *arm);
        lonely += touches == 1;
    }
    return (int32_t)lonely;
}

/* Returns the sum of the claims, leaves each candidate's reduced cost in `cost`, and moves the live
 * checks to the front. */
LA_INLINE int32_t claim_costs(la_walker *walker, int32_t width) {
    const la_layout *layout = walker->layout;
    int32_t *restrict cost = walker->cost, *restrict open = walker->open;
    int32_t *restrict claims = walker->claims, total = 0, live = 0;
    for (int32_t j = 0, end = walker->open_count; j < end; j++) {
        int32_t c = open[j], least = LA_BLOCKED;
        la_row row = la_row_of(layout, c, width);
        const uint32_t *slots = layout->slots + row.start;
        for (int32_t i = 0; i < row.length; i++)
            least = cost[slots[i]] < least ? cost[slots[i]] : least;
        int32_t is_live = least < LA_BLOCKED / 2;
        int32_t claim = (least < LA_MAX_CLAIM ? least : LA_MAX_CLAIM) & -is_live;
        for (int32_t i = 0; i < row.length; i++) cost[slots[i]] -= claim;
        assert(claim >= 0); /* no candidate has given more than it costs */
        open[j] = open[live];
        open[live] = c;
        total += claims[live] = claim;
        live += is_live;
    }
    walker->live_count = live;
    return total;
}

/* The most that leaving `spare` more checks open can save: a live check saves its claim, and a
 * lonely check its share, which is at most one variable. */
static int32_t most_saved(const la_walker *walker, int32_t spare) {
    int32_t saved = 0, ceiling = LA_MAX_CLAIM + 1;
    while (spare > 0) {
        int32_t best = LA_UNIT, ties = 0;
        for (int32_t j = 0; j < walker->live_count; j++) {
            int32_t claim = walker->claims[j] < ceiling ? walker->claims[j] : 0;
            best = claim > best ? claim : best;
        }
        for (int32_t j = 0; j < walker->live_count; j++) ties += walker->claims[j] == best;
        if (best == LA_UNIT || ties > spare) ties = spare;
        saved += ties * best;
        spare -= ties;
        ceiling = best;
    }
    return saved;
}

/* The check whose children look smallest; among equals, the one with the lowest claim. */
LA_INLINE int32_t choose_branch(const la_walker *walker, int32_t width) {
    const la_layout *layout = walker->layout;
    uint64_t best = UINT64_MAX;
    for (int32_t j = 0; j < walker->live_count; j++) {
        la_row row = la_row_of(layout, walker->open[j], width);
        const uint32_t *slots = layout->slots + row.start;
        uint32_t weight = 0;
        for (int32_t i = 0; i < row.length; i++)
            weight += layout->weight[slots[i]] * (uint32_t)walker->free[slots[i]];
        if (walker->walk.family.kind >= LA_LEAFLESS)
            weight = weight / 8 * WEIGHT_BY_URGENCY[walker->urgency[walker->open[j]]];
        uint64_t key = (uint64_t)weight << 32 | (uint64_t)(walker->claims[j] & 2047) << 21 |
                       (uint32_t)j;
        best = key < best ? key : best;
    }
    return walker->open[best & ((1 << 21) - 1)];
}

LA_INLINE int32_t slack_by_claims(la_walker *walker, int32_t room, int32_t width) {
    find_candidates(walker, width);
    int32_t lonely = find_lonely(walker);
#if LA_X86
    if (walker->layout->lanes)
        la_charge_lonely_avx2(walker, lonely);
    else
#endif
        la_charge_lonely(walker, lonely);
    int32_t slack = room * LA_UNIT - claim_costs(walker, width);
    int32_t spare = walker->walk.family.most_open - (walker->open_count - walker->live_count);
    return spare < 0 ? -1 : spare ? slack + most_saved(walker, spare) : slack;
}

/* Whether la_bound_by_members is likely to save more than it costs. */
static bool counting_pays(const la_walker *walker, int32_t room, bool needy) {
    if (!walker->cycle_length && room > 2) return false;
    if (needy || walker->walk.girth <= 2) return needy;
    int32_t wanted = walker->open_count - walker->walk.family.most_open;
    return room == 1 || (wanted > 0 && room <= 3) || wanted > room ||
           la_most_gain(walker, LA_SPREAD, room) < wanted;
}

/* Where all degrees are odd, a set's size and its number of odd checks have one parity. If their
 * limits do not, the set falls short of one of them. Either costs it a variable's worth of slack,
 * since each check that may stay open is forgiven at least that. */
static bool falls_short(const la_walker *walker) {
    const la_layout *layout = walker->layout;
    const la_walk *walk = &walker->walk;
    return walk->family.kind >= LA_PARITY && layout->odd_degrees == layout->graph->n &&
           !layout->punctured_count && (walk->max_size + walk->family.most_open) % 2;
}

bool la_bound(la_walker *walker, int32_t *branch) {
    const la_layout *layout = walker->layout;
    int32_t room = walker->walk.max_size - walker->size;
    if (room < 0) return false;
    int32_t open_count = walker->open_count = find_open(walker);
    walker->live_count = 0;
    *branch = walker->rich_count = -1;
    const la_family *family = &walker->walk.family;
    if (!layout->punctured_count) {
        /* A new member opens or closes at most as many checks as it has. */
        int32_t reach = room * layout->max_variable_degree;
        if (open_count - reach > family->most_open || open_count + reach < family->least_open)
            return false;
        if (room == 0) return family->kind < LA_LEAFLESS || la_members_qualify(walker);
    }
    if (walker->trees) return la_bound_tree(walker);
    bool needy = family->kind >= LA_LEAFLESS; /* of even checks for each member */
    if (family->kind >= LA_CONNECTED && counting_pays(walker, room, needy)) {
        if (!la_bound_by_members(walker, room)) return false;
        if (walker->rich_count >= 0 || !walker->live_count) return true;
    }
    room -= falls_short(walker);
    int32_t slack = walker->borrows ? la_slack_by_borrowing(walker, room)
                                    : LA_BY_WIDTH(layout, slack_by_claims, walker, room);
    const bool possible = slack >= 0 && (!needy || la_members_qualify(walker));
    if (possible && walker->live_count) {
        /* Taking a candidate raises the bound by its reduced cost. */
        la_rule_out_costly(walker, walker->candidate_count, slack);
        *branch = LA_BY_WIDTH(layout, choose_branch, walker);
    }
    if (walker->borrows) la_end_borrowing(walker, *branch, slack);
    return possible;
}
