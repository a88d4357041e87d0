/* Every thread walks the top of the same tree and numbers what it meets at the cut. A shared
 * counter deals those numbers out, so each subtree is searched once and no state changes hands. */
#include <stdatomic.h>

#include "common/memory.h"
#include "common/random.h"
#include "common/threads.h"
#include "search/cover.h"

typedef struct {
    _Alignas(128) la_exhauster *exhauster; /* workers share no cache line */
    la_walker *walker, *covered; /* the second is of the code itself, if the first is of its cover */
    int32_t *start; /* the required variables, then the seed's */
    int32_t seed_mark; /* the trail's size before the seed */
    uint64_t met, in_share, dealt, signature;
    uint64_t *tally;
    la_buffer rows;
    atomic_uint_fast64_t nodes;
} worker;

struct la_exhauster {
    la_layout layout, covered;
    int32_t lift; /* if it walks a cover; otherwise 0 */
    worker *workers;
    int32_t threads;
    const la_job *job;
    const la_stop *stop;
    atomic_bool failed;
    char apart[128]; /* from here on, written often */
    atomic_uint_fast64_t next_deal, listed;
};

/* `listed` counts in this fraction of a set, rounded down, so LA_FULL never comes too soon. */
enum { LISTED_UNIT = 4096 };

la_exhauster *la_exhauster_new(const la_graph *graph, const uint8_t *roles, const uint8_t *cover,
                               int32_t lift, int32_t threads, bool vector) {
    la_exhauster *exhauster = calloc(1, sizeof *exhauster);
    if (!exhauster) return NULL;
    if (!la_layout_init(&exhauster->layout, graph, cover ? cover : roles, vector) ||
        (cover && !la_layout_init(&exhauster->covered, graph, roles, vector)) ||
        !(exhauster->workers = la_private_block((size_t)threads * sizeof(worker)))) {
        la_exhauster_free(exhauster);
        return NULL;
    }
    exhauster->threads = threads, exhauster->lift = cover ? lift : 0;
    return exhauster;
}

void la_exhauster_free(la_exhauster *exhauster) {
    if (!exhauster) return;
    for (int32_t i = 0; i < exhauster->threads; i++) {
        la_walker_free(exhauster->workers[i].walker);
        la_walker_free(exhauster->workers[i].covered);
        free(exhauster->workers[i].rows.data);
    }
    free(exhauster->workers);
    la_layout_release(&exhauster->layout);
    la_layout_release(&exhauster->covered);
    free(exhauster);
}

uint64_t la_exhauster_nodes(const la_exhauster *exhauster) {
    uint64_t nodes = 0;
    for (int32_t i = 0; i < exhauster->threads; i++) nodes += exhauster->workers[i].nodes;
    return nodes;
}

const int32_t *la_exhauster_rows(const la_exhauster *exhauster, int32_t thread, int64_t *count) {
    *count = (int64_t)(exhauster->workers[thread].rows.used / sizeof(int32_t));
    return exhauster->workers[thread].rows.data;
}

static bool tick(la_walker *walker) {
    worker *self = walker->walk.context;
    uint64_t nodes = atomic_fetch_add_explicit(&self->nodes, LA_TICK, memory_order_relaxed);
    if (self->exhauster->job->node_limit && nodes > self->exhauster->job->node_limit) return false;
    return !self->exhauster->failed && !la_stop_requested(self->exhauster->stop);
}

static bool claim(la_walker *walker) {
    worker *self = walker->walk.context;
    const la_job *job = self->exhauster->job;
    if (job->shares > 1) {
        uint64_t hash = self->signature + (uint64_t)walker->seed;
        for (int32_t i = self->seed_mark; i < walker->trail_size; i++)
            hash = hash * 0x100000001b3u + (uint64_t)walker->trail[i];
        for (int32_t i = 0; i < walker->member_count; i++)
            hash = hash * 0x100000001b3u + (uint64_t)walker->members[i];
        self->signature = la_mix(hash);
        if (la_mix(self->met++) % (uint64_t)job->shares != (uint64_t)job->share) return false;
    }
    /* Both count from 1. The counter is never behind a number that this thread has passed. */
    if (self->dealt < ++self->in_share) self->dealt = ++self->exhauster->next_deal;
    return self->dealt == self->in_share;
}

