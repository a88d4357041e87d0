/* The alias columns give each row its chance, and frames are drawn from them. */
#include "symbols.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/random.h"

#define REQUIRE(holds) ((holds) ? (void)0 : (fprintf(stderr, "line %d\n", __LINE__), exit(1)))

static void check_columns(int32_t count, la_random *random) {
    const size_t size = (size_t)count;
    double *wanted = malloc(size * sizeof *wanted), *chances = malloc(size * sizeof *chances);
    la_alias *columns = malloc(size * sizeof *columns);
    double sum = 0;
    for (int32_t i = 0; i < count; i++) sum += wanted[i] = pow(la_random_unit(random), count % 9);
    for (int32_t i = 0; i < count; i++) chances[i] = wanted[i] /= sum;
    la_alias_columns(count, chances, columns);
    for (int32_t i = 0; i < count; i++) {
        wanted[i] -= columns[i].own * 0x1p-32 / count;
        wanted[columns[i].other] -= (1 - columns[i].own * 0x1p-32) / count;
    }
    for (int32_t i = 0; i < count; i++) REQUIRE(fabs(wanted[i]) < 1e-7);
    free(wanted);
    free(chances);
    free(columns);
}

/* The table always gives row 1. Both symbols send the same bits, and one bit is not sent. */
static void check_frames(int32_t width) {
    const la_symbol_table table = {2, (la_alias[]){{0, 1}, {0, 1}}, (float[]){1, 10}};
    uint16_t rows[4] = {0};
    double harms[2] = {2, 2};
    const la_symbol_frames frames = {2, 2, rows, harms};
    la_draw_symbols(&table, 1, 1, &frames);
    REQUIRE(rows[0] + rows[1] == 1 && rows[2] + rows[3] == 1 && harms[0] == 11 && harms[1] == 11);
    la_draw_symbols(&table, 1, 0, &frames);
    REQUIRE(rows[0] && rows[1] && rows[2] && rows[3] && harms[0] == 20 && harms[1] == 20);

    const int32_t n = width + 1, bits[] = {0, width - 1, 0, 1};
    float *sums = malloc(2 * (size_t)n * sizeof *sums);
    la_sum_llrs(&(la_symbol_layout){width, 2, n, (float[]){0, 1, 2, 3}, bits}, 2, rows, sums);
    for (int32_t i = 0; i < 2 * n; i++) REQUIRE(sums[i] == (i % n < width ? 2 * (width + i % n) : 0));
    free(sums);
}

int main(void) {
    la_random random = {1};
    for (int32_t count = 1; count < 200; count++) check_columns(count, &random);
    check_frames(1);
    check_frames(2);
    return 0;
}
