/* A bound for connected (a,b) sets, by counting.
 *
 * A candidate's *cover* is the number of open checks that it lies on. Two variables share at most
 * `overlap` checks: one, in a set whose shortest cycle is longer than two. So one of r new variables
 * has, besides its cover, at most (r - 1) * overlap checks that others join. That may be fewer even
 * checks than the kind asks of a member, and it limits the variable's *gain*: by how much it can
 * lower the number of open checks. */
#include "search/walker.h"

enum { FEW_RICH = 2 };

LA_INLINE int32_t needed(la_kind kind, int32_t degree) {
    return kind < LA_LEAFLESS ? 0 : kind == LA_LEAFLESS ? 2 : degree / 2 + 1;
}

/* Lists the candidates, counts their covers, and moves the live checks to the front. `tally` becomes
 * 1 on a live check and 2 on a stuck one. */
LA_INLINE void count_covers(la_walker *walker, int32_t width) {
    const la_layout *layout = walker->layout;
    const int32_t *free = walker->free;
    int32_t *restrict cover = walker->cover, *restrict candidates = walker->candidates;
    int32_t *open = walker->open, count = 0, live = 0;
    for (int32_t j = 0; j < walker->open_count; j++) {
        int32_t c = open[j], any = 0;
        la_row row = la_row_of(layout, c, width);
        const uint32_t *slots = layout->slots + row.start;
        for (int32_t i = 0; i < row.length; i++) {
            uint32_t v = slots[i];
            int32_t is_free = free[v], before = cover[v];
            candidates[count] = (int32_t)v;
            count += is_free > before;
            cover[v] = before + is_free;
            any |= is_free;
        }
        walker->tally[c] = 2 - any;
        open[j] = open[live];
        open[live] = c;
        live += any;
    }
    walker->candidate_count = count, walker->live_count = live;
}

/* Lists only the candidates whose cover is 2 or more. */
LA_INLINE void count_high_covers(la_walker *walker, int32_t width) {
    const la_layout *layout = walker->layout;
    const int32_t *free = walker->free;
    int32_t *restrict seen = walker->seen, *restrict candidates = walker->candidates, count = 0;
    int32_t base = la_forget_seen(walker);
    for (int32_t j = 0, end = walker->open_count; j < end; j++) {
        la_row row = la_row_of(layout, walker->open[j], width);
        const uint32_t *slots = layout->slots + row.start;
        for (int32_t i = 0; i < row.length; i++) {
            uint32_t v = slots[i];
            int32_t now = seen[v] = la_most(seen[v], base) + free[v];
            candidates[count] = (int32_t)v;
            count += now == base + 2;
        }
    }
    for (int32_t i = 0; i < count; i++) walker->cover[candidates[i]] = seen[candidates[i]] - base;
    walker->candidate_count = count;
}

/* Whether each member can still get its even checks, `reach` of them from new variables. Notes in
 * `urgency` which open checks belong to a member that lacks some (1), and has none to spare (2). */
LA_INLINE bool members_qualify(la_walker *walker, int32_t reach) {
    const la_graph *graph = walker->layout->graph;
    la_kind kind = walker->walk.family.kind;
    for (int32_t j = 0; j < walker->live_count; j++) walker->urgency[walker->open[j]] = 0;
    for (int32_t i = walker->member_count; kind >= LA_LEAFLESS && i-- > 0;) {
        const int32_t *checks = la_checks_of(graph, walker->members[i]);
        int32_t degree = la_variable_degree(graph, walker->members[i]), live = 0, stuck = 0;
        for (int32_t j = 0; j < degree; j++)
            live += walker->tally[checks[j]] & 1, stuck += walker->tally[checks[j]] >> 1;
        int32_t spare = degree - needed(kind, degree) - stuck;
        if (spare < 0 || live - spare > reach) return false;
        for (int32_t j = 0; live > spare && j < degree; j++)
            walker->urgency[checks[j]] = la_most(walker->urgency[checks[j]], 1 + !spare);
    }
    return true;
}

/* Keeps the candidates that can get their even checks, `joined` of them from others, with their
 * gains beside them. The rest go to `pool`; it returns how many. It clears the covers. */
