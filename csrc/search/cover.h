/* Cyclic symmetry for a lifted code that is punctured or shortened in part of a block.
 *
 * Its *cover* has the same graph, with each partly punctured block wholly punctured and each partly
 * shortened block not shortened. Every set of the code is a set of the cover, and no larger there.
 * So a walk of the cover that offers every completion meets a shift of each. The shifts that fit the
 * code then pass its own filters, and so count just as in a walk of the code itself. */
#pragma once

#include "search/walker.h"

/* `cover` offers a set. Whether that, turned by `shift`, is one that a walk of `code` would find.
 * If so, `code` holds its size, its transmitted members and its number of open checks. */
bool la_fits_when_shifted(la_walker *cover, la_walker *code, int32_t shift, int32_t lift);

/* Starts a walk of the cover for the sets that `walk` asks of the code. */
void la_begin_covering(la_walker *cover, la_walker *code, const la_walk *walk);
