/* One class of a code's sets, with the work that it took. */
#include "evaluate/rater.h"

typedef struct {
    la_orbits list;
    int64_t most;
} gathering;

static int32_t gather(void *context, const int32_t *set, int32_t size, int32_t shifts) {
    gathering *g = context;
    la_orbits_add(&g->list, set, size, shifts, NAN);
    return la_orbits_count(&g->list) > g->most ? -1 : size;
}

la_status la_survey_class(const la_graph *graph, const uint8_t *roles, int32_t lift, int32_t girth,
                          la_family family, int32_t size, const la_failure_model *model,
                          la_class_survey *survey, const la_stop *stop) {
    gathering g = {.most = survey->orbits};
    la_query query = {.family = family,
                      .min_size = size,
                      .max_size = size,
                      .lift = lift,
                      .girth = girth,
                      .work = &survey->work,
                      .visit = gather,
                      .context = &g,
                      .stop = stop};
    la_rater rater;
    la_graph *copy = la_graph_copy(graph);
    la_search *search = copy ? la_search_new(copy, roles, 1, model->decoder.vector) : NULL;
    bool ready = la_rater_init(&rater, model, graph, stop) && search;
    la_status status = ready ? la_search_run(search, &query) : LA_NO_MEMORY;
    survey->orbits = la_orbits_count(&g.list);
    survey->chance = 0;
    rater.tester.most_iterations = survey->iterations;
    if (survey->orbits > g.most) status = LA_FULL;
    if (status == LA_DONE) status = la_rate(&rater, &g.list, 1, &survey->chance, INFINITY);
    survey->iterations = rater.tester.iterations;
    for (la_orbit o = la_orbits_first(&g.list); status == LA_DONE && o.left; la_orbit_next(&o))
        if (survey->harmful && *o.chance > 0) survey->harmful(survey->context, o.members);
    la_rater_free(&rater);
    la_orbits_free(&g.list);
    la_search_free(search);
    la_graph_free(copy);
    return status;
}
