/* The simulator's failures are the same on any threads and CPU path, whole or in pieces. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/random.h"
#include "simulate.h"

enum { N = 75, M = 36, DEGREE = 3, WANTED = 40, FIRST = 100 };

#define REQUIRE(condition)                                             \
    if (!(condition)) {                                                \
        fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
        exit(1);                                                       \
    }

static la_graph *random_graph(void) {
    int32_t starts[N + 1], checks[N * DEGREE];
    la_random random = la_random_stream(1, 0);
    for (int32_t v = 0; v <= N; v++) starts[v] = v * DEGREE;
    for (int32_t e = 0; e < N * DEGREE; e++)
        checks[e] = e % DEGREE * (M / DEGREE) + la_random_below(&random, M / DEGREE);
    return la_graph_new(N, M, starts, checks);
}

static void *stop_soon(void *stop) {
    nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
    la_stop_request(stop);
    return NULL;
}

static void check_repeats(const la_graph *graph, la_simulation settings) {
    static la_failure expected[WANTED], found[WANTED];
    la_frames whole = {FIRST, 1 << 30, expected, WANTED};
    REQUIRE(la_simulate(graph, &settings, &whole, NULL) == LA_FULL);
    REQUIRE(whole.count == WANTED && whole.end == expected[WANTED - 1].frame + 1);

    settings.threads = 3;
    settings.vector = la_has_avx2();
    la_frames head = {FIRST, expected[WANTED / 2].frame, found, WANTED};
    REQUIRE(la_simulate(graph, &settings, &head, NULL) == LA_DONE && head.count == WANTED / 2);
    la_frames tail = {head.end, 1 << 30, found + head.count, WANTED - head.count};
    REQUIRE(la_simulate(graph, &settings, &tail, NULL) == LA_FULL && tail.end == whole.end);
    REQUIRE(!memcmp(expected, found, sizeof found));
}

static void check_stop(const la_graph *graph, la_simulation settings) {
    enum { ROOM = 1 << 16 };
    la_failure *cut = calloc(2 * ROOM, sizeof *cut), *expected = cut + ROOM;
    la_stop *stop = la_stop_new();
    pthread_t stopper;
    REQUIRE(cut && stop && !pthread_create(&stopper, NULL, stop_soon, stop));
    settings.threads = 3;
    settings.vector = la_has_avx2();
    la_frames frames = {FIRST, INT64_C(1) << 62, cut, ROOM};
    la_status status = la_simulate(graph, &settings, &frames, stop);
    pthread_join(stopper, NULL);
    REQUIRE((status == LA_STOPPED || frames.count == ROOM) && frames.end >= FIRST);
    if (frames.end > FIRST) {
        la_frames again = {FIRST, frames.end, expected, ROOM};
        la_simulate(graph, &settings, &again, NULL);
        REQUIRE(again.count == frames.count && !memcmp(cut, expected, ROOM * sizeof *cut));
    }
    la_stop_free(stop);
    free(cut);
}

/* Given frames end alike on both CPU paths, and fail just where a total is negative. */
static void check_given(const la_graph *graph, la_simulation settings) {
    enum { FRAMES = 70 };
    static float llrs[FRAMES * N], totals[2][FRAMES * N];
    static la_failure failures[FRAMES];
    int32_t iterations[2][FRAMES];
    la_random random = la_random_stream(2, 0);
    for (int i = 0; i < FRAMES * N; i++) llrs[i] = (float)(9 * la_random_unit(&random) - 1.2);
    for (int path = 0; path < 2; path++) {
        settings.given = (la_given){llrs, (const uint8_t[N]){0}, false, totals[path], iterations[path]};
        settings.vector = path && la_has_avx2(), settings.avx512 = path && la_has_avx512();
        settings.threads = 1 + path;
        la_frames frames = {0, FRAMES, failures, FRAMES};
        REQUIRE(la_simulate(graph, &settings, &frames, NULL) != LA_NO_MEMORY);
        REQUIRE(frames.end == FRAMES);
        int64_t wrong = 0;
        for (int i = 0; i < FRAMES * N; i++) wrong += totals[path][i] < 0;
        for (int i = 0; i < frames.count; i++) wrong -= failures[i].last.size;
        REQUIRE(!wrong);
    }
    REQUIRE(!memcmp(totals[0], totals[1], sizeof totals[0]));
    REQUIRE(!memcmp(iterations[0], iterations[1], sizeof iterations[0]));
}

