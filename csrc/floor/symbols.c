#include "symbols.h"

#include <string.h>

#include "common/random.h"

static int32_t next_light(const double *heights, int32_t count, int32_t i) {
    while (i < count && heights[i] >= 1) i++;
    return i;
}

static int32_t next_heavy(const double *heights, int32_t count, int32_t i) {
    while (i < count && heights[i] < 1) i++;
    return i;
}

/* Each light column is filled up to the height 1 from a heavy one, which may become light by that.
 * If the scan for light columns has passed it already, it is filled next. */
void la_alias_columns(int32_t count, double *chances, la_alias *columns) {
    double *heights = chances;
    for (int32_t i = 0; i < count; i++) heights[i] *= count, columns[i] = (la_alias){0, i};
    int32_t scan = next_light(heights, count, 0), heavy = next_heavy(heights, count, 0);
    for (int32_t light = scan; light < count && heavy < count;) {
        const int32_t giver = heavy;
        columns[light] = (la_alias){(uint32_t)(heights[light] * 0x1p32), giver};
        heights[giver] = heights[giver] - 1 + heights[light];
        if (heights[giver] < 1) heavy = next_heavy(heights, count, giver + 1);
        if (heights[giver] < 1 && giver < scan) light = giver;
        else light = scan = next_light(heights, count, scan + 1);
    }
}

/* The upper half of the bits chooses the column, and the lower half one of its two rows. A mask
 * does that, since a branch could not be predicted. */
static inline int32_t draw_row(const la_alias *columns, int32_t rows, la_random *random) {
    const uint64_t bits = la_random_bits(random);
    const int32_t own = (int32_t)((bits >> 32) * (uint64_t)rows >> 32);
    const la_alias column = columns[own];
    const int32_t is_own = -(int32_t)((uint32_t)bits < column.own);
    return (own & is_own) | (column.other & ~is_own);
}

void la_draw_symbols(const la_symbol_table *table, uint64_t seed, int32_t changes,
                     const la_symbol_frames *frames) {
    const la_symbol_table t = *table;
    const int32_t symbols = frames->symbols;
    for (int32_t frame = 0; frame < frames->count; frame++) {
        la_random random = la_random_stream(seed, (uint64_t)frame);
        uint16_t *rows = frames->rows + (size_t)frame * (size_t)symbols;
        double harm = changes ? frames->harms[frame] : 0;
        for (int32_t i = 0; !changes && i < symbols; i++) {
            rows[i] = (uint16_t)draw_row(t.columns, t.rows, &random);
            harm += t.harms[rows[i]];
        }
        for (int32_t change = 0; change < changes; change++) {
            uint16_t *row = rows + la_random_below(&random, symbols);
            harm -= t.harms[*row];
            *row = (uint16_t)draw_row(t.columns, t.rows, &random);
            harm += t.harms[*row];
        }
        frames->harms[frame] = harm;
    }
}

static inline void add_llrs(la_symbol_layout layout, int32_t width, const uint16_t *rows, float *sums) {
    for (int32_t symbol = 0; symbol < layout.symbols; symbol++)
        for (int32_t place = 0; place < width; place++)
            sums[layout.sums[symbol * width + place]] += layout.llrs[rows[symbol] * width + place];
}

void la_sum_llrs(const la_symbol_layout *layout, int32_t count, const uint16_t *rows, float *sums) {
    for (int32_t frame = 0; frame < count; frame++, rows += layout->symbols, sums += layout->n) {
        memset(sums, 0, (size_t)layout->n * sizeof *sums);
        if (layout->width == 1) add_llrs(*layout, 1, rows, sums); /* without the inner loop */
        else add_llrs(*layout, layout->width, rows, sums);
    }
}
