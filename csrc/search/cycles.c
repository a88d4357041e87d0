/* Roots a search at cycles, for the kinds in which every member has two checks that others share.
 *
 * Such a set holds a cycle, and it is found from one of its shortest: the first of those through a
 * variable of the first seed that lies on any. The walk drops a set once it holds an earlier cycle.
 * A set with few open checks has many edges, so that cycle is short, or its variables are light.
 * A cycle's length counts its variables. */
#include "search/walker.h"

enum { STEPS_PER_NODE = 8 }; /* so many steps of a path take about as long as a node */

static int32_t rank_of(const la_walker *walker, int32_t v) { return walker->plan->seed_of[v]; }

/* Of two cycles through the root, the first has the least variable that the other lacks. */
static bool comes_earlier(const la_walker *walker, uint64_t cycle) {
    uint64_t own = UINT64_MAX >> (64 - walker->cycle_length);
    int32_t least = INT32_MAX;
    bool earlier = false;
    for (uint64_t left = cycle | own; left; left &= left - 1) {
        int32_t i = __builtin_ctzll(left), v = walker->members[i];
        if (rank_of(walker, v) < walker->seed) return true;
        if ((cycle ^ own) >> i & 1 && v < least) least = v, earlier = cycle >> i & 1;
    }
    return earlier && cycle & 1;
}

/* Follows the members' paths from the newest, which left by check `first` and is now at member `i`,
 * reached by check `by`. Returns false at an earlier cycle, and notes the others. */
static bool follow(la_walker *walker, int32_t i, int32_t by, int32_t first, uint64_t path) {
    const la_graph *graph = walker->layout->graph;
    int32_t newest = walker->member_count - 1, v = walker->members[i];
    int32_t length = __builtin_popcountll(path);
    for (int32_t j = 0; j < la_variable_degree(graph, v); j++) {
        int32_t c = la_checks_of(graph, v)[j];
        if (c == by || c == first) continue;
        if (i != newest && walker->members_on[c] >> newest & 1) {
            if (length < walker->cycle_length || comes_earlier(walker, path)) return false;
            walker->on_cycles[newest] |= path;
        }
        uint64_t next = length < walker->cycle_length ? walker->members_on[c] & ~path : 0;
        for (; next; next &= next - 1)
            if (!follow(walker, __builtin_ctzll(next), c, i == newest ? c : first,
                        path | (next & -next)))
                return false;
    }
    return true;
}

bool la_keeps_first_cycle(la_walker *walker, int32_t joins) {
    int32_t newest = walker->member_count - 1;
    walker->on_cycles[newest] = newest ? walker->on_cycles[newest - 1] : 0;
    return joins < 2 || follow(walker, newest, -1, -1, (uint64_t)1 << newest);
}

uint64_t la_roots_on_cycles(const la_walker *walker) {
    uint64_t roots = 0;
    for (uint64_t left = walker->on_cycles[walker->member_count - 1]; left; left &= left - 1)
        if (rank_of(walker, walker->members[__builtin_ctzll(left)]) == walker->seed)
            roots |= left & -left;
    return roots;
}

/* The most that degree - 2 can sum to over a shortest cycle of this length.
 *
 * Join the members on each check by a path. With E edges on a members, a set has at least
 * sum(degree) - 2E odd checks, and the girth of that graph is no less than the set's. */
static int32_t most_excess(const la_walker *walker, int32_t length) {
    const la_layout *layout = walker->layout;
    if (length == 2) return INT32_MAX / 2;
    int32_t most = -1, each_other = la_most(layout->min_variable_degree - 2, 0);
    for (int32_t size = length; size <= walker->walk.max_size; size++) {
        int32_t edges = la_most_edges(length, size);
        most = la_most(most, walker->walk.family.most_open + 2 * (edges - size) -
                                 (size - length) * each_other);
    }
    return most;
}

enum { NEAR = -1 }; /* two steps from the root */

typedef struct {
    la_walker *walker;
    uint32_t steps;
    int32_t variables[LA_MAX_SIZE], checks[LA_MAX_SIZE]; /* check i joins variables i and i + 1 */
    int32_t *
        on_root; /* for each variable: 1 + the last check that it shares with the root, NEAR or 0 */
} path;

static bool may_join(const la_walker *walker, int32_t v) {
    return la_is_free(walker, v) && rank_of(walker, v) >= walker->seed;
}

static bool holds(const int32_t *list, int32_t count, int32_t item) {
    while (count && list[count - 1] != item) count--;
    return count;
}