LA_INLINE int32_t weigh_candidates(la_walker *walker, int32_t joined, la_kind kind) {
    const int32_t *start = walker->layout->graph->variable_start;
    int32_t *restrict candidates = walker->candidates, *restrict covers = walker->cover;
    int32_t *restrict unfit = walker->pool, kept = 0, count = walker->candidate_count;
    la_gain *restrict gains = walker->gains;
    for (int32_t i = 0; i < count; i++) {
        int32_t v = candidates[i], degree = start[v + 1] - start[v], cover = covers[v];
        int32_t even = la_least(cover + joined, degree);
        covers[v] = 0;
        gains[kept] = (la_gain){cover, cover + even - degree};
        candidates[kept] = unfit[i - kept] = v;
        kept += even >= needed(kind, degree);
    }
    walker->candidate_count = kept;
    return count - kept;
}

/* Whether the `room` best candidates can close enough checks. Any other variable gains nothing. */
LA_INLINE bool gains_suffice(const la_walker *walker, int32_t room) {
    int32_t best[LA_MAX_SIZE], slack = walker->walk.family.most_open - walker->open_count;
    for (int32_t i = 0; i < room; i++) best[i] = 0;
    for (int32_t i = 0; i < walker->candidate_count && slack < 0; i++) {
        int32_t gain = walker->gains[i].gain, at = room - 1;
        if (gain <= best[at]) continue;
        slack += gain - best[at];
        for (; at && best[at - 1] < gain; at--) best[at] = best[at - 1];
        best[at] = gain;
    }
    return slack >= 0;
}

LA_INLINE bool bound_by_members(la_walker *walker, int32_t room, int32_t width) {
    const la_layout *layout = walker->layout;
    la_kind kind = walker->walk.family.kind;
    int32_t overlap = walker->walk.girth > 2 ? 1 : layout->max_variable_degree;
    bool counted = !layout->punctured_count; /* otherwise the room does not limit new variables */
    int32_t joined = counted ? (room - 1) * overlap : LA_BLOCKED, least = layout->min_variable_degree;
    int32_t wanted = walker->open_count - walker->walk.family.most_open;
    /* Where candidates of cover 1 cannot gain enough, the others alone decide. */
    int32_t single = la_most(la_least(2 + joined - least, 1), 0);
    if (counted && wanted > room * single) {
        count_high_covers(walker, width);
        weigh_candidates(walker, joined, kind);
        la_find_rich_by_gain(walker, room);
        if (walker->rich_count <= FEW_RICH || room <= 2) {
            walker->live_count = walker->open_count;
            return walker->rich_count > 0;
        }
        walker->rich_count = -1;
    }
    count_covers(walker, width);
    int32_t spare = walker->walk.family.most_open - (walker->open_count - walker->live_count);
    int32_t usual = walker->candidate_count / la_most(walker->live_count, 1);
    int32_t unfit = kind >= LA_ABSORBING ? weigh_candidates(walker, joined, LA_ABSORBING)
                                         : weigh_candidates(walker, joined, kind);
    bool possible = spare >= 0 && (!counted || gains_suffice(walker, room)) &&
                    members_qualify(walker, joined + overlap);
    for (int32_t j = 0; j < walker->open_count; j++) walker->tally[walker->open[j]] = 0;
    if (!possible || !counted || !walker->live_count) return possible;
    /* A check that may stay open has its children, and then the whole node once more. */
    la_find_rich(walker, room, 1 + usual * (spare ? 3 : 1));
    for (int32_t i = 0; walker->rich_count < 0 && i < unfit; i++)
        la_rule_out(walker, walker->pool[i]);
    return true;
}

bool la_bound_by_members(la_walker *walker, int32_t room) {
    return LA_BY_WIDTH(walker->layout, bound_by_members, walker, room);
}

bool la_members_qualify(la_walker *walker) {
    for (int32_t j = 0; j < walker->open_count; j++)
        walker->tally[walker->open[j]] = j < walker->live_count ? 1 : 2;
    bool qualify = members_qualify(walker, LA_BLOCKED);
    for (int32_t j = 0; j < walker->open_count; j++) walker->tally[walker->open[j]] = 0;
    return qualify;
}
