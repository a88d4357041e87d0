/* Threads compute the next steps on the guess that all earlier ones are rejected. Steps are
 * committed in order, and an accepted one voids the work on all later ones. */
#include <math.h>
#include <time.h>

#include "chain/ledger.h"
#include "common/threads.h"

enum { AHEAD_PER_THREAD = 64, IDLE = -1 };

typedef struct {
    la_chain *chain;
    pthread_t thread;
    la_stepper stepper;
    la_outcome outcome;
    int64_t step;    /* under way, or IDLE */
    int64_t version; /* of the current code that the stepper holds */
} worker;

typedef struct {
    bool ready;
    la_outcome outcome;
} slot;

struct la_chain {
    la_problem problem;
    uint8_t *frozen; /* and then the roles */
    worker *workers;
    int32_t worker_count, started;

    pthread_mutex_t lock; /* guards all that follows, and each worker's `step` */
    pthread_cond_t work, news;
    la_ledger ledger;
    int64_t version;       /* counts accepted steps */
    int64_t next, ceiling; /* the steps from `next` up to `ceiling` are worth starting */
    slot *slots;           /* step i waits in slot i % slot_count for its turn */
    int32_t slot_count, running;
};

static void abandon_from(la_chain *chain, int64_t step) {
    for (worker *w = chain->workers; w < chain->workers + chain->worker_count; w++)
        if (w->step >= step) la_stop_request(w->stepper.stop);
}

static void commit_ready(la_chain *chain) {
    la_ledger *ledger = &chain->ledger;
    while (ledger->ending == LA_RUNNING) {
        slot *turn = chain->slots + ledger->position.steps % chain->slot_count;
        if (!turn->ready) break;
        turn->ready = false;
        la_ledger_commit(ledger, &turn->outcome);
        if (!turn->outcome.evaluation.within) continue;
        for (int64_t step = ledger->position.steps; step < chain->next; step++)
            chain->slots[step % chain->slot_count].ready = false;
        chain->version++;
        chain->next = ledger->position.steps;
        chain->ceiling = ledger->goal.steps;
    }
    if (ledger->ending != LA_RUNNING) abandon_from(chain, 0);
    if (la_ledger_full(ledger)) pthread_cond_signal(&chain->news);
    pthread_cond_broadcast(&chain->work);
}

static void deliver(la_chain *chain, worker *w, int64_t step) {
    if (la_stop_requested(w->stepper.stop)) {
        if (!step && (w->outcome.ending == LA_HALTED || w->outcome.ending == LA_RUNNING))
            la_ledger_commit_unfinished(&chain->ledger, &w->outcome);
        return;
    }
    slot *place = chain->slots + step % chain->slot_count;
    assert(!place->ready && step >= chain->ledger.position.steps);
    la_outcome spare = place->outcome;
    *place = (slot){true, w->outcome};
    w->outcome = spare;
    if (place->outcome.evaluation.within) {
        chain->ceiling = step + 1;
        abandon_from(chain, step + 1);
    }
    commit_ready(chain);
}

static bool has_work(const la_chain *chain) {
    return chain->next < chain->ceiling && !la_ledger_full(&chain->ledger) &&
           chain->next < chain->ledger.position.steps + chain->slot_count;
}

static void *work(void *argument) {
    worker *w = argument;
    la_chain *chain = w->chain;
    la_ledger *ledger = &chain->ledger;
    pthread_mutex_lock(&chain->lock);
    /* The start is always taken up, so that even a chain halted at once logs it. */
    while (ledger->ending == LA_RUNNING || !chain->next) {
        if (!has_work(chain)) {
            pthread_cond_wait(&chain->work, &chain->lock);
            continue;
        }
        int64_t step = w->step = chain->next++;
        if (ledger->ending == LA_RUNNING) la_stop_clear(w->stepper.stop);
        else la_stop_request(w->stepper.stop);
        if (w->version != chain->version)
            la_stepper_follow(&w->stepper, ledger->base.checks, ledger->lists,
                              &ledger->position.standing);
        w->version = chain->version;
        pthread_mutex_unlock(&chain->lock);
        la_step(&w->stepper, step, &w->outcome);
        pthread_mutex_lock(&chain->lock);
        w->step = IDLE;
        deliver(chain, w, step);
    }
    if (!--chain->running) pthread_cond_signal(&chain->news);
    pthread_mutex_unlock(&chain->lock);
    return NULL;
}

