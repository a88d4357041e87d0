/* Where too many checks are open for the room left, a set must take a *rich* candidate: one that
 * covers several of them, or shares checks with other candidates. Those are few, so it pays to
 * branch on them and not on a check, which may also stay open.
 *
 * The *gain* of some new variables is by how much they lower the number of open checks. Pair up
 * those on each check that is not open, and call a pair an edge. With e edges they gain at most
 * 2 * (their covers) + 2e - (their degrees), and the edges keep the girth of the set. */
#include "search/walker.h"

/* By the Moore bound for the mean degree (Alon, Hoory and Linial, 2002). The margin covers
 * rounding. */
int32_t la_most_edges(int32_t girth, int32_t nodes) {
    for (int32_t edges = nodes; edges > 0; edges++) {
        double degree = 2.0 * edges / nodes, side = 0, level = 1;
        for (int32_t i = 0; i < girth / 2; i++, level *= degree - 1) side += level;
        if ((girth % 2 ? 1 + degree * side : 2 * side) > nodes + 1e-9) return edges - 1;
    }
    return 0;
}

/* The most edges of LA_SPREAD variables. An outside one has two to candidates at most, and no other
 * has the same two. Without triangles, two that are joined have no candidate in common. */
static int32_t spread_edges(int32_t girth, int32_t degree, int32_t inside, int32_t outside) {
    int32_t ends = outside + la_least(outside, inside * (inside - 1) / 2), most = ends;
    for (int32_t among = 1; among <= la_most_edges(girth, outside); among++) {
        int32_t across = la_least(ends, outside * degree - 2 * among);
        if (girth > 3) across = la_least(across, inside + 2 * (outside - 2));
        most = la_most(most, among + across);
    }
    return most;
}

/* The most that `inside` candidates of cover 1, with `pairs` disjoint edges among them and no other,
 * can gain together with `outside` variables. Without triangles, those join one end of a pair.
 *
 * Replace each candidate by a path through its outside neighbours. That loses at most one edge for
 * each, and leaves a graph of outside variables with at least half the girth. */
static int32_t poor_gain(const la_walker *walker, int32_t level, int32_t inside, int32_t pairs,
                         int32_t outside) {
    int32_t girth = walker->walk.girth, size = inside + outside;
    int32_t least = walker->layout->min_variable_degree, most = walker->layout->max_variable_degree;
    int32_t across = outside * (girth > 3 ? inside - pairs : inside);
    int32_t edges = pairs + la_least(across + la_most_edges(girth, outside), outside * most);
    if (level == LA_SPREAD) edges = la_least(edges, spread_edges(girth, most, inside, outside));
    if (girth > 4) edges = la_least(edges, pairs + inside + la_most_edges((girth + 1) / 2, outside));
    edges = la_least(edges, la_least(la_most_edges(girth, size), (size * most - inside) / 2));
    return 2 * inside + 2 * edges - size * least;
}

void la_tabulate_gains(la_walker *walker) {
    if (walker->walk.girth <= 2 || walker->walk.girth == walker->gains_girth) return;
    walker->gains_girth = walker->walk.girth;
    for (int32_t level = 0; level < LA_POVERTIES; level++) {
        int32_t best = -LA_BLOCKED;
        for (int32_t size = 1; size <= LA_MOST_POOR; size++) {
            for (int32_t inside = level != LA_OUTSIDE; inside <= size * (level != LA_OUTSIDE);
                 inside++)
                for (int32_t pairs = 0; pairs <= inside / 2 * (level == LA_PAIRED); pairs++)
                    best = la_most(best, poor_gain(walker, level, inside, pairs, size - inside));
            walker->most_gain[level][size] = best;
        }
    }
}

/* Notes the candidate's number in `seen`, above `base`, for each free variable that shares a check
 * with it which is not open. It declines if one has two numbers already, or two have the same. */
static bool spreads(la_walker *walker, int32_t v, int32_t number, int32_t base) {
    const la_graph *graph = walker->layout->graph;
    const int32_t *checks = la_checks_of(graph, v), *free = walker->free;
    int32_t *restrict seen = walker->seen, degree = la_variable_degree(graph, v);
    uint64_t met = (uint64_t)1 << LA_MOST_SPREAD, again = 0;
    for (int32_t noting = 0; noting < 2 && again < 2; noting++)
        for (int32_t j = 0; j < degree; j++) {
            if (walker->load[checks[j]]) continue;
            const int32_t *u = la_variables_of(graph, checks[j]);
            for (const int32_t *end = u + la_check_degree(graph, checks[j]); u < end; u++) {
                uint64_t bit = (uint64_t)1 << la_most(seen[*u] - base, 0);
                if (!noting) again |= met & bit, met |= bit;
                else seen[*u] = base + (bit > 1 ? LA_MOST_SPREAD : number) * (free[*u] & (*u != v));
            }
        }
    return again < 2;
}

