/* Stopping patterns of a punctured code, each met once.
 *
 * Of all the punctured bits that complete a pattern there is a largest set: what peeling leaves.
 * The search reads "member" as "in that set" and "ruled out" as "not in it", so only one leaf agrees
 * with a pattern. It never adds a punctured bit that no open check asks for. */
#include <string.h>

#include "search/walker.h"

/* The members are a stopping set, so peeling leaves them all. */
int32_t la_punctured_left(la_walker *walker) {
    const la_layout *layout = walker->layout;
    int32_t *erased = walker->crowd, count = walker->member_count;
    memcpy(erased, walker->members, (size_t)count * sizeof *erased);
    for (const int32_t *v = layout->punctured; v < layout->punctured + layout->punctured_count; v++)
        if (!walker->is_member[*v]) erased[count++] = *v;
    count = la_peel(&walker->peeler, erased, count);
    for (int32_t i = walker->member_count; i < count; i++)
        if (!la_is_free(walker, erased[i])) return -1;
    return count - walker->member_count;
}
