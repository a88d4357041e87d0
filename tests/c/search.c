/* The engine against brute force on seeded lifted graphs, for the sanitizers. */
#include <stdio.h>
#include <string.h>

#include "common/adjacency.h"
#include "common/random.h"
#include "exhaust.h"

enum { N = 12, M = 9, LIFT = 3, MAX_OPEN = 3, DEPTH = LIFT + 1, THREADS = 3, SHARES = 2 };

static la_graph *random_graph(la_random *random) {
    int32_t starts[N + 1] = {0}, checks[N * M], edges = 0;
    for (int32_t block = 0; block < N / LIFT; block++) {
        uint64_t rows = la_random_bits(random);
        rows &= la_random_below(random, 4) ? la_random_bits(random) : rows;
        for (int32_t shift = 0; shift < LIFT; shift++) {
            for (int32_t c = 0; c < M; c++)
                if (rows >> c & 1) checks[edges++] = c - c % LIFT + (c + shift) % LIFT;
            starts[block * LIFT + shift + 1] = edges;
        }
    }
    return la_graph_new(N, M, starts, checks);
}

static void brute_force(const la_graph *graph, const uint8_t *roles, int32_t k, int64_t *counts) {
    bool seen[1 << N] = {false};
    for (uint32_t set = 1; set < 1 << N; set++) {
        int32_t degree[M] = {0}, open = 0;
        uint32_t sent = 0;
        bool allowed = true;
        for (int32_t v = 0; v < N; v++) {
            if (!(set >> v & 1)) continue;
            allowed &= roles[v] != LA_SHORTENED;
            sent |= (uint32_t)(roles[v] == LA_TRANSMITTED) << v;
            for (int32_t i = 0; i < la_variable_degree(graph, v); i++)
                degree[la_checks_of(graph, v)[i]]++;
        }
        for (int32_t c = 0; c < M; c++) open += degree[c] == 1;
        if (allowed && open == k && !seen[sent]) counts[__builtin_popcount(sent)]++;
        seen[sent] |= allowed && open == k;
    }
}

static int32_t count_visit(void *context, const int32_t *set, int32_t size, int32_t shifts) {
    (void)set;
    ((int64_t *)context)[size] += shifts;
    return N;
}

static bool rooted_agrees(la_search *search, const la_graph *graph, const uint8_t *roles, int32_t k,
                          int32_t lift) {
    int64_t expected[N + 1] = {0}, counts[N + 1] = {0};
    brute_force(graph, roles, k, expected);
    la_query query = {.family = {LA_K_OUT, k, k}, .max_size = N, .lift = lift,
                      .visit = count_visit, .context = counts};
    bool agree = true;
    for (int32_t run = 0; run < 2; run++) { /* the second splits large trees by heavy variables */
        memset(counts, 0, sizeof counts);
        agree &= la_search_run(search, &query) == LA_DONE && !memcmp(counts, expected, sizeof counts);
    }
    return agree;
}

static bool has_edge(const la_graph *graph, int32_t v, int32_t c) {
    for (int32_t i = 0; i < la_variable_degree(graph, v); i++)
        if (la_checks_of(graph, v)[i] == c) return true;
    return false;
}

static void swap_edges(la_search *search, const la_graph *graph, la_random *random) {
    for (int32_t attempt = 0; attempt < 40; attempt++) {
        int32_t u = la_random_below(random, N), v = la_random_below(random, N);
        int32_t c = la_random_below(random, M), d = la_random_below(random, M);
        if (has_edge(graph, u, c) && has_edge(graph, v, d) && !has_edge(graph, u, d) &&
            !has_edge(graph, v, c))
            la_search_edit(search, (la_edit[]){{u, c, d}, {v, d, c}}, 2);
    }
}

/* Counts by size. Returns false if a job fails. */
static bool exhaust(la_exhauster *exhauster, const uint8_t *roles, la_kind kind, int32_t k,
                    int32_t split, bool from_cycles, int64_t *counts) {
    la_seed seeds[N / LIFT];
    int32_t seed_of[N], by_seed[N], count = 0, placed = 0;
    for (int32_t v = 0; v < N; v += LIFT)
        if (roles[v] == LA_TRANSMITTED) seeds[count++] = (la_seed){{v, -1, -1}, LIFT};
    for (int32_t v = 0; v < N; v++)
        if (roles[v] == LA_TRANSMITTED) seed_of[v] = placed / LIFT, by_seed[placed++] = v;
    for (int32_t v = 0; v < N; v++)
        if (roles[v] != LA_TRANSMITTED) seed_of[v] = count, by_seed[placed++] = v;

    uint64_t tally[N + 1][DEPTH] = {{0}}, nodes[LA_MAX_SIZE + 1] = {0};
    la_job job = {.family = {kind, k, k}, .max_size = N, .from_cycles = from_cycles,
                  .plan = {seeds, count, seed_of, by_seed, NULL, NULL},
                  .threads = split ? THREADS : 1, .split = split, .shares = split ? SHARES : 1,
                  .tally = &tally[0][0], .tally_depth = DEPTH, .list_cap = 1 << N, .nodes = nodes};
    for (job.share = 0; job.share < job.shares; job.share++)
        if (la_exhaust(exhauster, &job, NULL) != LA_DONE) return false;
    for (int32_t size = 0; size <= N; size++)
        for (int32_t held = 1; held < DEPTH; held++) counts[size] += (int64_t)tally[size][held] / held;
    return true;
}

/* k-out sets are held against brute force, and the other kinds against one thread from variables. */
static bool threads_agree(const la_graph *graph, const uint8_t *roles, int32_t k, bool vector,
                          la_random *random) {
    la_exhauster *exhauster = la_exhauster_new(graph, roles, NULL, 1, THREADS, vector);
    bool agree = exhauster != NULL;
    for (la_kind kind = LA_K_OUT; agree && kind <= LA_FULLY_ABSORBING; kind++) {
        int64_t expected[N + 1] = {0}, counts[N + 1] = {0};
        if (kind == LA_K_OUT) brute_force(graph, roles, k, expected);
        agree = (kind == LA_K_OUT || exhaust(exhauster, roles, kind, k, 0, false, expected)) &&
                exhaust(exhauster, roles, kind, k, 1 + la_random_below(random, 4),
                        kind == LA_LEAFLESS && !memchr(roles, LA_PUNCTURED, N), counts) &&
                !memcmp(counts, expected, sizeof counts);
    }
    la_exhauster_free(exhauster);
    return agree;
}

int main(void) {
    for (int32_t trial = 0; trial < 96; trial++) {
        la_random random = la_random_stream(1, (uint64_t)trial);
        la_graph *graph = random_graph(&random);
        uint8_t roles[N] = {0};
        memset(roles + LIFT * la_random_below(&random, N / LIFT), trial % 3, LIFT);
        int32_t k = la_random_below(&random, MAX_OPEN + 1);
        bool vector = trial % 2 && la_has_avx2();
        la_search *search = la_search_new(graph, roles, 1, vector);
        bool agree = threads_agree(graph, roles, k, vector, &random) &&
                     rooted_agrees(search, graph, roles, k, LIFT);
        swap_edges(search, graph, &random);
        agree = agree && rooted_agrees(search, graph, roles, k, 1);
        la_search_free(search);
        la_graph_free(graph);
        if (!agree) return printf("trial %d differs from brute force\n", trial), 1;
    }
    return 0;
}
