/* The graph as the search reads it. Threads share one layout. */
#pragma once

#include "common/adjacency.h"
#include "common/target.h"
#include "search.h"

/* Costs are counted in this fraction of a variable, rounded down. */
enum { LA_UNIT = 120 };

/* Arms are copied this many at a time, so arrays of them end in as many spare ones. */
enum { LA_ARM_BURST = 6 };

enum { LA_MIN_WIDTH = 5, LA_MAX_WIDTH = 8 };

/* Past these sizes a row of bits is slower than a list of its variables. */
enum { LA_BITSET_MAX_N = 1536, LA_BITSET_MAX_M = 8192 };

typedef struct {
    uint32_t check, variable;
} la_arm;

/* The edges of one variable of a row, less its edge to that row. */
typedef struct {
    int32_t start, count;
} la_arm_span;

typedef struct {
    int32_t start, length;
} la_row;

typedef struct {
    const la_graph *graph;
    uint8_t *roles;
    uint8_t *price;   /* LA_UNIT, or 0 for a punctured variable */
    uint32_t *weight; /* a guess at the relative size of the subtree that a variable starts */
    int32_t punctured_count, *punctured;
    int32_t min_variable_degree, max_variable_degree; /* the least leaves out shortened ones */
    int32_t odd_degrees;                              /* how many variables have one */

    /* Short rows of nearly equal degree are padded to `width` with the dummy variable n, which is
     * never free, so that their loops can be unrolled. `width` is 0 for other graphs. */
    int32_t width;
    bool long_rows; /* on average */
    la_row *rows;
    uint32_t *slots;      /* each row's variables */
    la_arm_span *spans;   /* beside `slots` */
    la_arm *arms;         /* each variable's edges twice over, so that every span is contiguous */
    int32_t *lenders;     /* beside graph->checks: each variable's, by rising row_load */
    int32_t *row_load;    /* a guess at what borrowing from each check costs */
    uint8_t *least_share; /* LA_UNIT / the greatest variable degree on each check */

    int32_t lanes;  /* 256-bit lanes in a row of `bits`; 0 if the vector path is not in use */
    uint64_t *bits; /* each row's variables as a bitset */
} la_layout;

bool la_layout_init(la_layout *layout, const la_graph *graph, const uint8_t *roles, bool vector);
void la_layout_release(la_layout *layout);

/* Catches up with edits that the graph has had. */
void la_layout_update(la_layout *layout, const la_edit *edits, int32_t count);

/* `width` is layout->width, as a constant where speed matters. */
LA_INLINE la_row la_row_of(const la_layout *layout, int32_t c, int32_t width) {
    return width ? (la_row){c * width, width} : layout->rows[c];
}

/* Calls function(arguments..., width) with layout->width as a constant. */
#define LA_BY_WIDTH(layout, function, ...)                                                         \
    ((layout)->width == 5   ? function(__VA_ARGS__, 5)                                             \
     : (layout)->width == 6 ? function(__VA_ARGS__, 6)                                             \
     : (layout)->width == 7 ? function(__VA_ARGS__, 7)                                             \
     : (layout)->width == 8 ? function(__VA_ARGS__, 8)                                             \
                            : function(__VA_ARGS__, 0))
