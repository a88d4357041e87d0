/* Frames whose symbols are drawn from a table, by the alias method (Walker, 1977). */
#pragma once

#include <stdint.h>

/* A column is drawn evenly. It gives its own row with the chance own / 2^32, or else `other`. */
typedef struct {
    uint32_t own;
    int32_t other;
} la_alias;

/* Makes the `count` columns from as many chances, which add up to 1 and are overwritten. */
void la_alias_columns(int32_t count, double *chances, la_alias *columns);

typedef struct {
    int32_t rows, width;     /* of the table; each at least 1 */
    const float *llrs;       /* `width` for each row */
    const la_alias *columns; /* `rows` for each distribution */
    int32_t symbols;         /* in a frame */
    const int32_t *kinds;    /* the distribution of each symbol, counted from the frame's first */
} la_symbol_table;

/* Writes the LLRs of `count` frames. `firsts` has the first distribution of each. */
void la_draw_symbols(const la_symbol_table *table, uint64_t seed, int32_t count,
                     const int32_t *firsts, float *llrs);
