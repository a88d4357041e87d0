/* What makes one code better than another: which sets are listed, and the value that they give.
 * csrc/evaluate/evaluator.h applies it to one candidate after another. */
#pragma once

#include "failure.h"
#include "search.h"

enum { LA_MAX_FAMILIES = 17, LA_MAX_EDITS = 64, LA_MAX_LISTED = 1000000, LA_NOT_REACHED = -1 };

/* A value for one list of each family, lower being better; each set stands for its orbit. NaN gives
 * up. Called from several threads at once, also for candidates that are then thrown away. */
typedef double (*la_judge)(void *context, const la_set_array *lists, const int32_t *exhausted_to);

typedef struct {
    la_family family;
    int32_t offset;      /* a set's level is its size plus this */
    int32_t least, most; /* the list reaches a size between these */
} la_range;

/* With `failures`, a code's value is log10 of the sum of its sets' failure chances, up to each
 * range's `most`. With neither that nor a judge, it is scale * log10(sum of eps^level), over the
 * sets of least level or, if `terms` > 1, over that many sets of least level. */
typedef struct {
    int32_t families;
    la_range range[LA_MAX_FAMILIES];
    bool by_level;  /* every list reaches the least level of them all */
    int32_t window; /* otherwise it reaches this far past its own distance */
    int32_t terms;
    double eps, scale;
    int32_t lookahead; /* the energy counts this many levels past the highest reached */
    double ratio;      /* and each level weighs this many times the next */
    la_judge judge;
    void *context; /* for the judge */
    const la_failure_model *failures; /* borrowed */
} la_objective;

/* Besides its graph and its lists, all that the evaluation of a code's children needs. */
typedef struct {
    int32_t aim; /* the highest level among it and its ancestors; `by_level`, its own */
    int32_t exhausted_to[LA_MAX_FAMILIES];
    double value;
} la_standing;

typedef void (*la_receive_set)(void *context, const int32_t *members);

/* One size of one family. The caller sets the first three to caps, and gets what was used. */
typedef struct {
    uint64_t work, iterations; /* of the search, as in la_query, and of the decoder */
    int64_t orbits;
    double chance; /* the sum over all the sets */
    la_receive_set harmful; /* unless NULL, gets one set of each orbit whose chance is above 0 */
    void *context;          /* for `harmful` */
} la_class_survey;

/* Lists the sets of one size and finds their failure chances, or ends with LA_FULL at a cap.
 * `lift` and `girth` are as in la_query. */
la_status la_survey_class(const la_graph *graph, const uint8_t *roles, int32_t lift, int32_t girth,
                          la_family family, int32_t size, const la_failure_model *model,
                          la_class_survey *survey, const la_stop *stop);
