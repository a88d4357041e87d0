#include "search/walker.h"

#include "common/memory.h"

static la_walker *allocate(const la_layout *layout) {
    const la_graph *graph = layout->graph;
    size_t n = (size_t)graph->n + 1, m = (size_t)graph->m + 1;
    size_t edges = (size_t)graph->variable_start[graph->n];
    la_walker *walker = la_private_block(sizeof *walker);
    if (!walker) return NULL;
    walker->layout = layout;
    walker->free_bits = la_private_block((n / 64 + 4) * sizeof(uint64_t));
    walker->members_on = la_private_block(m * sizeof(uint64_t));
    walker->gains = la_private_block(n * sizeof(la_gain));
    walker->arms = la_private_block((edges + LA_ARM_BURST + LA_LOANS_PER_CLAIM + LA_MAX_WIDTH) *
                                    sizeof(la_arm));
    int32_t *block = walker->trail = la_private_block((12 * n + 8 * m) * sizeof *block);
    if (!walker->free_bits || !walker->members_on || !walker->gains || !walker->arms || !block ||
        !la_peeler_init(&walker->peeler, graph)) {
        la_walker_free(walker);
        return NULL;
    }
    walker->free = block += n;
    walker->is_member = block += n;
    walker->price = block += n;
    walker->cost = block += n;
    walker->crowd = block += n;
    walker->candidates = block += n;
    walker->cover = block += n;
    walker->seen = block += n;
    walker->rich = block += n;
    walker->on_root = block += n;
    walker->pool = block += n;
    walker->degree = block += n;
    walker->reached = block += m;
    walker->open = block += m;
    walker->load = block += m;
    walker->claims = block += m;
    walker->lent = block += m;
    walker->urgency = block += m;
    walker->tally = block + m;

    for (int32_t v = 0; v <= graph->n; v++) walker->price[v] = LA_BLOCKED;
    for (int32_t v = 0; v < graph->n; v++)
        if (layout->roles[v] != LA_SHORTENED) walker->trail[walker->trail_size++] = v;
    la_release_to(walker, 0);
    return walker;
}

la_walker *la_walker_new(const la_layout *layout) {
    la_walker *walker = allocate(layout);
    if (!walker || !layout->punctured_count) return walker;
    if (!(walker->inner = allocate(layout))) {
        la_walker_free(walker);
        return NULL;
    }
    for (int32_t v = 0; v < layout->graph->n; v++)
        if (layout->roles[v] == LA_TRANSMITTED) la_rule_out(walker->inner, v);
    walker->inner->trail_size = 0; /* for good, like shortened variables */
    return walker;
}

void la_walker_free(la_walker *walker) {
    if (!walker) return;
    la_walker_free(walker->inner);
    la_peeler_free(&walker->peeler);
    free(walker->free_bits);
    free(walker->members_on);
    free(walker->gains);
    free(walker->arms);
    free(walker->trail);
    free(walker);
}

void la_walker_begin(la_walker *walker, const la_walk *walk) {
    assert(!walker->member_count && !walker->reached_count && walk->max_size <= LA_MAX_SIZE);
    walker->walk = *walk;
    walker->status = LA_DONE;
    walker->above_split = walk->claim != NULL;
    walker->degree_mask = walk->family.kind >= LA_PARITY ? 1 : -1;
    const la_layout *layout = walker->layout;
    walker->patterns = layout->punctured_count && walk->family.kind < LA_PARITY &&
                       !walk->family.most_open && !walk->every_completion;
    /* In a connected set, chains of degree 2 are as well bounded by their lonely checks. */
    const bool has_chains = walk->family.kind >= LA_CONNECTED && layout->min_variable_degree < 3;
    walker->borrows = layout->punctured_count || layout->long_rows ||
                      (layout->max_variable_degree > 3 && !has_chains);
    /* Even degrees leave an even number of odd checks. */
    la_family *family = &walker->walk.family;
    if (family->kind >= LA_PARITY && !layout->odd_degrees && family->least_open < family->most_open)
        family->most_open -= family->most_open % 2;
    walker->trees = false;
    if (layout->punctured_count) walker->walk.girth = 0; /* its bounds count on the room */
    la_tabulate_gains(walker);
    walker->plan = NULL;
    memset(walker->nodes, 0, sizeof walker->nodes);
}
