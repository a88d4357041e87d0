/* Trees of every size, the walk on threads and the partition all agree on small random codes. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "common/random.h"
#include "erasures.h"
#include "tree.h"
#include "composite.h"

enum { MOST = 60, DEGREE = 3, ROOM = 4096 };

#define REQUIRE(condition)                                              \
    if (!(condition)) {                                                 \
        fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
        exit(1);                                                        \
    }

typedef struct {
    int32_t n, m, target;
    uint64_t rows[MOST];
    double p[MOST];
    int32_t orbits[MOST];
    la_graph *graph;
} code;

static code random_code(int32_t n, int32_t band, uint64_t seed, double noise) {
    code self = {.n = n, .m = band * DEGREE, .target = seed % 2 ? 0 : -1};
    int32_t starts[MOST + 1] = {0}, checks[MOST * DEGREE];
    la_random random = la_random_stream(seed, 0);
    for (int32_t v = 0; v < n; v++) {
        int32_t role = la_random_below(&random, 16);
        self.p[v] = role < 2 ? role : noise * (0.1 + la_random_unit(&random));
        self.orbits[v] = v;
        starts[v + 1] = (v + 1) * DEGREE;
        for (int32_t i = 0; i < DEGREE; i++) {
            checks[v * DEGREE + i] = i * band + la_random_below(&random, band);
            self.rows[checks[v * DEGREE + i]] |= (uint64_t)1 << v;
        }
    }
    self.graph = la_graph_new(n, self.m, starts, checks);
    return self;
}

static void check_tree(const code *self, int64_t bytes, double lower) {
    static int32_t patterns[ROOM];
    double p[MOST * LA_TREE_LANES], upper[LA_TREE_LANES], multiplicity;
    int32_t order;
    for (int32_t i = 0; i < self->n * LA_TREE_LANES; i++) p[i] = self->p[i / LA_TREE_LANES];
    la_tree *tree = la_tree_new(self->graph, self->target, self->p, bytes);
    REQUIRE(la_tree_grow(tree, NULL) != LA_STOPPED);
    la_tree_evaluate(tree, p, upper);
    REQUIRE(lower <= upper[0] && upper[0] <= 1);
    REQUIRE(la_tree_leading_term(tree, &order, &multiplicity, patterns, ROOM) == LA_DONE);
    if (order > 0 && order * multiplicity <= ROOM) {
        static bool fails[ROOM];
        REQUIRE(la_patterns_fail(self->graph, self->target, NULL, 0, patterns,
                                 (int32_t)multiplicity, order, fails) == LA_DONE);
    }
    la_tree_free(tree);
}

static void check_small_code(uint64_t seed) {
    code self = random_code(16, 4, seed, 0.4);
    double lower, upper;
    REQUIRE(la_partition(self.rows, self.m, self.n, self.target, self.p, 1, NULL, &lower, &upper) ==
            LA_DONE);
    for (int64_t bytes = 1; bytes < 300000; bytes = bytes * 2 + 50) check_tree(&self, bytes, lower);
    la_composite *walk = la_composite_new(self.graph, self.p, self.orbits, self.target);
    la_composite_report report;
    for (double threshold = 1; threshold > 1e-9; threshold /= 4) {
        REQUIRE(la_composite_refine(walk, threshold, 1, NULL, &report) == LA_DONE);
        REQUIRE(lower <= report.upper);
    }
    la_composite_free(walk);
    la_graph_free(self.graph);
}

static void *stop_soon(void *stop) {
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    la_stop_request(stop);
    return NULL;
}

static void check_threads(void) {
    code self = random_code(MOST, 10, 2, 0.3);
    la_composite *one = la_composite_new(self.graph, self.p, self.orbits, -1);
    la_composite *many = la_composite_new(self.graph, self.p, self.orbits, -1);
    la_composite_report expected = {0}, found;
    for (double threshold = 1; expected.nodes < 40000; threshold /= 4) {
        REQUIRE(threshold > 1e-30);
        la_composite_refine(one, threshold, 1, NULL, &expected);
        la_composite_refine(many, threshold, 4, NULL, &found);
        REQUIRE(found.upper == expected.upper && found.nodes == expected.nodes);
    }
    la_stop *stop = la_stop_new();
    pthread_t stopper;
    REQUIRE(!pthread_create(&stopper, NULL, stop_soon, stop));
    REQUIRE(la_composite_refine(many, 0, 4, stop, &found) == LA_STOPPED);
    REQUIRE(0 < found.upper && found.upper <= expected.upper);
    pthread_join(stopper, NULL);
    la_stop_free(stop);
    la_composite_free(one);
    la_composite_free(many);
    la_graph_free(self.graph);
}

int main(void) {
    for (uint64_t seed = 0; seed < 16; seed++) check_small_code(seed);
    check_threads();
    return 0;
}
