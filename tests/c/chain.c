/* A chain gives the same steps on one thread and on several, ends with the lists of a fresh
 * search, and survives a halt at any moment. */
#include "chain.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/numbers.h"
#include "common/random.h"
#include "search.h"

enum { BLOCKS = 8, ROWS = 4, DEGREE = 3, LIFT = 4, N = BLOCKS * LIFT, M = ROWS * LIFT };

#define CHECK(condition)                                              \
    if (!(condition)) {                                               \
        fprintf(stderr, "line %d: %s\n", __LINE__, #condition);       \
        exit(1);                                                      \
    }

static const uint8_t none[N];
static const bool sent[N];
static float reliability[N];

static la_graph *lifted_graph(void) {
    int32_t starts[N + 1], checks[N * DEGREE];
    for (int32_t v = 0; v <= N; v++) starts[v] = v * DEGREE;
    for (int32_t v = 0; v < N; v++)
        for (int32_t i = 0, block = v / LIFT; i < DEGREE; i++)
            checks[v * DEGREE + i] = (block + i) % ROWS * LIFT + (v + block * i / 2) % LIFT;
    return la_graph_new(N, M, starts, checks);
}

static double count_sets(void *context, const la_set_array *lists, const int32_t *exhausted_to) {
    (void)context;
    return 0.01 * (double)lists[0].count - exhausted_to[0];
}

static int64_t most_edits;

static int32_t count_down(void *orbits, const int32_t *set, int32_t size, int32_t shifts) {
    (void)set, (void)size, (void)shifts;
    --*(int64_t *)orbits;
    return LA_MAX_SIZE;
}

static void check_list(const la_report *report, la_family family, const uint8_t *roles,
                       int32_t lift) {
    int32_t starts[N + 1], checks[N * DEGREE];
    for (int32_t v = 0; v <= N; v++) starts[v] = v * DEGREE;
    for (int32_t v = 0; v < N; v++)
        for (int32_t i = 0; i < DEGREE; i++)
            checks[v * DEGREE + i] =
                la_rotated(report->base_checks[v / lift * DEGREE + i], v % lift, lift);
    la_graph *graph = la_graph_new(N, M, starts, checks);
    la_search *search = la_search_new(graph, roles, 1, false);
    int64_t orbits = report->lists[0].count;
    la_query query = {.family = family, .max_size = report->position.standing.exhausted_to[0], .lift = lift,
                      .visit = count_down, .context = &orbits};
    CHECK(la_search_run(search, &query) == LA_DONE && !orbits);
    la_search_free(search);
    la_graph_free(graph);
}

static uint64_t digest(uint64_t hash, const la_report *report, int32_t families) {
    for (int64_t i = 0; i < report->count; i++) {
        const la_step_record *step = report->steps + i;
        hash = la_mix(hash + step->accepted + 2 * step->whole + 4 * (uint64_t)step->edit_count);
        for (int32_t j = 0; j < 4 * families; j++)
            hash = la_mix(hash + (uint64_t)report->facts[4 * families * i + j]);
    }
    return hash;
}

/* Runs 60 steps. With `pause` >= 0, halts after that many seconds instead. */
static uint64_t anneal(const la_graph *graph, int32_t variant, int32_t threads, double pause) {
    int32_t lift = variant % 2 ? LIFT : 1;
    uint8_t roles[N] = {[3] = variant == 4};
    la_rules rules = {.lift = lift, .frozen = none, .free_checks = M, .swaps = lift > 1 ? 0.3 : 1,
                      .girth = variant == 2 ? 6 : 4, .rank = variant == 2 ? M : 0};
    la_objective objective = {.families = variant == 1 ? 2 : 1, .terms = 1,
                              .range = {{{LA_K_OUT, 0, 0}, 0, 0, N}, {{LA_K_OUT, 1, 1}, 1, 0, N}},
                              .eps = 0.1, .scale = 1, .judge = variant == 3 ? count_sets : NULL};
    la_failure_model model = {.decoder = {.punctured = sent, .iterations = 5, .threads = 1},
                              .reliability = reliability,
                              .crossover = variant == 9 ? 0.01 : 0,
                              .least_chance = 1e-9};
    if (variant >= 5)
        objective = (la_objective){
            .families = 2,
            .terms = 1,
            .eps = 0.1,
            .scale = 1,
            .range = {{{LA_LEAFLESS, 2, 2}, 4, 0, 4}, {{LA_LEAFLESS, 3, 3}, 6, 0, 3}},
            .by_level = variant == 5,
            .failures = variant == 7 || variant == 9 ? &model : NULL};
    objective.lookahead = variant == 0, objective.ratio = 3;
    la_class_survey seen = {UINT64_MAX, UINT64_MAX, LA_MAX_LISTED, 0, NULL, NULL};
    CHECK(la_survey_class(graph, none, LIFT, 0, objective.range->family, 4, &model, &seen, NULL) ==
          LA_DONE);
    la_strategy strategy = {.seed = 7, .temperature = 1, .cooling = 0.5, .period = 50,
                            .focus = 2, .choices = 4};
    la_goal goal = {.steps = 60, .level = 99, .multiplicity = INFINITY};
    la_chain *chain = la_chain_new(graph, roles, lift, &rules, &objective, &strategy, &goal,
                                   &(la_position){0}, NULL, threads, la_has_avx2());
    CHECK(chain);
    uint64_t hash = 0;
    int64_t logged = 0;
    const la_report *report;
    do {
        CHECK(report = la_chain_look(chain, pause < 0 ? 0.002 : pause));
        if (pause >= 0) la_chain_halt(chain);
        hash = digest(hash, report, objective.families);
        logged += report->count;
        for (int64_t i = 0; i < report->count; i++)
            if (report->steps[i].edit_count > most_edits) most_edits = report->steps[i].edit_count;
    } while (report->ending == LA_RUNNING);
    CHECK(pause >= 0 ? logged >= 1 : logged == goal.steps && report->ending == LA_OUT_OF_STEPS);
    if (pause < 0) check_list(report, objective.range->family, roles, lift);
    la_chain_free(chain);

    int32_t checks[N * DEGREE];
    if (threads == 1) CHECK(la_relax(graph, &rules, 1, 1, checks, NULL) == LA_DONE);
    return hash;
}

int main(void) {
    la_graph *graph = lifted_graph();
    CHECK(graph);
    for (int32_t v = 0; v < N; v++) reliability[v] = 8;
    for (int32_t variant = 0; variant < 10; variant++) {
        CHECK(anneal(graph, variant, 1, -1) == anneal(graph, variant, 3, -1));
        anneal(graph, variant, 2, 0);
        anneal(graph, variant, 2, 0.003);
    }
    la_graph_free(graph);
    printf("most edits: %d\n", (int)most_edits);
    return 0;
}
