#ifndef LA_SORTING_H
#define LA_SORTING_H

#include <stdint.h>

/* Into rising order. For a set's few members this is quicker than qsort. */
static inline void la_sort_short(int32_t *list, int32_t count) {
    for (int32_t i = 1; i < count; i++) {
        int32_t item = list[i], j = i;
        for (; j > 0 && list[j - 1] > item; j--) list[j] = list[j - 1];
        list[j] = item;
    }
}

#endif
