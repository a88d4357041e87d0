/* The state of a message-passing decoder with a frame in each lane, and the parts that define one. */
#pragma once

#include "simulate/cells.h"
#include "simulate/worker.h"

#define MOST_LLR 0x1p20f

/* Edges in the order of graph.variables, from the first of some check on. */
typedef struct {
    const uint32_t *variables; /* the place of each in an array of vectors, in bytes */
    cells *messages;           /* from the checks */
} edges;

/* So many consecutive checks of one degree. */
typedef struct {
    int32_t checks, degree;
} batch;

STEP edges edges_after(edges row, int32_t count) {
    return (edges){row.variables + count, row.messages + count};
}

#define AT(array, bytes) (*(__typeof__(array))((char *)(array) + (bytes)))

typedef struct {
    /* These two are constants wherever the decoder is inlined. */
    format format;
    bool layered;

    la_graph graph;
    cells *channel;  /* what arrived of each variable; mostly `sums` itself, if layered */
    cells *sums;     /* the channel together with the checks' messages so far */
    cells *totals;   /* flooding: the sums at the end of the last iteration */
    edges edges;
    const uint32_t *incoming; /* flooding, on ratios: the places of each variable's messages */
    const batch *batches; /* they end with one of no checks */
    cells *scratch;  /* SCRATCH_PER_EDGE vectors for each edge that is heard and not answered */
    ints *powers;    /* layered, on ratios: the exponents of `sums` */
    cells *memory;   /* MEMORY_CELLS vectors for the decoder's own use, which begin as zeros */
    mask *sent;      /* for each variable, the lanes in which it is 1 */
    cells fresh;     /* the lanes whose frames have no messages yet */
    mask begun;      /* the same as a mask of lanes */

    /* The settings in every lane. In fixed point they are in steps, and a whole scale in 256ths. */
    cells clip, limit, offset, scale;
    bool scales;        /* whether the scale is below 1 */
    int32_t most;       /* the largest size of a message */
    bool rounds;        /* whether floats stand in for fixed point that 16 bits cannot hold */
    cells shrunk[2];    /* each size below 16, and below 32, after the scale and the offset */
    cells least_q; /* 1 - tanh(clip / 2), for sum-product */
} decoder;

enum { BATCH_EDGES = 96, SCRATCH_PER_EDGE = 2, MEMORY_CELLS = 4 };

#define EACH_EDGE(i, degree) UNROLLED(8) for (int32_t i = 0; i < (degree); i++)

/* How a decoder keeps what it believes of each variable. */
typedef struct {
    bool ratios;                                    /* or LLRs */
    bool keeps_channel;                             /* even in the layered schedule */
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
    /* Hears each edge of the checks, and sends a message on it. */
    void (*serve)(const decoder *d, edges first, batch b);
    bool unrolled; /* whether small degrees get loops of their own, which take long to compile */
    bool staged;   /* whether it hears a whole batch first. That has at most BATCH_EDGES edges or
                    * one check, and in the layered schedule its checks share no variable. */
} rule;
