#include "chain/scales.h"

#include <math.h>

enum { LEAST_FRAMES = 8, MOST_BITS = 1 << 20 };

/* The decoder fails on the set at the mark `low`, and not at `high`. */
typedef struct {
    la_orbit set;
    int32_t sent, low, high;
} suspect;

bool la_scales_init(la_scales *scales, const la_harm *harm, const la_graph *graph,
                    const la_stop *stop) {
    int32_t n = graph->n, frames = la_most(la_least(MOST_BITS / n, LA_MOST_FRAMES), LEAST_FRAMES);
    *scales = (la_scales){
        .harm = harm,
        .stop = stop,
        .frames = frames,
        .most_iterations = UINT64_MAX,
        .llrs = malloc((size_t)frames * (size_t)n * sizeof(float)),
        .failures = malloc((size_t)frames * sizeof(la_failure)),
        .parity = calloc((size_t)graph->m, 1),
    };
    for (int32_t i = 0; scales->llrs && i < frames; i++)
        memcpy(scales->llrs + (size_t)i * (size_t)n, harm->background, (size_t)n * sizeof(float));
    return scales->llrs && scales->failures && scales->parity;
}

void la_scales_free(la_scales *scales) {
    free(scales->llrs);
    free(scales->failures);
    free(scales->parity);
}

/* Most sets are harmless, which the strongest impulse shows at once. */
static int32_t next_mark(const suspect *s) { return s->low ? (s->low + s->high) / 2 : 1; }

static void write_impulses(la_scales *scales, int32_t n, const suspect *suspects, int32_t count,
                           bool on) {
    const la_harm *harm = scales->harm;
    for (int32_t i = 0; i < count; i++) {
        const suspect *s = suspects + i;
        float *frame = scales->llrs + (size_t)i * (size_t)n;
        for (const int32_t *v = s->set.members; v < s->set.members + *s->set.size; v++)
            frame[*v] = on ? harm->llrs[s->sent * LA_MARKS + next_mark(s)] : harm->background[*v];
    }
}

/* One step of each suspect's bisection. */
static la_status try_once(la_scales *scales, const la_graph *graph, suspect *suspects,
                          int32_t count) {
    int32_t iterations[LA_MOST_FRAMES];
    la_simulation settings = scales->harm->decoder;
    settings.given = (la_given){.llrs = scales->llrs, .as_they_are = true, .iterations = iterations};
    la_frames frames = {0, count, scales->failures, count};
    write_impulses(scales, graph->n, suspects, count, true);
    la_status status = la_simulate(graph, &settings, &frames, scales->stop);
    write_impulses(scales, graph->n, suspects, count, false);
    if (status != LA_DONE && status != LA_FULL) return status;
    for (int32_t i = 0, failure = 0; i < count; i++) {
        bool fails = failure < frames.count && frames.failures[failure].frame == i;
        *(fails ? &suspects[i].low : &suspects[i].high) = next_mark(suspects + i);
        failure += fails;
        scales->iterations += (uint64_t)iterations[i];
    }
    return scales->iterations > scales->most_iterations ? LA_FULL : LA_DONE;
}

static la_status bisect(la_scales *scales, const la_graph *graph, suspect *suspects, int32_t count,
                        double *sum) {
    while (count) {
        la_status status = try_once(scales, graph, suspects, count);
        if (status != LA_DONE) return status;
        int32_t left = 0;
        for (suspect *s = suspects; s < suspects + count; s++) {
            if (s->high > s->low + 1) suspects[left++] = *s;
            else *s->set.mark = s->low, *sum += la_orbit_harm(scales->harm, &s->set);
        }
        count = left;
    }
    return LA_DONE;
}

/* A member of degree 3 or more with mostly odd checks is corrected at once. The harm of such a set
 * is that of the others, or of a larger set, and would count twice. */
static bool may_hold(la_scales *scales, const la_graph *graph, const la_orbit *set) {
    const int32_t *end = set->members + *set->size;
    bool holds = true;
    for (int32_t pass = 0; pass < 3; pass++)
        for (const int32_t *v = set->members; v < end; v++) {
            int32_t degree = la_variable_degree(graph, *v), odd = 0;
            for (int32_t i = 0; i < degree; i++)
                odd += scales->parity[la_checks_of(graph, *v)[i]] ^= pass != 1;
            if (pass == 1) holds &= degree < 3 || 2 * odd <= degree;
        }
    return holds;
}

la_status la_mark(la_scales *scales, const la_graph *graph, la_orbits *lists, int32_t count,
                  double *sum, double most) {
    suspect suspects[LA_MOST_FRAMES];
    int32_t waiting = 0;
    for (la_orbits *list = lists; list < lists + count; list++) {
        if (la_orbits_failed(list)) return LA_NO_MEMORY;
        for (la_orbit o = la_orbits_first(list); o.left; la_orbit_next(&o)) {
            if (*o.mark == LA_UNMARKED && !may_hold(scales, graph, &o)) *o.mark = 0;
            if (*o.mark != LA_UNMARKED) continue;
            suspect *s = suspects + waiting++;
            *s = (suspect){.set = o, .high = LA_MARKS};
            for (int32_t i = 0; i < *o.size; i++)
                s->sent += !scales->harm->decoder.punctured[o.members[i]];
            if (waiting < scales->frames) continue;
            la_status status = bisect(scales, graph, suspects, waiting, sum);
            if (status != LA_DONE || *sum > most) return status;
            waiting = 0;
        }
    }
    return bisect(scales, graph, suspects, waiting, sum);
}

typedef struct {
    la_orbits list;
    int64_t most;
} gathering;

static int32_t gather(void *context, const int32_t *set, int32_t size, int32_t shifts) {
    gathering *g = context;
    la_orbits_add(&g->list, set, size, shifts, LA_UNMARKED);
    return la_orbits_count(&g->list) > g->most ? -1 : size;
}

la_status la_appraise(const la_graph *graph, const uint8_t *roles, int32_t lift, int32_t girth,
                      la_family family, int32_t size, const la_harm *harm, la_appraisal *appraisal,
                      const la_stop *stop) {
    gathering g = {.most = appraisal->orbits};
    la_query query = {.family = family,
                      .min_size = size,
                      .max_size = size,
                      .lift = lift,
                      .girth = girth,
                      .work = &appraisal->work,
                      .visit = gather,
                      .context = &g,
                      .stop = stop};
    la_scales scales;
    la_graph *copy = la_graph_copy(graph);
    la_search *search = copy ? la_search_new(copy, roles, harm->decoder.vector) : NULL;
    bool ready = la_scales_init(&scales, harm, graph, stop) && search;
    la_status status = ready ? la_search_run(search, &query) : LA_NO_MEMORY;
    appraisal->orbits = la_orbits_count(&g.list);
    appraisal->harm = 0;
    scales.most_iterations = appraisal->iterations;
    if (appraisal->orbits > g.most) status = LA_FULL;
    if (status == LA_DONE) status = la_mark(&scales, graph, &g.list, 1, &appraisal->harm, INFINITY);
    appraisal->iterations = scales.iterations;
    la_scales_free(&scales);
    la_orbits_free(&g.list);
    la_search_free(search);
    la_graph_free(copy);
    return status;
}
