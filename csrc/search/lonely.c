/* What a lonely check costs its candidate, by lists and by bitsets. Both give the same numbers.
 *
 * If no outside variable on the check lies on more than t lonely checks, the check is charged 1/t.
 * No outside variable then pays more than itself in all, so the charges never exceed the truth. From
 * t = 4 on, the greatest degree on the check stands in for t. A punctured variable pays nothing. */
#include "search/walker.h"

static const int32_t shares[] = {LA_UNIT, LA_UNIT, LA_UNIT / 2, LA_UNIT / 3};

LA_INLINE void charge_by_lists(la_walker *walker, int32_t lonely_count, int32_t width) {
    const la_layout *layout = walker->layout;
    const la_arm *lonely = walker->arms, *end = lonely + lonely_count;
    const int32_t *price = walker->price;
    int32_t *restrict crowd = walker->crowd, *restrict cost = walker->cost;

    /* Counts start at 0, far below it for all but outside variables, and at LA_UNIT if punctured. */
    for (const la_arm *arm = lonely; arm < end; arm++) {
        la_row row = la_row_of(layout, (int32_t)arm->check, width);
        const uint32_t *slots = layout->slots + row.start;
        for (int32_t i = 0; i < row.length; i++) crowd[slots[i]] = LA_UNIT - price[slots[i]];
        crowd[arm->variable] = -LA_BLOCKED;
    }
    for (const la_arm *arm = lonely; arm < end; arm++) {
        la_row row = la_row_of(layout, (int32_t)arm->check, width);
        const uint32_t *slots = layout->slots + row.start;
        for (int32_t i = 0; i < row.length; i++) crowd[slots[i]]++;
    }
    for (const la_arm *arm = lonely; arm < end; arm++) {
        la_row row = la_row_of(layout, (int32_t)arm->check, width);
        const uint32_t *slots = layout->slots + row.start;
        int32_t most = 0;
        for (int32_t i = 0; i < row.length; i++)
            most = crowd[slots[i]] > most ? crowd[slots[i]] : most;
        cost[arm->variable] += most < 4 ? shares[most] : layout->least_share[arm->check] * (most <= LA_UNIT);
    }
}

void la_charge_lonely(la_walker *walker, int32_t lonely_count) {
    LA_BY_WIDTH(walker->layout, charge_by_lists, walker, lonely_count);
}

#if LA_X86
#include <immintrin.h>

enum { MAX_LANES = LA_BITSET_MAX_N / 256 };

LA_AVX2 LA_INLINE int32_t misses(const __m256i *row, const __m256i *mask, int32_t lanes) {
    __m256i common = row[0] & mask[0];
    for (int32_t w = 1; w < lanes; w++) common |= row[w] & mask[w];
    return _mm256_testz_si256(common, common);
}

/* `two`, `three` and `four` hold the outside variables on at least so many lonely checks. */
LA_AVX2 LA_INLINE void charge(la_walker *walker, int32_t lonely_count, int32_t lanes, bool deep) {
    const la_layout *layout = walker->layout;
    const __m256i *bits = (const __m256i *)layout->bits;
    const la_arm *lonely = walker->arms;
    int32_t *restrict cost = walker->cost;
    __m256i one[MAX_LANES], two[MAX_LANES], three[MAX_LANES], four[MAX_LANES], inside[MAX_LANES];
    for (int32_t w = 0; w < lanes; w++)
        one[w] = two[w] = three[w] = four[w] = inside[w] = _mm256_setzero_si256();

    for (int32_t i = 0; i < lonely_count; i++) {
        const __m256i *row = bits + (size_t)lonely[i].check * (size_t)lanes;
        for (int32_t w = 0; w < lanes; w++) {
            if (deep) four[w] |= three[w] & row[w];
            three[w] |= two[w] & row[w];
            two[w] |= one[w] & row[w];
            one[w] |= row[w];
        }
    }
    for (int32_t j = 0; j < walker->open_count; j++)
        for (int32_t w = 0; w < lanes; w++) inside[w] |= bits[walker->open[j] * lanes + w];
    for (int32_t w = 0; w < lanes; w++) {
        __m256i outside = ~inside[w] & _mm256_loadu_si256((const __m256i *)walker->free_bits + w);
        two[w] &= outside, three[w] &= outside, four[w] &= outside;
    }
    for (int32_t i = 0; i < lonely_count; i++) {
        const __m256i *row = bits + (size_t)lonely[i].check * (size_t)lanes;
        int32_t share = shares[3 - misses(row, two, lanes) - misses(row, three, lanes)];
        if (deep && !misses(row, four, lanes)) share = layout->least_share[lonely[i].check];
        cost[lonely[i].variable] += share;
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
