#include "failure/tester.h"

#include <math.h>

enum { MOST_BITS = 1 << 20 }; /* in all frames together, where the code's length allows */

/* The share of its typical LLR that each bit outside the set gets, which stands in for the noise on
 * those bits. With more, sets with odd checks count too little beside codewords. Hard decisions
 * are weakened by their Bhattacharyya parameter, so hardly at all where flips are rare. */
static float background(double p) { return p ? (float)fmax(1 - 2 * sqrt(p * (1 - p)), 0.6) : 0.6f; }

bool la_tester_init(la_tester *tester, const la_failure_model *model, const la_graph *graph,
                    const la_stop *stop) {
    size_t n = (size_t)graph->n;
    int32_t frames = la_most(la_least(MOST_BITS / graph->n, LA_MOST_FRAMES), LA_LEAST_FRAMES);
    *tester = (la_tester){
        .model = model,
        .stop = stop,
        .graph = graph,
        .background = background(model->crossover),
        .frames = frames,
        .llrs = malloc((size_t)frames * n * sizeof(float)),
        .noisy = malloc((size_t)frames * LA_MAX_SIZE * sizeof(size_t)),
        .ones = malloc(n),
        .failures = malloc((size_t)frames * sizeof(la_failure)),
        .most_iterations = UINT64_MAX,
    };
    if (!tester->llrs || !tester->noisy || !tester->ones || !tester->failures) return false;
    for (float *frame = tester->llrs; frame < tester->llrs + (size_t)frames * n; frame += n)
        for (size_t v = 0; v < n; v++) frame[v] = tester->background * model->reliability[v];
    memset(tester->ones, 1, n);
    while (la_impulse_chance(tester->strongest + 1) >= model->least_chance) tester->strongest++;
    return true;
}

void la_tester_free(la_tester *tester) {
    free(tester->llrs);
    free(tester->noisy);
    free(tester->ones);
    free(tester->failures);
}

void la_tester_put(la_tester *tester, int32_t frame, int32_t v, double share) {
    size_t place = (size_t)frame * (size_t)tester->graph->n + (size_t)v;
    assert(tester->noisy_count < (size_t)tester->frames * LA_MAX_SIZE);
    tester->llrs[place] = (float)(share * tester->model->reliability[v]);
    tester->noisy[tester->noisy_count++] = place;
}

/* A tie decides for 0, so with the word of all ones it counts as an error. In a random word it is
 * one half of the time, which is nearer to always than to never. */
static la_status decode_built_in(la_tester *tester, int32_t count) {
    int32_t iterations[LA_MOST_FRAMES];
    la_simulation settings = tester->model->decoder;
    settings.given = (la_given){.llrs = tester->llrs, .words = tester->ones, .iterations = iterations};
    la_frames frames = {0, count, tester->failures, count};
    la_status status = la_simulate(tester->graph, &settings, &frames, tester->stop);
    if (status != LA_DONE && status != LA_FULL) return status;
    memset(tester->failed, 0, sizeof tester->failed);
    for (int32_t i = 0; i < frames.count; i++) tester->failed[tester->failures[i].frame] = true;
    for (int32_t i = 0; i < count; i++) tester->iterations += (uint64_t)iterations[i];
    return LA_DONE;
}

static la_status decode_by_call(la_tester *tester, int32_t count) {
    tester->iterations += (uint64_t)count * (uint64_t)tester->model->decoder.iterations;
    if (la_stop_requested(tester->stop)) return LA_STOPPED;
    const la_failure_model *model = tester->model;
    return model->decode(model->context, tester->llrs, count, tester->failed) ? LA_DONE : LA_STOPPED;
}

la_status la_tester_decode(la_tester *tester, int32_t count) {
    la_status status = (tester->model->decode ? decode_by_call : decode_built_in)(tester, count);
    while (tester->noisy_count) {
        size_t place = tester->noisy[--tester->noisy_count], v = place % (size_t)tester->graph->n;
        tester->llrs[place] = tester->background * tester->model->reliability[v];
    }
    return status == LA_DONE && tester->iterations > tester->most_iterations ? LA_FULL : status;
}

la_status la_test_sets(la_tester *tester, const la_tested_set *sets, int32_t count) {
    assert(0 < count && count <= tester->frames);
    return (tester->model->crossover ? la_test_by_flips : la_test_by_impulses)(tester, sets, count);
}

la_status la_failure_chances(const la_graph *graph, const la_failure_model *model,
                             const la_set_array *sets, double *chances, const la_stop *stop) {
    la_tester tester;
    la_status status = la_tester_init(&tester, model, graph, stop) ? LA_DONE : LA_NO_MEMORY;
    const int32_t *members = sets->members;
    for (int64_t next = 0; next < sets->count && status == LA_DONE;) {
        la_tested_set batch[LA_MOST_FRAMES];
        int32_t count = 0;
        for (; count < tester.frames && next < sets->count; members += sets->sizes[next++])
            batch[count++] = (la_tested_set){members, sets->sizes[next], chances + next};
        status = la_test_sets(&tester, batch, count);
    }
    la_tester_free(&tester);
    return status;
}
