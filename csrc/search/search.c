/* Searches rooted at blocks of a cyclic lift, on a graph that changes between them. */
#include <stdlib.h>
#include <string.h>

#include "search/cover.h"

enum { REMEMBERED_ODD = 16, REMEMBERED_DEGREE = 7 };
enum { ROOT_WORK = 50 }; /* what a root costs besides its nodes */

/* What searches for one class have shown. Bit d is for roots of least degree d. */
typedef struct {
    uint64_t whole; /* the work of a search of the whole graph, or 0 */
    uint8_t compared, roots_win;
} experience;

struct la_search {
    la_graph *graph;
    la_layout layout, covered_layout;
    la_walker *walker, *covered; /* the second is of the code itself, if the first is of its cover */
    int32_t *roots;
    const la_query *query;
    bool whole; /* whether this search takes the whole graph, whatever the query's blocks */
    int32_t root_block;
    int32_t *heavy, heavy_count;            /* transmitted, by falling degree */
    uint64_t last_tree[2][LA_MAX_SIZE + 1]; /* recent roots' nodes, by k > 0 and size limit */
    la_seed *seeds;                         /* for cycles: each block's first variable */
    int32_t *seed_of;
    experience known[REMEMBERED_ODD + 1][LA_MAX_SIZE + 1];
};

static bool list_heavy(la_search *search) {
    const la_graph *graph = search->graph;
    int32_t *heavy = search->heavy = malloc((size_t)graph->n * sizeof *heavy);
    const int32_t most = la_least(search->layout.max_variable_degree, LA_MAX_SIZE);
    for (int32_t degree = most; heavy && degree >= LA_HEAVY_DEGREE; degree--)
        for (int32_t v = 0; v < graph->n; v++)
            if (search->layout.roles[v] == LA_TRANSMITTED &&
                la_least(la_variable_degree(graph, v), most) == degree)
                heavy[search->heavy_count++] = v;
    if (2 * search->heavy_count > graph->n) search->heavy_count = 0;
    return heavy;
}

static bool lay_out(la_search *search, const uint8_t *roles, int32_t lift, bool vector) {
    uint8_t *cover = roles && lift > 1 ? malloc((size_t)search->graph->n) : NULL;
    bool covers = cover && la_cover_roles(search->graph, roles, lift, cover);
    bool done = la_layout_init(&search->layout, search->graph, covers ? cover : roles, vector) &&
                (search->walker = la_walker_new(&search->layout));
    free(cover);
    return done && (!covers || (la_layout_init(&search->covered_layout, search->graph, roles, vector) &&
                                (search->covered = la_walker_new(&search->covered_layout))));
}

bool la_search_covers(const la_search *search) { return search->covered; }

la_search *la_search_new(la_graph *graph, const uint8_t *roles, int32_t lift, bool vector) {
    la_search *search = calloc(1, sizeof *search);
    if (!search) return NULL;
    search->graph = graph;
    if (lay_out(search, roles, lift, vector) &&
        (search->seeds = malloc((size_t)graph->n * sizeof *search->seeds)) &&
        (search->seed_of = malloc((size_t)graph->n * sizeof *search->seed_of)) &&
        (search->roots = malloc((size_t)graph->n * sizeof *search->roots)) && list_heavy(search))
        return search;
    la_search_free(search);
    return NULL;
}

void la_search_free(la_search *search) {
    if (!search) return;
    la_walker_free(search->walker);
    la_walker_free(search->covered);
    la_layout_release(&search->layout);
    la_layout_release(&search->covered_layout);
    free(search->roots);
    free(search->seeds);
    free(search->seed_of);
    free(search->heavy);
    free(search);
}

void la_search_edit(la_search *search, const la_edit *edits, int32_t count) {
    la_graph_edit(search->graph, edits, count);
    la_layout_update(&search->layout, edits, count);
    if (search->covered) la_layout_update(&search->covered_layout, edits, count);
}

/* Among the shifts of `set` that put one of the `chosen` members first in its block, writes the
 * least to `least`, and returns how many of them equal it: the size of the set's stabiliser. */
static int32_t least_shift(const int32_t *set, int32_t size, int32_t lift, uint64_t chosen,
                           int32_t *least) {
    int32_t shifted[LA_MAX_SIZE], ties = 0;
    for (int32_t i = 0; i < size; i++) {
        if (!(chosen >> i & 1)) continue;
        int32_t by = lift - set[i] % lift;
        for (int32_t j = 0; j < size; j++) shifted[j] = la_rotated(set[j], by, lift);
        la_sort_short(shifted, size);
        int order = ties ? la_compare_sets(shifted, least, size) : -1;
        if (order < 0) memcpy(least, shifted, (size_t)size * sizeof *least), ties = 0;
        ties += order <= 0;
    }
    return ties;
}

static uint64_t in_block(const int32_t *set, int32_t size, int32_t lift, int32_t block) {
    uint64_t members = 0;
    for (int32_t i = 0; i < size; i++) members |= (uint64_t)(set[i] / lift == block) << i;
    return members;
}