/* An image of several variables is counted once, as owner > partner > third. */
static int32_t images_held(const la_walker *walker) {
    const la_plan *plan = walker->plan;
    int32_t seed = walker->seed, held = 0;
    if (walker->cycle_length) return __builtin_popcountll(la_roots_on_cycles(walker));
    if (seed == plan->seed_count || plan->seeds[seed].images == 1) return 1;
    for (int32_t i = 0; i < walker->size; i++) {
        int32_t v = walker->set[i];
        if (plan->seeds[seed].members[1] < 0) {
            held += plan->seed_of[v] == seed;
            continue;
        }
        for (int32_t j = plan->pair_start[v]; j < plan->pair_start[v + 1]; j++) {
            la_pair pair = plan->pairs[j];
            held += pair.seed == seed && v > pair.partner && pair.partner > pair.third &&
                    walker->is_member[pair.partner] &&
                    (pair.third < 0 || walker->is_member[pair.third]);
        }
    }
    return held;
}

static bool add_row(worker *self, const la_walker *holder, int32_t open, size_t width) {
    int32_t row[1 + LA_MAX_SIZE];
    memset(row, 0xff, width * sizeof *row);
    row[0] = open;
    memcpy(row + 1, holder->set, (size_t)holder->size * sizeof *row);
    la_buffer_add(&self->rows, row, width * sizeof *row);
    return !self->rows.failed;
}

/* Where the tallies of one size begin. */
static size_t tally_offset(const la_job *job, int32_t size) {
    int32_t range = job->family.most_open - job->family.least_open + 1;
    return (size_t)size * (size_t)range * (size_t)job->tally_depth;
}

/* `holder` has the set, which stands for images / held sets. */
static void count_set(worker *self, const la_walker *holder, int32_t images, int32_t held) {
    const la_job *job = self->exhauster->job;
    /* Which completion of a pattern is met first, and so its open checks, is no invariant. */
    int32_t open = job->family.kind >= LA_PARITY ? holder->open_count : job->family.least_open;
    int32_t place = (open - job->family.least_open) * job->tally_depth;
    assert(0 < held && held < job->tally_depth && holder->size <= job->max_size);
    self->tally[tally_offset(job, holder->size) + (size_t)(place + held)] += (uint64_t)images;
    if (!job->list_cap) return;
    uint64_t weight = (uint64_t)images * LISTED_UNIT / (uint64_t)held;
    uint64_t listed = atomic_fetch_add(&self->exhauster->listed, weight) + weight;
    if ((double)listed > job->list_cap * LISTED_UNIT)
        self->walker->status = LA_FULL;
    else if (!add_row(self, holder, open, (size_t)job->max_size + 1))
        self->walker->status = LA_NO_MEMORY;
}

/* Count the pairs (set, image of the seed in it) both ways: every image lies in as many sets of a
 * class as the seed does, so a set that holds t images stands for images / t sets. In a cover, the
 * images are the seed's first so many shifts, and each is tried. */
static void record(la_walker *walker) {
    worker *self = walker->walk.context;
    const la_plan *plan = walker->plan;
    const int32_t images = walker->seed < plan->seed_count ? plan->seeds[walker->seed].images : 1;
    const int32_t held = images_held(walker), lift = self->exhauster->lift;
    if (!lift) count_set(self, walker, images, held);
    for (int32_t shift = 0; lift && shift < images && walker->status == LA_DONE; shift++)
        if (la_fits_when_shifted(walker, self->covered, shift, lift))
            count_set(self, self->covered, 1, held);
}

