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

/* A smaller claim is still valid. This cap keeps the sums of 2^20 claims in range. */
enum { MAX_CLAIM = 4 * LA_UNIT };

LA_INLINE int32_t find_open(la_walker *walker) {
    int32_t count = 0, *restrict open = walker->open;
    const int32_t mask = walker->degree_mask, *degree = walker->degree, *reached = walker->reached;
    for (int32_t i = walker->reached_count; i-- > 0;) {
        open[count] = reached[i];
        count += (degree[reached[i]] & mask) == 1;
    }
    return count;
}

LA_INLINE uint32_t next_stamp(la_walker *walker) {
    if (walker->stamp > UINT32_MAX / 2) {
        for (int32_t v = 0; v <= walker->layout->graph->n; v++) walker->variables[v].seen = 0;
        walker->stamp = 0;
    }
    return walker->stamp += (uint32_t)walker->layout->max_variable_degree + 1;
}

/* Moves the live checks to the front and lists each candidate once, by its slot. Returns the most
 * live checks that one candidate touches. */
LA_INLINE int32_t find_candidates(la_walker *walker) {
    const la_layout *layout = walker->layout;
    la_variable *variables = walker->variables;
    int32_t *restrict candidates = walker->candidates, *restrict open = walker->open;
    const int32_t *slots = layout->slots, open_count = walker->open_count;
    int32_t count = 0, live = 0;
    uint32_t stamp = next_stamp(walker), widest = stamp;
    for (int32_t j = 0; j < open_count; j++) {
        int32_t c = open[j];
        la_row row = layout->rows[c];
        uint32_t top = 0;
        for (int32_t slot = row.start; slot < row.start + row.length; slot++) {
            la_variable *variable = variables + slots[slot];
            uint32_t free = (uint32_t)((variable->price - LA_BLOCKED) >> 31);
            uint32_t seen = ((variable->seen > stamp ? variable->seen : stamp) + 1) & free;
            variable->seen = seen;
            variable->cost = variable->price;
            candidates[count] = slot;
            count += seen == stamp + 1;
            top = seen > top ? seen : top;
        }
        widest = top > widest ? top : widest;
        open[j] = open[live];
        open[live] = c;
        live += top != 0;
    }
    walker->candidate_count = count;
    walker->live_count = live;
    return (int32_t)(widest - stamp);
}

/* Leaves the lonely arms at the front of walker->arms, and turns candidates' slots into variables. */
LA_INLINE int32_t find_lonely(la_walker *walker) {
    const la_layout *layout = walker->layout;
    la_arm *restrict arms = walker->arms;
    int32_t *restrict load = walker->load, *restrict candidates = walker->candidates;
    int32_t count = 0, lonely = 0;
    for (int32_t i = 0, end = walker->candidate_count; i < end; i++) {
        la_arm_span span = layout->spans[candidates[i]];
        candidates[i] = layout->slots[candidates[i]];
        memcpy(arms + count, layout->arms + span.start, LA_ARM_BURST * sizeof *arms);
        if (layout->max_variable_degree > LA_ARM_BURST + 1)
            for (int32_t done = LA_ARM_BURST; done < span.count; done += LA_ARM_BURST)
                memcpy(arms + count + done, layout->arms + span.start + done,
                       LA_ARM_BURST * sizeof *arms);
        count += span.count;
    }
    for (int32_t i = 0; i < count; i++) load[arms[i].check]++;
    for (int32_t i = 0; i < count; i++) {
        la_arm arm = arms[i];
        int32_t touches = load[arm.check];
        load[arm.check] = touches & LA_BUSY;
        arms[lonely] = arm;
        lonely += touches == 1;
    }
    return lonely;
}

/* Returns the sum of the claims, and leaves each candidate's reduced cost in its `cost`. */
LA_INLINE int32_t claim_costs(la_walker *walker) {
    const la_layout *layout = walker->layout;
    la_variable *variables = walker->variables;
    int32_t total = 0;
    for (int32_t j = 0, live = walker->live_count; j < live; j++) {
        la_row row = layout->rows[walker->open[j]];
        const int32_t *slots = layout->slots + row.start;
        int32_t claim = MAX_CLAIM;
        for (int32_t i = 0; i < row.length; i++)
            claim = variables[slots[i]].cost < claim ? variables[slots[i]].cost : claim;
        for (int32_t i = 0; i < row.length; i++) variables[slots[i]].cost -= claim;
        total += walker->dual[j] = claim;
    }
    return total;
}