static bool meets_blocks(const la_query *query, const int32_t *set, int32_t size) {
    for (int32_t i = 0; i < query->block_count; i++)
        if (in_block(set, size, query->lift, query->blocks[i])) return true;
    return !query->blocks;
}

static void visit(la_walker *walker, const int32_t *set, int32_t size, int32_t shifts) {
    const la_query *query = ((const la_search *)walker->walk.context)->query;
    int32_t limit = query->visit(query->context, set, size, shifts);
    if (limit < 0) walker->status = LA_STOPPED;
    if (limit < walker->walk.max_size) walker->walk.max_size = limit;
}

/* Each of a set's members that could be the root leads to it. The least of them counts. */
static void visit_shifts(la_walker *walker) {
    const la_search *search = walker->walk.context;
    const la_query *query = search->query;
    const int32_t lift = query->lift;
    int32_t shifts = walker->size ? lift : 1;
    for (int32_t i = 0; i < walker->member_count; i++) {
        const int32_t v = walker->members[i];
        if (walker->cycle_length ? la_roots_on_cycles(walker) >> i & 1
                                 : walker->size && v / lift == search->root_block)
            shifts = la_least(shifts, lift - v % lift);
    }
    la_walker *code = search->covered;
    for (int32_t shift = 0; query->visit && shift < shifts && walker->status == LA_DONE; shift++)
        if (la_fits_when_shifted(walker, code, shift, lift) &&
            (!search->whole || meets_blocks(query, code->set, code->size)))
            visit(walker, code->set, code->size, 1);
}

/* The search meets every shift that puts a member at the root, or for cycles one that is on a
 * shortest cycle. The least of them stands for the orbit. */
static void visit_orbit(la_walker *walker) {
    const la_search *search = walker->walk.context;
    const la_query *query = search->query;
    int32_t least[LA_MAX_SIZE], size = walker->size, shifts = 1, lift = query->lift;
    const int32_t *set = walker->set;
    if (!query->visit || (search->whole && !meets_blocks(query, set, size))) return;
    if (lift > 1 && size) {
        if (walker->cycle_length)
            least_shift(walker->members, size, lift, la_roots_on_cycles(walker), least);
        else least_shift(set, size, lift, in_block(set, size, lift, search->root_block), least);
        if (la_compare_sets(set, least, size)) return;
        shifts = lift / least_shift(set, size, lift, in_block(set, size, lift, set[0] / lift), least);
        set = least;
    }
    visit(walker, set, size, shifts);
}

static uint64_t nodes_so_far(const la_walker *walker) {
    uint64_t nodes = 0;
    for (int32_t depth = 0; depth <= LA_MAX_SIZE; depth++) nodes += walker->nodes[depth];
    return nodes;
}

static uint64_t work_so_far(const la_walker *walker) {
    uint64_t work = 0;
    for (uint64_t depth = 0; depth <= LA_MAX_SIZE; depth++) work += depth * walker->nodes[depth];
    return work;
}

static bool is_too_long(const la_walker *walker, const la_query *query) {
    return query->work && work_so_far(walker) > *query->work;
}

static bool may_go_on(la_walker *walker) {
    const la_query *query = ((const la_search *)walker->walk.context)->query;
    return !la_stop_requested(query->stop) && !is_too_long(walker, query);
}

/* A set's odd checks and its degrees have sums of one parity. So where all degrees have one parity,
 * the last size, or every size, may hold no set with this number of odd checks. */
static int32_t largest_possible(const la_search *search, const la_query *query) {
    la_family family = query->family;
    if (family.kind < LA_PARITY || family.least_open < family.most_open ||
        search->layout.punctured_count)
        return query->max_size;
    if (!search->layout.odd_degrees) return family.most_open % 2 ? 0 : query->max_size;
    bool odd_one_out =
        search->layout.odd_degrees == search->graph->n && (query->max_size + family.most_open) % 2;
    return la_most(query->max_size - odd_one_out, 0);
}

/* Lists each block's first variable, those of high degree first. Returns -1 if memory ran out. */
static int32_t choose_roots(la_search *search) {
    const la_query *query = search->query;
    int32_t *roots = search->roots;
    if (search->whole) return la_root_order(search->graph, search->layout.roles, query->lift, roots);
    for (int32_t i = 0; i < query->block_count; i++) {
        int32_t v = query->blocks[i] * query->lift, degree = la_variable_degree(search->graph, v);
        int32_t j = i;
        for (; j > 0 && la_variable_degree(search->graph, roots[j - 1]) < degree; j--)
            roots[j] = roots[j - 1];
        roots[j] = v;
    }
    return query->block_count;
}

/* Splitting by the first heavy variable costs a node for each, so it is for large trees only.
 * A connected set must grow from a connected start. */
static void walk_root(la_search *search, int32_t root) {
    la_walker *walker = search->walker;
    la_family family = walker->walk.family;
    uint64_t *last = &search->last_tree[family.most_open > 0][walker->walk.max_size];
    uint64_t before = nodes_so_far(walker);
    int32_t mark = walker->trail_size;
    if (family.kind < LA_CONNECTED && *last > 2 * (uint64_t)search->heavy_count)
        for (int32_t i = 0; i < search->heavy_count && walker->status == LA_DONE; i++) {
            if (search->heavy[i] == root) continue;
            la_walk_with(walker, (int32_t[]){root, search->heavy[i]}, 2);
            la_rule_out_if_free(walker, search->heavy[i]);
        }
    la_walk_with(walker, &root, 1);
    la_release_to(walker, mark);
    *last = (*last + nodes_so_far(walker) - before + 1) / 2;
}

