/* What a lonely check costs its candidate, by lists and by bitsets. Both give the same numbers.
 *
 * If no outside variable on the check lies on more than t lonely checks, the check is charged 1/t.
 * No outside variable then pays more than itself in all, so the charges never exceed the truth. From
 * t = 4 on, the greatest degree on the check stands in for t. A punctured variable pays nothing. */
#include "search/walker.h"

LA_INLINE int32_t share_of(const la_layout *layout, int32_t c, int32_t crowd) {
    static const int32_t shares[] = {LA_UNIT, LA_UNIT, LA_UNIT / 2, LA_UNIT / 3, 0};
    return shares[crowd] + (layout->least_share[c] & -(crowd >> 2));
}

void la_charge_lonely(la_walker *walker, int32_t lonely_count) {
    const la_layout *layout = walker->layout;
    const la_arm *lonely = walker->arms;
    const int32_t *slots = layout->slots;
    la_variable *variables = walker->variables;
    int32_t *restrict crowd = walker->crowd;

    /* Counts start at 0, far below it for all but outside variables, and at LA_UNIT if punctured. */
    for (int32_t i = 0; i < lonely_count; i++) {
        la_row row = layout->rows[lonely[i].check];
        for (int32_t slot = row.start; slot < row.start + row.length; slot++)
            crowd[slots[slot]] = LA_UNIT - variables[slots[slot]].price;
        crowd[lonely[i].variable] = -LA_BLOCKED;
    }
    for (int32_t i = 0; i < lonely_count; i++) {
        la_row row = layout->rows[lonely[i].check];
        for (int32_t slot = row.start; slot < row.start + row.length; slot++) crowd[slots[slot]]++;
    }
    for (int32_t i = 0; i < lonely_count; i++) {
        la_row row = layout->rows[lonely[i].check];
        int32_t most = 0;
        for (int32_t slot = row.start; slot < row.start + row.length; slot++)
            most = crowd[slots[slot]] > most ? crowd[slots[slot]] : most;
        if (most <= LA_UNIT)
            variables[lonely[i].variable].cost +=
                share_of(layout, lonely[i].check, most < 4 ? most : 4);
    }
}

#if LA_X86
#include <immintrin.h>

enum { MAX_LANES = LA_BITSET_MAX_N / 256 };

LA_AVX2 LA_INLINE int32_t meets(const __m256i *row, const __m256i *mask, int32_t lanes) {
    __m256i common = row[0] & mask[0];
    for (int32_t w = 1; w < lanes; w++) common |= row[w] & mask[w];
    return !_mm256_testz_si256(common, common);
}

/* `two`, `three` and `four` hold the outside variables on at least so many lonely checks. */
LA_AVX2 LA_INLINE void charge(la_walker *walker, int32_t lonely_count, int32_t lanes, bool deep) {
    const la_layout *layout = walker->layout;
    const __m256i *bits = (const __m256i *)layout->bits;
    const la_arm *lonely = walker->arms;
    __m256i one[MAX_LANES], two[MAX_LANES], three[MAX_LANES], four[MAX_LANES], inside[MAX_LANES];
    for (int32_t w = 0; w < lanes; w++)
        one[w] = two[w] = three[w] = four[w] = inside[w] = _mm256_setzero_si256();

    for (int32_t i = 0; i < lonely_count; i++) {
        const __m256i *row = bits + lonely[i].check * lanes;
        for (int32_t w = 0; w < lanes; w++) {
            if (deep) four[w] |= three[w] & row[w];
            three[w] |= two[w] & row[w];
            two[w] |= one[w] & row[w];
            one[w] |= row[w];
        }
    }
    for (int32_t j = 0; j < walker->live_count; j++)
        for (int32_t w = 0; w < lanes; w++) inside[w] |= bits[walker->open[j] * lanes + w];
    for (int32_t w = 0; w < lanes; w++) {
        __m256i outside = ~inside[w] & _mm256_loadu_si256((const __m256i *)walker->free_bits + w);
        two[w] &= outside, three[w] &= outside, four[w] &= outside;
    }
    for (int32_t i = 0; i < lonely_count; i++) {
        const __m256i *row = bits + lonely[i].check * lanes;
        int32_t crowd = 1 + meets(row, two, lanes) + meets(row, three, lanes);
        if (deep) crowd += meets(row, four, lanes);
        walker->variables[lonely[i].variable].cost += share_of(layout, lonely[i].check, crowd);
    }
}

LA_AVX2 LA_INLINE void charge_in(la_walker *walker, int32_t lonely_count, int32_t lanes) {
    if (walker->layout->max_variable_degree > 3)
        charge(walker, lonely_count, lanes, true);
    else
        charge(walker, lonely_count, lanes, false);
}

/* A constant number of lanes lets the compiler keep the masks in registers. */
LA_AVX2 void la_charge_lonely_avx2(la_walker *walker, int32_t lonely_count) {
    switch (walker->layout->lanes) {
    case 1: charge_in(walker, lonely_count, 1); break;
    case 2: charge_in(walker, lonely_count, 2); break;
    case 3: charge_in(walker, lonely_count, 3); break;
    case 4: charge_in(walker, lonely_count, 4); break;
    case 5: charge_in(walker, lonely_count, 5); break;
    default: charge_in(walker, lonely_count, MAX_LANES);
    }
}
#endif
