/* Decides whether a leaf of the search is a set of the wanted kind. */
#include <string.h>

#include "search/walker.h"

static int32_t tallied_checks(const la_walker *walker, int32_t v) {
    const la_graph *graph = walker->layout->graph;
    int32_t count = 0;
    for (int32_t i = 0; i < la_variable_degree(graph, v); i++)
        count += walker->tally[la_checks_of(graph, v)[i]];
    return count;
}

static void tally_open(la_walker *walker, int32_t value) {
    for (int32_t j = 0; j < walker->open_count; j++)
        walker->tally[walker->open[j]] = value;
}

static void tally_checks_of(la_walker *walker, int32_t v, int32_t step) {
    const la_graph *graph = walker->layout->graph;
    for (int32_t i = 0; i < la_variable_degree(graph, v); i++)
        walker->tally[la_checks_of(graph, v)[i]] += step;
}

/* Only an empty column or a neighbour of an odd check can fail. A shortened bit cannot flip. */
static bool outsiders_qualify(la_walker *walker) {
    const la_graph *graph = walker->layout->graph;
    bool qualify = walker->layout->min_variable_degree > 0;
    tally_open(walker, 1);
    for (int32_t j = 0; j < walker->open_count; j++)
        for (int32_t i = 0; qualify && i < la_check_degree(graph, walker->open[j]); i++) {
            int32_t v = la_variables_of(graph, walker->open[j])[i];
            qualify = walker->layout->roles[v] == LA_SHORTENED ||
                      2 * tallied_checks(walker, v) < la_variable_degree(graph, v);
        }
    tally_open(walker, 0);
    return qualify;
}

static void exchange(int32_t *list, int32_t i, int32_t j) {
    int32_t held = list[i];
    list[i] = list[j];
    list[j] = held;
}

static bool is_connected(la_walker *walker) {
    int32_t *pool = walker->pool, joined = 1, marked = 0;
    memcpy(pool, walker->members, (size_t)walker->member_count * sizeof *pool);
    while (marked < joined) {
        while (marked < joined) tally_checks_of(walker, pool[marked++], 1);
        for (int32_t i = joined; i < walker->member_count; i++)
            if (tallied_checks(walker, pool[i])) exchange(pool, i, joined++);
    }
    for (int32_t i = 0; i < marked; i++) tally_checks_of(walker, pool[i], -1);
    return joined == walker->member_count;
}

static bool holds_all(const int32_t *list, int32_t count, const int32_t *wanted, int32_t wanted_count) {
    for (int32_t j = 0; j < wanted_count; j++) {
        int32_t i = 0;
        while (i < count && list[i] != wanted[j]) i++;
        if (i == count) return false;
    }
    return true;
}

/* A smaller stopping set lacks some member, so it survives the peeling of the rest. */
static bool is_irreducible(la_walker *walker) {
    const la_layout *layout = walker->layout;
    for (int32_t lacking = 0; lacking < walker->size; lacking++) {
        int32_t count = layout->punctured_count;
        memcpy(walker->pool, layout->punctured, (size_t)count * sizeof *walker->pool);
        for (int32_t i = 0; i < walker->size; i++)
            if (i != lacking) walker->pool[count++] = walker->set[i];
        count = la_peel(&walker->peeler, walker->pool, count);
        if (count && holds_all(walker->pool, count, walker->walk.required, walker->walk.required_count))
            return false;
    }
    return true;
}

typedef struct {
    la_walker *outer;
    bool found, same;
} completion;

static void compare_completions(la_walker *inner) {
    completion *first = inner->walk.context;
    const la_walker *outer = first->outer;
    first->found = true;
    first->same = inner->member_count == outer->member_count &&
                  holds_all(inner->members, inner->member_count, outer->members, outer->member_count);
    inner->status = LA_STOPPED;
}

static bool tick_outer(la_walker *inner) {
    la_walker *outer = ((completion *)inner->walk.context)->outer;
    return outer->walk.tick(outer);
}

/* Many choices of punctured members may complete one pattern, and the search meets them all. The
 * one that counts is the first that a second search finds from the pattern alone. */
static bool is_first_completion(la_walker *walker) {
    la_walker *inner = walker->inner;
    completion first = {walker, false, false};
    la_walk walk = walker->walk;
    if (walk.family.kind == LA_IRREDUCIBLE) walk.family.kind = LA_K_OUT;
    if (walk.family.kind >= LA_PARITY)
        walk.family.least_open = walk.family.most_open = walker->open_count;
    walk.max_size = walker->size;
    walk.context = &first, walk.found = compare_completions, walk.tick = tick_outer, walk.claim = NULL;
    la_walker_begin(inner, &walk);

    int32_t *start = walker->pool, count = 0;
    for (; count < walker->size; count++) inner->trail[count] = start[count] = walker->set[count];
    inner->trail_size = count;
    la_release_to(inner, 0);
    for (int32_t i = 0; i < walk.required_count; i++)
        if (walker->layout->roles[walk.required[i]] == LA_PUNCTURED) start[count++] = walk.required[i];
    la_walk_with(inner, start, count);
    for (int32_t i = 0; i < walker->size; i++) la_rule_out(inner, walker->set[i]);
    inner->trail_size = 0;

    if (!first.found) walker->status = inner->status;
    return first.same;
}

static void list_transmitted(la_walker *walker) {
    for (int32_t i = 0, size = 0; i < walker->member_count; i++)
        if (walker->layout->roles[walker->members[i]] != LA_PUNCTURED)
            walker->set[size++] = walker->members[i];
    la_sort_short(walker->set, walker->size);
}

bool la_passes_filters(la_walker *walker) {
    const la_kind kind = walker->walk.family.kind;
    list_transmitted(walker);
    if (walker->walk.unfiltered) return true;
    if (kind == LA_FULLY_ABSORBING && !outsiders_qualify(walker)) return false;
    if (walker->inner && !walker->patterns && !is_first_completion(walker)) return false;
    return kind != LA_IRREDUCIBLE || is_irreducible(walker);
}

void la_offer(la_walker *walker) {
    const la_walk *walk = &walker->walk;
    if (walker->open_count < walk->family.least_open || walker->size < walk->min_size) return;
    assert(!walker->live_count && walker->open_count <= walk->family.most_open);
    if (walker->above_split && !walk->claim(walker)) return;

    /* Each member joins by a check that has one already, unless several were given at the start. */
    bool may_be_split = walk->required_count || walker->layout->punctured_count;
    if (walk->family.kind >= LA_CONNECTED && may_be_split && !is_connected(walker)) return;
    if (la_passes_filters(walker)) walk->found(walker);
}