/* Lists candidates without which the rest have cover 1, and are as poor as `level` says. It gives
 * up at `most` of them. */
static int32_t rich_by_sharing(la_walker *walker, int32_t level, int32_t most, int32_t *rich) {
    const la_graph *graph = walker->layout->graph;
    const int32_t *candidates = walker->candidates, *load = walker->load;
    int32_t *touches = walker->lent, count = 0, base = la_forget_seen(walker);
    la_count_touches(walker, 1);
    for (int32_t i = 0; i < walker->candidate_count && count < most; i++) {
        int32_t v = candidates[i], degree = la_variable_degree(graph, v), shared = 0;
        const int32_t *checks = la_checks_of(graph, v);
        for (int32_t j = 0; j < degree; j++) shared += (touches[checks[j]] > 1) & !load[checks[j]];
        bool poor = walker->gains[i].cover == 1 && shared <= (level == LA_PAIRED);
        if (poor &&
            (level != LA_SPREAD || (i + 1 < LA_MOST_SPREAD && spreads(walker, v, i + 1, base))))
            continue;
        rich[count++] = v;
        for (int32_t j = 0; j < degree; j++) touches[checks[j]]--;
    }
    la_count_touches(walker, 0);
    return count;
}

/* Lists candidates without which no `room` of the rest gain `wanted`. All
 * may gain `usual`, and some may gain more while that leaves the sum short. */
static int32_t rich_by_gain(const la_walker *walker, int32_t room, int32_t wanted, int32_t *rich) {
    int32_t usual = (wanted - 1) / room, spare = wanted - 1 - usual * room, count = 0;
    for (int32_t i = 0; i < walker->candidate_count; i++) {
        int32_t v = walker->candidates[i], extra = walker->gains[i].gain - usual;
        if (extra > spare) rich[count++] = v;
        else if (extra > 0) spare -= extra;
    }
    return count;
}

/* Lists the candidates whose gain may be at least this. */
static int32_t all_gaining(const la_walker *walker, int32_t least, int32_t *rich) {
    int32_t count = 0;
    for (int32_t i = 0; i < walker->candidate_count; i++) {
        rich[count] = walker->candidates[i];
        count += walker->gains[i].gain >= least;
    }
    return count;
}

void la_find_rich_by_gain(la_walker *walker, int32_t room) {
    int32_t wanted = walker->open_count - walker->walk.family.most_open;
    walker->rich_count = rich_by_gain(walker, room, wanted, walker->rich);
}

void la_find_rich(la_walker *walker, int32_t room, int32_t most) {
    int32_t wanted = walker->open_count - walker->walk.family.most_open, count = most;
    if (room == 1) {
        walker->rich_count = all_gaining(walker, wanted, walker->rich);
        return;
    }
    if (wanted > 0) count = la_least(rich_by_gain(walker, room, wanted, walker->rich), most);
    int32_t level = LA_PAIRED;
    while (level < LA_OUTSIDE && la_most_gain(walker, level, room) >= wanted) level++;
    if (count > 1 && level < LA_OUTSIDE) {
        int32_t other = rich_by_sharing(walker, level, count, walker->crowd);
        for (int32_t i = 0; other < count && i < other; i++) walker->rich[i] = walker->crowd[i];
        count = la_least(count, other);
    }
    walker->rich_count = count < most ? count : -1;
}

/* A new variable of a tree closes at most one check, and opens its others. */
bool la_bound_tree(la_walker *walker) {
    const la_graph *graph = walker->layout->graph;
    int32_t most = 2 + walker->walk.family.most_open - walker->open_count, count = 0;
    for (int32_t j = 0; j < walker->open_count; j++)
        for (int32_t i = 0; i < la_check_degree(graph, walker->open[j]); i++) {
            int32_t v = la_variables_of(graph, walker->open[j])[i];
            if (!la_is_free(walker, v)) continue;
            walker->live_count = walker->open_count;
            if (la_variable_degree(graph, v) <= most && !walker->cover[v]++)
                walker->rich[count++] = v;
        }
    for (int32_t i = 0; i < count; i++) walker->cover[walker->rich[i]] = 0;
    if (walker->live_count) walker->rich_count = count;
    return most >= 2;
}