/* Each cycle is met in one direction: it leaves the root by the lesser of its two checks there. */
static bool closes(const path *p, int32_t v) {
    const la_graph *graph = p->walker->layout->graph;
    if (p->on_root[v] - 1 <= p->checks[0]) return false;
    /* A pair that shares several checks is met by the last two alone. */
    for (int32_t j = 0; p->walker->cycle_length == 2 && j < la_variable_degree(graph, v); j++) {
        int32_t c = la_checks_of(graph, v)[j], root = p->variables[0];
        if (c > p->checks[0] && c < p->on_root[v] - 1 &&
            holds(la_checks_of(graph, root), la_variable_degree(graph, root), c))
            return false;
    }
    return true;
}

static void extend(path *p, int32_t count, int32_t excess);

static void step_to(path *p, int32_t count, int32_t excess) {
    la_walker *walker = p->walker;
    bool claims = count == 2 && walker->above_split;
    if (claims && !walker->walk.claim(walker)) return;
    if (claims) walker->above_split = false;
    if (count < walker->cycle_length) extend(p, count, excess);
    else la_walk_with(walker, p->variables, count);
    if (claims) walker->above_split = true;
}

/* Adds a variable to a path of `count`. Its degree - 2 may be at most `excess`. */
static void extend(path *p, int32_t count, int32_t excess) {
    la_walker *walker = p->walker;
    const la_graph *graph = walker->layout->graph;
    int32_t last = p->variables[count - 1], more = walker->cycle_length - count - 1;
    int32_t most = 2 + excess - more * la_most(walker->layout->min_variable_degree - 2, 0);
    if (++p->steps % STEPS_PER_NODE == 0) la_count_node(walker, count);
    if (walker->status != LA_DONE) return;
    for (int32_t j = 0; j < la_variable_degree(graph, last); j++) {
        int32_t c = la_checks_of(graph, last)[j];
        if (holds(p->checks, count - 1, c)) continue;
        p->checks[count - 1] = c;
        for (const int32_t *v = la_variables_of(graph, c), *end = v + la_check_degree(graph, c);
             v < end; v++) {
            /* Between its ends, a shortest cycle keeps away from the root. */
            if (more ? count > 1 && p->on_root[*v] > 0 : !closes(p, *v)) continue;
            if (more == 1 && count > 1 && p->on_root[*v] != NEAR) continue;
            int32_t degree = la_variable_degree(graph, *v);
            if (degree > most || !may_join(walker, *v) ||
                holds(p->variables, count, *v) ||
                (!more && holds(p->checks, count, p->on_root[*v] - 1)))
                continue;
            p->variables[count] = *v;
            step_to(p, count + 1, excess - (degree - 2));
        }
    }
}

static void mark_neighbours(path *p, int32_t of, bool marked) {
    const la_graph *graph = p->walker->layout->graph;
    bool is_root = of == p->variables[0];
    for (int32_t j = 0; j < la_variable_degree(graph, of); j++) {
        int32_t c = la_checks_of(graph, of)[j];
        for (int32_t i = 0; i < la_check_degree(graph, c); i++) {
            int32_t v = la_variables_of(graph, c)[i], *mark = p->on_root + v;
            *mark = !marked ? 0 : is_root ? la_most(*mark, c + 1) : *mark ? *mark : NEAR;
            if (is_root && v != of && p->walker->cycle_length > 3 && may_join(p->walker, v))
                mark_neighbours(p, v, marked);
        }
    }
}

void la_walk_cycles(la_walker *walker) {
    const la_plan *plan = walker->plan;
    path p = {.walker = walker, .on_root = walker->on_root};
    for (int32_t length = la_most(walker->walk.girth, 2); length <= walker->walk.max_size; length++) {
        int32_t excess = most_excess(walker, walker->cycle_length = walker->walk.girth = length);
        if (excess >= 0) la_tabulate_gains(walker);
        for (walker->seed = 0; walker->seed < plan->seed_count && excess >= 0; walker->seed++) {
            int32_t root = p.variables[0] = plan->seeds[walker->seed].members[0];
            assert(plan->seeds[walker->seed].members[1] < 0);
            if (walker->status != LA_DONE) break;
            mark_neighbours(&p, root, true);
            extend(&p, 1, excess - (la_variable_degree(walker->layout->graph, root) - 2));
            mark_neighbours(&p, root, false);
        }
    }
    walker->cycle_length = 0;
}
