/* Deals frames out to threads, and cuts what they found down to a run without gaps. */
#include <stdatomic.h>

#include "common/memory.h"
#include "common/threads.h"
#include "simulate/worker.h"

enum { EDGES_PER_CLAIM = 1 << 15 };

/* AVX-512 doubles a thread's memory. A longer code then waits for the cache, and gains nothing. */
enum { MOST_EDGES_FOR_AVX512 = 40000 };

struct la_run {
    int64_t first, end, claim;
    _Atomic int64_t next;
    atomic_bool closed; /* enough failures are in, so no later frame can matter */
    pthread_mutex_t lock;
    la_buffer failures;
    size_t count, wanted;
};

static int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }

bool la_worker_has_frame(la_worker *worker) {
    la_run *run = worker->run;
    if (worker->next < worker->end) return true;
    if (atomic_load(&run->closed)) return false;
    int64_t start = atomic_fetch_add(&run->next, run->claim);
    if (start >= run->end) return false;
    worker->next = start < run->first ? run->first : start;
    worker->end = least(start + run->claim, run->end);
    return true;
}

void la_worker_fail(la_worker *worker, const la_failure *failure) {
    la_run *run = worker->run;
    pthread_mutex_lock(&run->lock);
    la_buffer_add(&run->failures, failure, sizeof *failure);
    if (run->failures.failed) worker->out_of_memory = true;
    else run->count++;
    if (run->count >= run->wanted || worker->out_of_memory) atomic_store(&run->closed, true);
    pthread_mutex_unlock(&run->lock);
}

void *la_worker_allocate(la_worker *worker, size_t count, size_t size) {
    void *block = la_private_block(count * size);
    la_buffer_add(&worker->blocks, &block, sizeof block);
    if (block && !worker->blocks.failed) return block;
    if (worker->blocks.failed) free(block);
    worker->out_of_memory = true;
    atomic_store(&worker->run->closed, true);
    return NULL;
}

static void *work(void *shared) {
    la_worker worker = *(la_worker *)shared; /* a copy, out of the other threads' cache lines */
    const la_simulation *s = worker.settings;
    const int32_t edges = worker.graph->check_start[worker.graph->m];
    if (s->channel == LA_BEC && !s->given.llrs) la_path(s->vector)->decode_erasures(&worker);
    else if (s->avx512 && edges <= MOST_EDGES_FOR_AVX512) la_decode_avx512(&worker);
    else la_path(s->vector)->decode(&worker);
    if (worker.next < worker.end) worker.abandoned = least(worker.abandoned, worker.next);
    for (size_t i = 0; i < worker.blocks.used / sizeof(void *); i++)
        free(((void **)worker.blocks.data)[i]);
    free(worker.blocks.data);
    *(la_worker *)shared = worker;
    return NULL;
}

/* Returns the first frame that was not decoded, or -1 if memory or threads ran out. */
static int64_t work_in_threads(la_worker model) {
    la_run *run = model.run;
    int32_t count = model.settings->threads;
    la_worker *workers = calloc((size_t)count, sizeof *workers);
    if (!workers) return -1;
    for (int32_t t = 0; t < count; t++) workers[t] = model;
    int32_t started = 1;
    if (count == 1) work(workers);
    else started = la_run_threads(work, workers, sizeof *workers, count);

    int64_t end = least(atomic_load(&run->next), run->end);
    if (end < run->first) end = run->first;
    for (int32_t t = 0; t < count; t++)
        end = workers[t].out_of_memory ? -1 : least(end, workers[t].abandoned);
    free(workers);
    return started ? end : -1;
}

/* Enough work that threads seldom meet at the counter, and little enough to end together. */
static int64_t frames_per_claim(const la_graph *graph, la_channel channel) {
    int64_t count = 1 + EDGES_PER_CLAIM / (graph->check_start[graph->m] + graph->n + 256);
    return channel == LA_BEC ? (count + 7) / 8 * LA_ERASURE_BATCH : count;
}

static int by_frame(const void *a, const void *b) {
    int64_t x = ((const la_failure *)a)->frame, y = ((const la_failure *)b)->frame;
    return (x > y) - (x < y);
}

static la_status hand_over(la_run *run, int64_t end, la_frames *frames) {
    size_t count = 0;
    la_failure *found = run->failures.data;
    if (run->count) qsort(found, run->count, sizeof *found, by_frame);
    for (; count < run->count && count < run->wanted && found[count].frame < end; count++)
        frames->failures[count] = found[count];
    frames->count = (int32_t)count;
    frames->end = count == run->wanted ? found[count - 1].frame + 1 : end;
    return count == run->wanted ? LA_FULL : end < run->end ? LA_STOPPED : LA_DONE;
}

static la_status simulate(const la_graph *graph, const la_simulation *settings, la_frames *frames,
                          const la_stop *stop) {
    la_run run = {.first = frames->first, .end = frames->end, .wanted = (size_t)frames->count};
    run.claim = frames_per_claim(graph, settings->channel);
    atomic_init(&run.next, run.first - run.first % run.claim);
    atomic_init(&run.closed, false);
    if (pthread_mutex_init(&run.lock, NULL)) return LA_NO_MEMORY;
    la_worker model = {.graph = graph, .settings = settings, .stop = stop, .abandoned = INT64_MAX,
                       .run = &run};
    int64_t end = work_in_threads(model);
    la_status status = end < 0 ? LA_NO_MEMORY : hand_over(&run, end, frames);
    free(run.failures.data);
    pthread_mutex_destroy(&run.lock);
    return status;
}

/* The decoders take the checks in their own order, so another order is another graph. */
la_status la_simulate(const la_graph *graph, const la_simulation *settings, la_frames *frames,
                      const la_stop *stop) {
    if (!settings->order) return simulate(graph, settings, frames, stop);
    int32_t edges = graph->variable_start[graph->n];
    int32_t *checks = malloc(((size_t)edges + 1) * sizeof *checks);
    for (int32_t e = 0; checks && e < edges; e++) checks[e] = settings->order[graph->checks[e]];
    la_graph *ordered =
        checks ? la_graph_new(graph->n, graph->m, graph->variable_start, checks) : NULL;
    la_status status = ordered ? simulate(ordered, settings, frames, stop) : LA_NO_MEMORY;
    la_graph_free(ordered);
    free(checks);
    return status;
}
