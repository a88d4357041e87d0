/* Monte Carlo decoding: peeling on the BEC, message passing on the BSC and the AWGN channel. */
#pragma once

#include "control.h"
#include "graph.h"

typedef enum { LA_BEC, LA_BSC, LA_AWGN } la_channel;

typedef struct {
    const char *name;
    bool scaled, offset, clipped, fixed; /* whether it reads `scale`, `offset`, `clip`, `bits` */
} la_decoder;

/* A row of decoders/table.h, or NULL past the last. */
const la_decoder *la_decoder_at(int32_t index);

/* Frames that the caller brings, in place of the channel's. Row f of each array is frame f. */
typedef struct {
    const float *llrs;    /* n for each frame: finite, and positive for the bit that was sent. If it
                           * is NULL, the rest is zero too. */
    const uint8_t *words; /* the n bits that were sent, each 0 or 1; NULL for random words */
    bool word_per_frame;  /* otherwise all frames send the same word */
    float *totals;        /* NULL, or room for each frame's n last LLRs, if the word is all zeros */
    int32_t *iterations;  /* NULL, or room for how many each frame took */
} la_given;

typedef struct {
    la_channel channel;
    double noise;          /* a probability in [0, 1]; for LA_AWGN, sigma on symbols of +-1 */
    const bool *punctured; /* one for each variable */
    const bool *counted;   /* the bits that count, or NULL for all */
    int32_t outer;         /* a frame fails if more than this many of them end wrong */
    int32_t iterations;    /* at least 1. From here to `given`, nothing applies to LA_BEC. */
    int32_t decoder;       /* an index of la_decoder_at */
    bool layered;          /* or flooding */
    const int32_t *order;  /* NULL, or the place of each check in the layered schedule */
    float scale, offset;   /* of the checks' messages: in (0, 1], and an LLR */
    float clip;            /* the LLR at which messages to checks saturate, or 0 */
    int32_t bits;          /* of a message in fixed point, 2 to 14; 0 for floating point */
    int32_t posterior_bits; /* from `bits` to 16; 0 for totals that never saturate */
    float step;            /* the LLR of one unit */
    la_given given;
    uint64_t seed;
    int32_t threads; /* at least 1 */
    bool vector;     /* only if la_has_avx2() */
    bool avx512;     /* only if la_has_avx512() */
} la_simulation;

enum { LA_FAILURE_BITS = 64 };

/* A decoder is caught in the bits that were wrong in at least one in LA_CAUGHT_ONE_IN of its last
 * LA_WATCHED iterations, or of the later half if that is fewer. */
enum { LA_WATCHED = 16, LA_CAUGHT_ONE_IN = 4 };

typedef struct {
    int32_t size, odd;             /* bits; checks with an odd number of them */
    int32_t bits[LA_FAILURE_BITS]; /* the lowest of those bits, in rising order */
} la_error_set;

typedef struct {
    int64_t frame, counted;    /* its number, and how many of the bits that count ended wrong */
    la_error_set last, caught; /* left wrong or erased; what the decoder was caught in */
} la_failure;

typedef struct {
    int64_t first, end;   /* frame numbers, 0 <= first < end <= 2^62 */
    la_failure *failures; /* the caller's room for `count` failures */
    int32_t count;        /* at least 1 */
} la_frames;

/* Decodes the frames [first, end), but none after the `count`-th failure (LA_FULL) or a stop
 * request. Then it lowers `end` and `count` so that `failures` holds, in order, exactly the
 * failures in [first, end). A frame's fate depends on its number, the graph and the settings,
 * but not on the threads or the CPU. After LA_NO_MEMORY, `frames` is as it was. */
la_status la_simulate(const la_graph *graph, const la_simulation *settings, la_frames *frames,
                      const la_stop *stop);

/* Room for `width` standard normal values and `byte_width` random bytes for each of `count` frames
 * from `first` on. They depend on the seed and the frame's number alone. */
typedef struct {
    uint64_t seed;
    int64_t first;
    int32_t count, width, byte_width;
    float *normals;
    uint8_t *bytes;
} la_draws;

void la_draw(const la_draws *draws, bool vector);

/* Symbols of square QAM, with the Gray mapping of 3GPP TS 38.211: a symbol's bits go to the two
 * dimensions in turn. Its levels are the odd numbers times `amplitude` and its gain. */
typedef struct {
    int64_t count;
    int32_t depth;       /* bits in each dimension, from 1 to 5 */
    float amplitude;
    bool exact;          /* or max-log */
    const uint8_t *bits; /* 2 * depth for each symbol, each 0 or 1 */
    const float *noise;  /* two standard normal values for each */
    const float *gains;  /* one for each; NULL for ones */
    float *llrs;         /* gets one for each bit */
} la_qam;

void la_send_qam(const la_qam *symbols, bool vector);

/* Over plain noise, its density is the sum, over all sets, of e^(slope * noise on the set +
 * intercept). The sets of an orbit have the same size, slope and intercept. */
typedef struct {
    int32_t n, orbits;           /* each at least 1; fewer than 2^24 orbits */
    const int32_t *sets, *sizes; /* of each orbit: how many sets, at least 1, and bits in each */
    const int32_t *bits;         /* of all the sets, in order */
    const float *slopes, *intercepts;
} la_mixture;

typedef struct {
    int32_t count;
    const float *noise; /* n for each of `count` frames */
    double *weights;    /* gets, for each frame, 1 over the density */
    int32_t *likeliest; /* and the orbit that has the largest part of the density */
    double *blame;      /* for each orbit, grows by its part of each weight */
    double *moments;    /* and by that times the noise on the set */
} la_weighing;

la_status la_weigh(const la_mixture *mixture, const la_weighing *weighing, bool vector);