/* The most that leaving `spare` more checks open can save: a live check saves its claim, and a
 * lonely check its share, which is at most one variable. */
static int32_t most_saved(const la_walker *walker, int32_t spare) {
    int32_t saved = 0, ceiling = MAX_CLAIM + 1;
    while (spare > 0) {
        int32_t best = LA_UNIT, ties = 0;
        for (int32_t j = 0; j < walker->live_count; j++) {
            int32_t claim = walker->dual[j] < ceiling ? walker->dual[j] : 0;
            best = claim > best ? claim : best;
        }
        for (int32_t j = 0; j < walker->live_count; j++) ties += walker->dual[j] == best;
        if (best == LA_UNIT || ties > spare) ties = spare;
        saved += ties * best;
        spare -= ties;
        ceiling = best;
    }
    return saved;
}

/* Taking a candidate raises the bound by its reduced cost, and leaves the other new members to
 * close what it does not touch. Rules out those for which either is too much. */
LA_INLINE void rule_out_hopeless(la_walker *walker, int32_t slack, int32_t least_cover) {
    const la_variable *variables = walker->variables;
    int32_t *candidates = walker->candidates, count = 0;
    uint32_t least_seen = walker->stamp + (uint32_t)(least_cover > 0 ? least_cover : 0);
    for (int32_t i = 0, end = walker->candidate_count; i < end; i++) {
        int32_t v = candidates[count] = candidates[i];
        count += (variables[v].cost > slack) | (variables[v].seen < least_seen);
    }
    for (int32_t i = 0; i < count; i++) la_rule_out(walker, candidates[i]);
}

/* The check whose children look smallest; among equals, the one with the highest claim. */
LA_INLINE int32_t choose_branch(const la_walker *walker) {
    const la_layout *layout = walker->layout;
    uint64_t best = UINT64_MAX;
    for (int32_t j = 0; j < walker->live_count; j++) {
        la_row row = layout->rows[walker->open[j]];
        uint32_t weight = 0;
        for (int32_t slot = row.start; slot < row.start + row.length; slot++) {
            const la_variable *variable = walker->variables + layout->slots[slot];
            weight += variable->weight & (uint32_t)((variable->price - LA_BLOCKED) >> 31);
        }
        uint64_t key = (uint64_t)weight << 32 | (uint64_t)(MAX_CLAIM - walker->dual[j]) << 21 |
                       (uint32_t)j;
        best = key < best ? key : best;
    }
    return walker->open[best & ((1 << 21) - 1)];
}

bool la_bound(la_walker *walker, int32_t *branch) {
    const la_layout *layout = walker->layout;
    int32_t room = walker->walk.max_size - walker->size, most_open = walker->walk.most_open;
    bool all_paid = !layout->punctured_count;
    if (room < 0) return false;
    int32_t open_count = walker->open_count = find_open(walker);
    *branch = -1;

    if (all_paid) {
        /* A new member opens or closes at most as many checks as it has. */
        int32_t reach = room * layout->max_variable_degree;
        if (open_count - reach > most_open || open_count + reach < walker->walk.least_open)
            return false;
        walker->live_count = 0;
        if (room == 0) return true;
    }

    int32_t widest = find_candidates(walker);
    int32_t spare = most_open - (open_count - walker->live_count);
    if (spare < 0) return false;
    if (!walker->live_count) return true;

    /* All live checks but `spare` must get a new member, which serves at most `widest` of them. */
    int32_t least_cover = all_paid ? walker->live_count - spare - (room - 1) * widest : 0;
    if (least_cover > widest) return false;

    int32_t lonely = find_lonely(walker);
#if LA_X86
    if (layout->lanes)
        la_charge_lonely_avx2(walker, lonely);
    else
#endif
        la_charge_lonely(walker, lonely);
    int32_t slack = room * LA_UNIT - claim_costs(walker);
    if (spare) slack += most_saved(walker, spare);
    if (slack < 0) return false;

    rule_out_hopeless(walker, slack, least_cover);
    *branch = choose_branch(walker);
    return true;
}
