/* Frames whose symbols are rows of a table, drawn by the alias method (Walker, 1977). */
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
    int32_t rows;            /* from 1 to 2^16 */
    const la_alias *columns; /* as many */
    const float *harms;      /* of each row */
} la_symbol_table;

typedef struct {
    int32_t count, symbols;
    uint16_t *rows; /* `symbols` for each frame */
    double *harms;  /* of each frame: the sum over its symbols */
} la_symbol_frames;

/* With `changes` above 0, only so many random symbols of each frame are drawn anew. */
void la_draw_symbols(const la_symbol_table *table, uint64_t seed, int32_t changes,
                     const la_symbol_frames *frames);

/* A row of the table has `width` LLRs. Each place of a frame adds its LLR to one of n sums. */
typedef struct {
    int32_t width, symbols, n;
    const float *llrs;
    const int32_t *sums; /* `width` for each symbol */
} la_symbol_layout;

/* Writes the n sums for each of `count` frames. */
void la_sum_llrs(const la_symbol_layout *layout, int32_t count, const uint16_t *rows, float *sums);