static la_walker *begin(la_search *search, const la_query *query) {
    search->query = query;
    const la_walk walk = {.family = query->family,
                          .min_size = query->min_size,
                          .max_size = largest_possible(search, query),
                          .girth = query->family.kind >= LA_CONNECTED ? query->girth : 0,
                          .context = search,
                          .found = search->covered ? visit_shifts : visit_orbit,
                          .tick = may_go_on};
    if (search->covered) la_begin_covering(search->walker, search->covered, &walk);
    else la_walker_begin(search->walker, &walk);
    return search->walker;
}

static la_status end(la_walker *walker, const la_query *query) {
    la_release_to(walker, 0);
    bool full = walker->status == LA_STOPPED && is_too_long(walker, query);
    if (query->work) *query->work = work_so_far(walker);
    return full ? LA_FULL : walker->status;
}

static la_status run_from_roots(la_search *search, const la_query *query) {
    la_walker *walker = begin(search, query);
    int32_t count = choose_roots(search);
    if (count < 0) return LA_NO_MEMORY;
    for (int32_t i = 0; i < count && walker->status == LA_DONE; i++) {
        search->root_block = search->roots[i] / query->lift;
        int32_t root = search->root_block * query->lift;
        if (!la_is_free(walker, root) || search->layout.roles[root] == LA_PUNCTURED) continue;
        walk_root(search, root);
        for (int32_t v = root; v < root + query->lift; v++) la_rule_out_if_free(walker, v);
    }
    if (search->layout.punctured_count && search->whole && walker->status == LA_DONE)
        la_walk_with(walker, NULL, 0); /* punctured bits alone */
    return end(walker, query);
}

static la_status run_from_cycles(la_search *search, const la_query *query) {
    int32_t lift = query->lift, blocks = search->graph->n / lift;
    for (int32_t v = 0; v < search->graph->n; v++) search->seed_of[v] = v / lift;
    for (int32_t b = 0; b < blocks; b++) search->seeds[b] = (la_seed){{b * lift, -1, -1}, lift};
    la_plan plan = {.seeds = search->seeds, .seed_count = blocks, .seed_of = search->seed_of};
    la_walker *walker = begin(search, query);
    walker->plan = &plan;
    la_walk_cycles(walker);
    return end(walker, query);
}

/* As `from_cycles` in exhaust.h asks, and with no trees among the sets. */
static bool may_start_at_cycles(const la_search *search, la_family family) {
    return !search->layout.punctured_count &&
           (family.kind == LA_LEAFLESS ||
            (family.kind > LA_LEAFLESS && search->layout.min_variable_degree >= 2));
}

/* Large sets with few odd checks are better bounded from a variable, by measurement. */
static bool cycles_pay(const la_search *search, const la_query *query) {
    int32_t excess = la_most(search->layout.min_variable_degree - 2, 1);
    return query->max_size <= 5 * query->family.most_open + 3 * excess;
}

static la_status run(la_search *search, const la_query *query, bool whole) {
    search->whole = whole;
    bool cycles = whole && may_start_at_cycles(search, query->family) && cycles_pay(search, query);
    return (cycles ? run_from_cycles : run_from_roots)(search, query);
}

static uint8_t degree_bit(const la_search *search, const la_query *query) {
    int32_t least = REMEMBERED_DEGREE;
    for (int32_t i = 0; i < query->block_count; i++)
        least = la_least(least, la_variable_degree(search->graph, query->blocks[i] * query->lift));
    return (uint8_t)(1 << least);
}

/* For (a,b) sets the whole graph is often cheaper to search than a few blocks, since that starts at
 * cycles, or rules out the heavy variables first. A trial that reports no sets finds that out. */
la_status la_search_run(la_search *search, const la_query *query) {
    if (query->family.kind < LA_PARITY || query->family.most_open > REMEMBERED_ODD)
        return run(search, query, !query->blocks);
    int32_t size = largest_possible(search, query);
    if (size < query->min_size) return end(begin(search, query), query);
    experience *known = &search->known[query->family.most_open][size];
    uint8_t bit = query->blocks ? degree_bit(search, query) : 0;
    if (known->whole && bit & ~known->compared) {
        la_query trial = *query;
        trial.visit = NULL, trial.work = &(uint64_t){known->whole};
        la_status status = run(search, &trial, false);
        if (status != LA_STOPPED) known->compared |= bit;
        if (status == LA_DONE) known->roots_win |= bit;
    }
    la_status status = run(search, query, !(known->roots_win & bit));
    uint64_t roots = (uint64_t)(search->graph->n / query->lift);
    if (search->whole && status == LA_DONE && search->walker->walk.max_size == size)
        known->whole = work_so_far(search->walker) + ROOT_WORK * roots;
    return status;
}