static bool describe(la_chain *chain, const la_graph *graph, const uint8_t *roles) {
    la_problem *problem = &chain->problem;
    size_t blocks = (size_t)(graph->n / problem->rules.lift);
    if (!(chain->frozen = malloc(blocks + (size_t)graph->n))) return false;
    problem->rules.frozen = memcpy(chain->frozen, problem->rules.frozen, blocks);
    problem->roles = memcpy(chain->frozen + blocks, roles, (size_t)graph->n);
    for (int32_t f = 0; f < problem->objective.families; f++)
        problem->objective.range[f].most = la_least(problem->objective.range[f].most, graph->n);
    return true;
}

static bool start_workers(la_chain *chain) {
    pthread_mutex_lock(&chain->lock);
    for (worker *w = chain->workers; w < chain->workers + chain->worker_count; w++) {
        if (!la_thread_start(&w->thread, work, w)) break;
        chain->running = ++chain->started;
    }
    pthread_mutex_unlock(&chain->lock);
    return chain->started == chain->worker_count;
}

la_chain *la_chain_new(const la_graph *graph, const uint8_t *roles, int32_t orbit,
                       const la_rules *rules, const la_objective *objective,
                       const la_strategy *strategy, const la_goal *goal,
                       const la_position *position, const la_set_array *lists, int32_t threads,
                       bool vector) {
    la_chain *chain = malloc(sizeof *chain);
    if (!chain) return NULL;
    *chain = (la_chain){
        .problem = {*rules, *objective, *strategy, .orbit = orbit},
        .workers = calloc((size_t)threads, sizeof(worker)),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .work = PTHREAD_COND_INITIALIZER,
        .news = PTHREAD_COND_INITIALIZER,
        .next = position->steps,
        .ceiling = position->steps ? goal->steps : 1,
        .slots = calloc((size_t)threads * AHEAD_PER_THREAD, sizeof(slot)),
        .slot_count = threads * AHEAD_PER_THREAD,
    };
    bool ready = chain->workers && chain->slots && describe(chain, graph, roles) &&
                 la_ledger_init(&chain->ledger, &chain->problem, graph, goal, position, lists);
    while (ready && chain->worker_count < threads) {
        worker *w = chain->workers + chain->worker_count++;
        *w = (worker){.chain = chain, .step = IDLE, .version = -1};
        ready = la_stepper_init(&w->stepper, &chain->problem, graph, vector);
    }
    if (ready && start_workers(chain)) return chain;
    la_chain_free(chain);
    return NULL;
}

const la_report *la_chain_look(la_chain *chain, double seconds) {
    struct timespec until;
    timespec_get(&until, TIME_UTC);
    double whole, part = modf(seconds + (double)until.tv_nsec / 1e9, &whole);
    until = (struct timespec){until.tv_sec + (time_t)whole, (long)(part * 1e9)};

    pthread_mutex_lock(&chain->lock);
    while (chain->running && !la_ledger_full(&chain->ledger))
        if (pthread_cond_timedwait(&chain->news, &chain->lock, &until)) break;
    const la_report *report = la_ledger_report(&chain->ledger);
    if (chain->running) chain->ledger.report.ending = LA_RUNNING;
    for (worker *w = chain->workers; w < chain->workers + chain->worker_count; w++)
        if (w->step == 0) chain->ledger.report.searched = atomic_load(&w->stepper.evaluator.searched);
    pthread_cond_broadcast(&chain->work);
    pthread_mutex_unlock(&chain->lock);
    return report;
}

void la_chain_halt(la_chain *chain) {
    pthread_mutex_lock(&chain->lock);
    if (chain->ledger.ending == LA_RUNNING) chain->ledger.ending = LA_HALTED;
    abandon_from(chain, 0);
    pthread_cond_broadcast(&chain->work);
    pthread_mutex_unlock(&chain->lock);
}

static void free_outcome(la_outcome *outcome) {
    for (int32_t f = 0; f < LA_MAX_FAMILIES; f++) {
        la_orbits_free(outcome->evaluation.added + f);
        la_orbits_free(outcome->evaluation.lists + f);
    }
}

void la_chain_free(la_chain *chain) {
    la_chain_halt(chain);
    for (int32_t i = 0; i < chain->started; i++) pthread_join(chain->workers[i].thread, NULL);
    for (int32_t i = 0; i < chain->worker_count; i++) {
        la_stepper_free(&chain->workers[i].stepper);
        free_outcome(&chain->workers[i].outcome);
    }
    for (int32_t i = 0; chain->slots && i < chain->slot_count; i++)
        free_outcome(&chain->slots[i].outcome);
    la_ledger_free(&chain->ledger);
    pthread_mutex_destroy(&chain->lock);
    pthread_cond_destroy(&chain->work);
    pthread_cond_destroy(&chain->news);
    free(chain->frozen);
    free(chain->workers);
    free(chain->slots);
    free(chain);
}
