/* Rank and girth against their transposes, and the scanner on noise in exactly sized buffers. */
#include <stdio.h>
#include <stdlib.h>

#include "common/adjacency.h"
#include "common/random.h"
#include "matrix.h"
#include "scan.h"

enum { SIDE = 300 };

static bool facts_survive_transposing(la_random *random) {
    static int32_t starts[SIDE + 1], checks[SIDE * SIDE];
    int32_t n = 1 + la_random_below(random, SIDE), m = 1 + la_random_below(random, SIDE);
    double density = (1 << la_random_below(random, 8)) / (double)SIDE;
    for (int32_t v = 0; v < n; v++) {
        starts[v + 1] = starts[v];
        for (int32_t c = 0; c < m; c++)
            if (la_random_unit(random) < density) checks[starts[v + 1]++] = c;
    }
    la_graph *graph = la_graph_new(n, m, starts, checks);
    la_graph *both[] = {graph, la_graph_new(m, n, graph->check_start, graph->variables)};
    int32_t rank[2], girth[2];
    for (int i = 0; i < 2; i++) {
        if (la_rank(both[i], NULL, rank + i) || la_girth(both[i], 1, NULL, girth + i)) return false;
        la_graph_free(both[i]);
    }
    return rank[0] == rank[1] && girth[0] == girth[1];
}

static bool scan_keeps_its_bounds(la_random *random) {
    static const char alphabet[] = "00011199-.e+  ,;\t\v\n\nx";
    int32_t length = 1 + la_random_below(random, 24);
    size_t room = (size_t)length / 2 + 1;
    char *text = malloc((size_t)length);
    int32_t *values = malloc(4 * room), *ends = malloc(4 * room), *lines = malloc(4 * room);
    uint8_t *gaps = malloc(room);
    for (int32_t i = 0; i < length; i++)
        text[i] = i + 1 < length ? alphabet[la_random_below(random, sizeof alphabet - 1)] : '\n';
    int32_t rows = la_scan(text, length, values, ends, lines, gaps);
    bool good = true;
    for (int32_t r = 0; r < rows; r++)
        good &= (ends[r] == (r ? ends[r - 1] : 0)) == (gaps[r] == LA_NOT_PLAIN);
    void *blocks[] = {text, values, ends, lines, gaps};
    for (int i = 0; i < 5; i++) free(blocks[i]);
    return good;
}

int main(void) {
    la_random random = la_random_stream(1, 0);
    for (int trial = 0; trial < 50000; trial++)
        if (!scan_keeps_its_bounds(&random) || (trial < 150 && !facts_survive_transposing(&random))) {
            fprintf(stderr, "trial %d failed\n", trial);
            return 1;
        }
    return 0;
}