static void check_variants(const la_graph *graph, la_simulation settings) {
    const la_decoder *about = la_decoder_at(settings.decoder);
    const bool counted[N] = {true, true, true, true, true, true, true, true, true, true, true, true};
    const int32_t widths[][2] = {{0, 0}, {6, 8}, {14, 16}, {14, 0}};
    settings.offset = about->offset ? 0.5f : 0;
    settings.clip = about->clipped ? 7 : 0;
    for (int i = 0; i < (about->fixed ? 8 : 2); i++) {
        settings.layered = i % 2;
        settings.bits = widths[i / 2][0];
        settings.posterior_bits = widths[i / 2][1];
        settings.step = i < 4 ? 0.25f : 0.001f;
        check_given(graph, settings);
        la_simulation some = settings;
        some.counted = counted;
        some.noise *= 1.3;
        check_repeats(graph, some);
    }
}

/* Plain noise and two sets, against the sum written out. */
static void check_weights(bool vector) {
    enum { FRAMES = 11 };
    const la_mixture mixture = {3, 2, (int32_t[]){1, 2}, (int32_t[]){0, 2}, (int32_t[]){0, 1, 1, 2},
                                (float[]){0, 3}, (float[]){-1, -5}};
    float x[FRAMES][3];
    double weights[FRAMES], blame[2] = {0}, moments[2] = {0}, sum = 0;
    int32_t likeliest[FRAMES];
    for (int i = 0; i < 3 * FRAMES; i++) x[i / 3][i % 3] = (float)(i * i % 23) / 7 - 1;
    la_weighing weighing = {FRAMES, x[0], weights, likeliest, blame, moments};
    REQUIRE(la_weigh(&mixture, &weighing, vector) == LA_DONE);
    for (int f = 0; f < FRAMES; f++) {
        double sets = exp(3. * (x[f][0] + x[f][1]) - 5) + exp(3. * (x[f][1] + x[f][2]) - 5);
        REQUIRE(fabs(weights[f] * (exp(-1) + sets) - 1) < 1e-5 && likeliest[f] == (sets > exp(-1)));
        sum += weights[f];
    }
    REQUIRE(fabs((blame[0] + blame[1]) / sum - 1) < 1e-5 && moments[0] == 0);
}

/* Counts that fill no vector, in blocks of the exact size. Far above the noise, every sign is right. */
static void check_symbols(bool vector) {
    for (int32_t depth = 1; depth <= 5; depth++) {
        const int32_t count = 2 + depth, width = 2 * depth * count;
        uint8_t *bits = malloc((size_t)width);
        float *noise = malloc(2 * (size_t)count * sizeof *noise);
        float *llrs = malloc((size_t)width * sizeof *llrs);
        la_draw(&(la_draws){1, 5, 1, 2 * count, width, noise, bits}, vector);
        for (int32_t i = 0; i < width; i++) bits[i] &= 1;
        la_send_qam(&(la_qam){count, depth, 20, depth % 2, bits, noise, NULL, llrs}, vector);
        for (int32_t i = 0; i < width; i++) REQUIRE((llrs[i] < 0) == bits[i]);
        free(bits);
        free(noise);
        free(llrs);
    }
}

int main(void) {
    la_graph *graph = random_graph();
    REQUIRE(graph);
    const bool punctured[N] = {[3] = true};
    const double noise[] = {[LA_BEC] = 0.2, [LA_BSC] = 0.03, [LA_AWGN] = 0.65};
    for (int channel = LA_BEC; channel <= LA_AWGN; channel++)
        for (int32_t decoder = 0; la_decoder_at(decoder); decoder++) {
            la_simulation settings = {
                .channel = (la_channel)channel, .noise = noise[channel], .punctured = punctured,
                .iterations = 8, .decoder = decoder, .scale = 0.75f, .seed = 7,
                .threads = 1};
            check_repeats(graph, settings);
            check_stop(graph, settings);
            if (channel != LA_BEC) check_variants(graph, settings);
            if (channel == LA_AWGN) puts(la_decoder_at(decoder)->name);
        }
    check_symbols(false);
    check_symbols(la_has_avx2());
    check_weights(false);
    check_weights(la_has_avx2());
    la_graph_free(graph);
    return 0;
}