static void walk_seeds(worker *self) {
    const la_job *job = self->exhauster->job;
    const la_plan *plan = &job->plan;
    la_walker *walker = self->walker;
    int32_t retired = 0, n = walker->layout->graph->n;
    for (int32_t seed = 0; seed <= plan->seed_count && walker->status == LA_DONE; seed++) {
        int32_t count = job->required_count;
        for (; seed && retired < n && plan->seed_of[plan->by_seed[retired]] < seed; retired++)
            la_rule_out_if_free(walker, plan->by_seed[retired]);
        for (int32_t i = 0; seed < plan->seed_count && i < LA_SEED_SIZE; i++)
            if (plan->seeds[seed].members[i] >= 0)
                self->start[count++] = plan->seeds[seed].members[i];
        walker->seed = seed;
        self->seed_mark = walker->trail_size;
        la_walk_with(walker, self->start, count);
    }
    la_release_to(walker, 0);
}

static void *work(void *argument) {
    worker *self = argument;
    const la_job *job = self->exhauster->job;
    const la_walk walk = {.family = job->family,
                          .girth = job->girth,
                          .min_size = job->min_size,
                          .max_size = job->max_size,
                          .required = job->required,
                          .required_count = job->required_count,
                          .context = self,
                          .found = record,
                          .tick = tick,
                          .claim = claim,
                          .split = job->split};
    if (self->covered) la_begin_covering(self->walker, self->covered, &walk);
    else la_walker_begin(self->walker, &walk);
    self->walker->plan = &job->plan;
    self->seed_mark = 0;
    if (job->from_cycles) la_walk_cycles(self->walker);
    self->walker->trees = job->from_cycles;
    if (!job->from_cycles || job->family.kind < LA_LEAFLESS) walk_seeds(self);
    if (self->walker->status != LA_DONE) self->exhauster->failed = true;
    return NULL;
}

static bool equip(la_exhauster *exhauster, worker *self) {
    const la_job *job = exhauster->job;
    self->exhauster = exhauster;
    self->met = self->in_share = self->dealt = self->signature = 0;
    if (!self->walker) self->walker = la_walker_new(&exhauster->layout);
    if (exhauster->lift && !self->covered && !(self->covered = la_walker_new(&exhauster->covered)))
        return false;
    self->tally = calloc(tally_offset(job, job->max_size + 1), sizeof *self->tally);
    self->start = malloc(((size_t)job->required_count + LA_SEED_SIZE) * sizeof *self->start);
    if (!self->walker || !self->tally || !self->start) return false;
    for (int32_t i = 0; i < job->required_count; i++) self->start[i] = job->required[i];
    return true;
}

static void collect(la_job *job, const worker *self, bool with_top) {
    for (size_t i = 0, end = tally_offset(job, job->max_size + 1); i < end; i++)
        if (self->tally[i]) job->tally[i] += self->tally[i];
    for (int32_t depth = with_top || job->from_cycles ? 0 : job->split; depth <= LA_MAX_SIZE; depth++)
        job->nodes[depth] += self->walker->nodes[depth];
}

la_status la_exhaust(la_exhauster *exhauster, la_job *job, const la_stop *stop) {
    worker *workers = exhauster->workers;
    exhauster->job = job, exhauster->stop = stop;
    exhauster->failed = false;
    exhauster->next_deal = 0;
    exhauster->listed = 0;
    for (int32_t i = 0; i < exhauster->threads; i++) {
        workers[i].nodes = 0;
        workers[i].rows.used = 0;
    }

    /* Any number of threads does the whole job, so one that cannot start is just left out. */
    int32_t count = 0;
    while (count < job->threads && equip(exhauster, workers + count)) count++;
    /* Starting a thread takes longer than a small job. The search recurses once for each member,
     * so with few members the caller's stack is enough on every platform. */
    if (count == 1 && job->max_size + exhauster->layout.punctured_count <= LA_MAX_SIZE)
        work(workers);
    else
        count = la_run_threads(work, workers, sizeof *workers, count);
    la_status status = count ? LA_DONE : LA_NO_MEMORY;
    for (int32_t i = 0; i < count; i++) {
        if (workers[i].walker->status > status) status = workers[i].walker->status;
        collect(job, workers + i, i == 0);
    }
    job->signature = workers[0].signature;
    for (int32_t i = 0; i < job->threads; i++) {
        free(workers[i].tally), workers[i].tally = NULL;
        free(workers[i].start), workers[i].start = NULL;
    }
    return status;
}
