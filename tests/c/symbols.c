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

/* The first distribution always gives row 0, and the second row 1. */
static void check_frames(int32_t width) {
    const la_alias columns[] = {{0, 0}, {0, 0}, {0, 1}, {0, 1}, {0, 0}, {0, 0}};
    const la_symbol_table table = {2, width, (float[]){0, 1, 2, 3}, columns, 2, (int32_t[]){0, 1}};
    float *llrs = malloc(4 * (size_t)width * sizeof *llrs);
    la_draw_symbols(&table, 1, 2, (int32_t[]){0, 1}, llrs);
    const int32_t rows[] = {0, 1, 1, 0};
    for (int32_t i = 0; i < 4 * width; i++)
        REQUIRE(llrs[i] == (float)(rows[i / width] * width + i % width));
    free(llrs);
}

int main(void) {
    la_random random = {1};
    for (int32_t count = 1; count < 200; count++) check_columns(count, &random);
    check_frames(1);
    check_frames(2);
    return 0;
}
