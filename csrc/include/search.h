/* One thread's depth-first search for the small sets of a family. */
#pragma once

#include "control.h"
#include "family.h"
#include "graph.h"

/* A search that would need more punctured bits than this in one set ends with LA_FULL. */
enum { LA_MAX_SIZE = 64, LA_MAX_PUNCTURED_MEMBERS = 2048 };

/* What a variable is to a search; passed as one byte for each variable. */
enum { LA_TRANSMITTED, LA_PUNCTURED, LA_SHORTENED };

/* Writes the roles of the symmetric code that csrc/search/cover.h describes. Returns whether they
 * differ from `roles`, and by so little that a search of that code is likely to be the quicker. */
bool la_cover_roles(const la_graph *graph, const uint8_t *roles, int32_t lift, uint8_t *cover);

typedef struct la_search la_search;

/* Borrows `graph`; copies `roles` (NULL: all transmitted). NULL if memory ran out. If the graph has a
 * `lift` above 1 that the roles break, la_search_covers says whether queries take that lift or 1. */
la_search *la_search_new(la_graph *graph, const uint8_t *roles, int32_t lift, bool vector);
bool la_search_covers(const la_search *search);
void la_search_free(la_search *search);

/* la_graph_edit on the borrowed graph, which must not be edited in any other way. */
void la_search_edit(la_search *search, const la_edit *edits, int32_t count);

/* Receives a set's transmitted variables in rising order, and how many distinct cyclic shifts it
 * has. Returns the size limit from now on, which may fall but never rise; below 0 ends the search. */
typedef int32_t (*la_visit)(void *context, const int32_t *set, int32_t size, int32_t shifts);

typedef struct {
    la_family family;
    int32_t min_size, max_size;
    int32_t lift;          /* blocks of `lift` variables are cyclic orbits; 1 for none */
    const int32_t *blocks; /* only sets that meet one of these distinct blocks; NULL for all */
    int32_t block_count;
    int32_t girth;  /* no cycle has fewer variables; 0 if that is not known */
    uint64_t *work; /* NULL, or a cap on the members of all nodes together; gets their number */
    la_visit visit;
    void *context;
    const la_stop *stop; /* may be NULL */
} la_query;

/* Visits every orbit of the sets from min_size to the final size limit once, by its
 * lexicographically least shift, in no fixed order. The variables of a block must have one role;
 * or else the search covers, and visits each set as an orbit of its own. `blocks` must be NULL if
 * one of them has a punctured variable. */
la_status la_search_run(la_search *search, const la_query *query);
