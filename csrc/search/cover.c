#include "search/cover.h"

#include <stdlib.h>

enum { MOST_PARTIAL_BLOCKS = 2 }; /* of each kind; with more, the cover has too many other sets */

/* Otherwise there would be sets without end that cost nothing. */
static bool peeling_restores(const la_graph *graph, const uint8_t *roles) {
    la_peeler peeler = {0};
    int32_t *erased = malloc((size_t)graph->n * sizeof *erased), count = 0;
    for (int32_t v = 0; erased && v < graph->n; v++)
        if (roles[v] == LA_PUNCTURED) erased[count++] = v;
    bool restores = erased && la_peeler_init(&peeler, graph) && !la_peel(&peeler, erased, count);
    la_peeler_free(&peeler);
    free(erased);
    return restores;
}

bool la_cover_roles(const la_graph *graph, const uint8_t *roles, int32_t lift, uint8_t *cover) {
    int32_t partial[2] = {0};
    for (int32_t first = 0; first < graph->n; first += lift) {
        const uint8_t *block = roles + first;
        const bool mixed = memcmp(block, block + 1, (size_t)lift - 1);
        const uint8_t role = memchr(block, LA_PUNCTURED, (size_t)lift) ? LA_PUNCTURED : LA_TRANSMITTED;
        memset(cover + first, mixed ? role : block[0], (size_t)lift);
        partial[role] += mixed;
    }
    const int32_t most = la_most(partial[LA_TRANSMITTED], partial[LA_PUNCTURED]);
    return 0 < most && most <= MOST_PARTIAL_BLOCKS && peeling_restores(graph, cover);
}

void la_begin_covering(la_walker *cover, la_walker *code, const la_walk *walk) {
    la_walk own = *walk;
    own.every_completion = true;
    la_walker_begin(code, &own);
    own.min_size = 0, own.unfiltered = true;
    la_walker_begin(cover, &own);
}

bool la_fits_when_shifted(la_walker *cover, la_walker *code, int32_t shift, int32_t lift) {
    code->size = 0;
    for (int32_t i = 0; i < cover->member_count; i++) {
        const int32_t v = code->members[i] = la_rotated(cover->members[i], shift, lift);
        if (code->layout->roles[v] == LA_SHORTENED) return false;
        code->size += code->layout->roles[v] != LA_PUNCTURED;
    }
    if (code->size < code->walk.min_size || code->size > cover->walk.max_size) return false;
    code->member_count = cover->member_count, code->open_count = cover->open_count;
    for (int32_t j = 0; j < cover->open_count; j++)
        code->open[j] = la_rotated(cover->open[j], shift, lift);
    const bool fits = la_passes_filters(code);
    code->member_count = 0;
    if (code->status != LA_DONE) cover->status = code->status;
    return fits;
}
