/* The state of a message-passing decoder with a frame in each lane, and the parts that define one. */
#pragma once

#include "simulate/cells.h"
#include "simulate/worker.h"

#define MOST_LLR 0x1p20f

/* Places in bytes, among the messages: of an edge's own, and past the last of its variable. */
typedef struct {
    uint32_t own, end;
} span;

/* Edges in the order of graph.variables, from the first of some check on. */
typedef struct {
    const uint32_t *variables; /* the place of each in an array of vectors, in bytes */
    cells *messages;           /* from the checks */
    const span *spans;         /* only if the decoder is `by_variable` */
} edges;

#define AT(array, bytes) (*(__typeof__(array))((char *)(array) + (bytes)))

typedef struct {
    /* These three are constants wherever the decoder is inlined. */
    format format;
    bool layered;
    bool by_variable; /* whether the messages of each variable stand together, for summing */

    la_graph graph;
    cells *channel;  /* what arrived of each variable */
    cells *sums;     /* the channel together with the checks' messages of this iteration so far */
    cells *totals;   /* flooding: the sums at the end of the last iteration */
    edges edges;
    const int32_t *run_ends; /* for each check, the next one that has another degree */
    cells *scratch;  /* SCRATCH_PER_EDGE vectors for each edge of a check */
    ints *powers;    /* layered, on likelihood ratios: the exponents of `sums` */
    cells *memory;   /* MEMORY_CELLS vectors for the decoder's own use, which begin as zeros */
    mask *sent;      /* for each variable, the lanes in which it is 1 */
    cells fresh;     /* the lanes whose frames have no messages yet */
    mask begun;      /* the same as a mask of lanes */

    /* The settings in every lane. In fixed point they are in steps, and a whole scale in 256ths. */
    cells clip, limit, offset, scale;
    bool scales, small; /* whether the scale is below 1; whether messages are below 16 steps */
    bool rounds;        /* whether floats stand in for fixed point that 16 bits cannot hold */
    cells shrunk;       /* for such bytes, each size after the scale and the offset */
    cells least_q; /* 1 - tanh(clip / 2), for sum-product */
} decoder;

enum { SCRATCH_PER_EDGE = 3, MEMORY_CELLS = 4 };

STEP cells *message_on(const decoder *d, edges row, int32_t i) {
    return d->by_variable ? &AT(d->edges.messages, row.spans[i].own) : row.messages + i;
}

#if NATIVE_BITS && defined(NDEBUG)
#define EACH_EDGE(i, degree) LA_UNROLL(8) for (int32_t i = 0; i < (degree); i++)
#else
#define EACH_EDGE(i, degree) for (int32_t i = 0; i < (degree); i++)
#endif

/* How a decoder keeps what it believes of each variable. */
typedef struct {
    bool ratios;                                    /* or LLRs */
    float (*strength)(double crossover);            /* the LLR of a +1 from the BSC */
    void (*begin)(const decoder *d);                /* before each iteration */
    void (*finish)(const decoder *d);               /* after each, or NULL */
    mask (*wrong)(const decoder *d, int32_t v);     /* the lanes that then decide wrongly */
    floats (*llr)(const decoder *d, int32_t v);     /* in floating point */
} beliefs;

/* A decoder. It is passed as a constant, so that the compiler inlines its parts. */
typedef struct {
    format format;
    beliefs beliefs;
    /* In floating point, what the channel says, from an LLR that is positive for the bit sent. */
    floats (*arrival)(floats llr, flags sent);
    /* Hears each edge of a check, and sends a message on it. */
    void (*check)(const decoder *d, edges row, int32_t degree, cells *scratch);
    bool unrolled; /* whether small degrees get loops of their own, which take long to compile */
} rule;
