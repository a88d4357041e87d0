/* A candidate's lists: the parent's sets that the move leaves alone, and searches for the rest.
 *
 * Counts only grow as searches go on, so every size limit derived from them only falls, and the
 * final limits, lists and verdict do not depend on the order in which sets are found. */
#include <math.h>

#include "evaluate/evaluator.h"

/* Most moves make a set well below the distance, which a cheap search finds. */
enum { FIRST_BELOW_AIM = 6, SIZE_STEP = 2 };
enum { NO_LEVEL = 1 << 20 };

typedef int64_t spectrum[LA_MAX_FAMILIES][LA_MAX_SIZE + 1];

typedef struct {
    la_evaluator *evaluator;
    const la_objective *objective;
    la_evaluation *result;
    spectrum counts, kept;         /* of the sets known so far, and of those that the parent had */
    spectrum aside;                /* of those that la_is_set_aside leaves out of `counts` */
    int32_t done[LA_MAX_FAMILIES]; /* each list is whole up to here */
    double threshold;
    bool lost;
    int32_t family, limit; /* of the search under way */
} trial;

/* The least size by which the family has this many sets, or NO_LEVEL. */
static int32_t size_reaching(const trial *t, int32_t f, int64_t sets) {
    for (int32_t size = 0; size <= t->objective->range[f].most; size++)
        if ((sets -= t->counts[f][size]) <= 0) return size;
    return NO_LEVEL;
}

static int32_t least_level(const trial *t) {
    int32_t level = NO_LEVEL;
    for (int32_t f = 0; f < t->objective->families; f++)
        level = la_least(level, size_reaching(t, f, 1) + t->objective->range[f].offset);
    return level;
}

static double energy(const trial *t, spectrum counts) {
    double sum = 0;
    for (int32_t f = 0; f < t->objective->families; f++)
        for (int32_t size = 0; size <= t->evaluator->parent.exhausted_to[f]; size++)
            sum += t->evaluator->weights[f][size] * (double)counts[f][size];
    return sum;
}

/* Whether the verdict still hangs on the sets of the parent's levels. */
static bool is_open(const trial *t) {
    return !t->lost && !t->objective->judge && !t->objective->by_level;
}

/* How far a family's list must reach, for all that is known so far. */
static int32_t reach(const trial *t, int32_t f) {
    const la_objective *objective = t->objective;
    const la_range *range = objective->range + f;
    int32_t lookahead = objective->lookahead;
    int32_t size = objective->by_level ? least_level(t) + lookahead - range->offset
                                       : size_reaching(t, f, objective->terms) + objective->window;
    if (is_open(t)) {
        int32_t aim = la_most(t->evaluator->parent.aim, least_level(t));
        size = la_most(size, aim + lookahead - range->offset);
    }
    return la_least(la_most(size, range->least), range->most);
}

/* A verdict needs the lists as far as the parent's, unless it is clear already. */
static int32_t goal(const trial *t, int32_t f) {
    return la_most(reach(t, f), is_open(t) ? t->evaluator->parent.exhausted_to[f] : -1);
}

static int32_t visit(void *context, const int32_t *set, int32_t size, int32_t shifts) {
    trial *t = context;
    int32_t f = t->family;
    if (size > t->limit) return t->limit;
    la_orbits *found = t->evaluator->found + f;
    la_orbits_add(found, set, size, shifts, NAN);
    if (la_orbits_failed(found) || la_orbits_count(found) > LA_MAX_LISTED) return -1;
    (la_is_set_aside(t->evaluator, set, size) ? t->aside : t->counts)[f][size] += shifts;
    t->lost = t->lost || (is_open(t) && energy(t, t->counts) > t->threshold);
    return t->limit = la_least(t->limit, goal(t, f));
}

/* The size limit of a family's next search. Up to the parent's size limit a search is rooted at the
 * move, and most candidates lose by a small set. So the limits climb in steps to `top`, the size
 * that has the chain's best level, and a survivor then leaps to that limit. Past that a search
 * takes the whole graph and may well be the last, so it goes one size at a time. */
static int32_t next_limit(const trial *t, int32_t f) {
    const la_standing *parent = &t->evaluator->parent;
    int32_t done = t->done[f], last = la_least(goal(t, f), parent->exhausted_to[f]);
    if (done >= last) return done + 1;
    int32_t top = la_least(last, parent->aim - t->objective->range[f].offset);
    if (done >= top) return last;
    int32_t limit = top - FIRST_BELOW_AIM;
    while (limit <= done) limit += SIZE_STEP;
    return la_least(limit, top);
}

static la_status search_further(trial *t, int32_t f) {
    t->family = f;
    t->limit = next_limit(t, f);
    assert(t->done[f] < t->limit && t->limit <= t->objective->range[f].most);
    la_status status =
        la_search_candidate(t->evaluator, t->result, f, t->done[f], t->limit, visit, t);
    if (status == LA_DONE) t->done[f] = la_most(t->done[f], t->limit);
    return status;
}

/* Searches level by level across the families, since any of them may lose the candidate cheaply. */
static la_status search_all(trial *t) {
    for (;;) {
        int32_t next = -1, level = NO_LEVEL;
        for (int32_t f = 0; f < t->objective->families; f++) {
            if (t->done[f] >= goal(t, f)) continue;
            int32_t at = next_limit(t, f) + t->objective->range[f].offset;
            if (at < level) level = at, next = f;
        }
        if (next < 0) return LA_DONE;
        la_status status = search_further(t, next);
        if (status != LA_DONE) return status;
    }
}

static void inherit(trial *t, double allowance) {
    la_evaluator *evaluator = t->evaluator;
    spectrum parent = {{0}};
    for (int32_t f = 0; f < t->objective->families; f++) {
        bool same = !evaluator->move->count;
        t->done[f] = same ? evaluator->parent.exhausted_to[f] : -1;
        la_orbits_clear(evaluator->found + f);
        if (same) la_orbits_extend(evaluator->found + f, evaluator->lists + f);
        for (la_orbit o = la_orbits_first(evaluator->lists + f); o.left; la_orbit_next(&o)) {
            bool aside = la_is_set_aside(evaluator, o.members, *o.size);
            if (!aside) parent[f][*o.size] += *o.shifts;
            if (same ||
                (!t->result->whole && !la_orbit_touched(&o, evaluator->move, evaluator->lift)))
                (aside ? t->aside : t->counts)[f][*o.size] += *o.shifts;
        }
    }
    if (t->objective->by_level) memcpy(t->kept, t->counts, sizeof t->kept);
    t->threshold =
        t->objective->judge ? INFINITY : energy(t, parent) + allowance * evaluator->orbit;
}

static double built_in_value(const trial *t, int32_t level, double multiplicity) {
    const la_objective *objective = t->objective;
    if (level == NO_LEVEL) return -INFINITY;
    double sum = multiplicity;
    if (objective->terms > 1) {
        int64_t left = objective->terms;
        sum = 0;
        for (int32_t size = level; size <= t->done[0] && left > 0; size++) {
            int64_t taken = t->counts[0][size] < left ? t->counts[0][size] : left;
            sum += (double)taken * pow(objective->eps, size - level);
            left -= taken;
        }
    }
    return objective->scale * (log10(sum) + level * log10(objective->eps));
}

static double judged_value(const trial *t) {
    la_set_array lists[LA_MAX_FAMILIES];
    for (int32_t f = 0; f < t->objective->families; f++)
        lists[f] = la_orbits_view(t->result->lists + f);
    return t->objective->judge(t->objective->context, lists, t->result->standing.exhausted_to);
}

/* False if memory ran out. */
static bool write_lists(const trial *t) {
    la_evaluation *result = t->result;
    bool failed = false;
    for (int32_t f = 0; f < t->objective->families; f++) {
        int32_t until = result->standing.exhausted_to[f], distance = size_reaching(t, f, 1);
        result->distance[f] = distance <= until ? distance : LA_NOT_REACHED;
        result->multiplicity[f] = distance <= until ? t->counts[f][distance] : 0;
        la_orbits_clear(result->added + f);
        la_orbits_sort(result->added + f, t->evaluator->found + f, until);
        failed |= la_orbits_failed(result->added + f);
    }
    return !failed;
}

/* Past its own lists, a candidate has only the sets that it keeps. */
static bool loses_by_level(trial *t) {
    for (int32_t f = 0; f < t->objective->families; f++)
        for (int32_t size = 0; size <= t->result->standing.exhausted_to[f]; size++)
            t->kept[f][size] = t->counts[f][size];
    return energy(t, t->kept) > t->threshold;
}

static double sets_of_level(const trial *t, int32_t level) {
    double sum = 0;
    for (int32_t f = 0; f < t->objective->families; f++) {
        int32_t size = level - t->objective->range[f].offset;
        if (size >= 0 && size <= t->result->standing.exhausted_to[f])
            sum += (double)t->counts[f][size];
    }
    return sum;
}

la_status la_evaluate_by_size(la_evaluator *evaluator, double allowance, la_evaluation *result) {
    const la_objective *objective = evaluator->objective;
    la_standing *standing = &result->standing;
    trial t = {.evaluator = evaluator, .objective = objective, .result = result};
    inherit(&t, allowance);
    la_status status = search_all(&t);
    for (int32_t f = 0; f < objective->families; f++) {
        standing->exhausted_to[f] = la_least(reach(&t, f), t.done[f]);
        assert(status != LA_DONE || standing->exhausted_to[f] == reach(&t, f));
    }
    if (objective->by_level) t.lost = loses_by_level(&t);
    int32_t level = least_level(&t);
    result->level = level == NO_LEVEL ? LA_NOT_REACHED : level;
    result->tie_break = sets_of_level(&t, level);
    standing->aim =
        objective->by_level ? result->level : la_most(result->level, evaluator->parent.aim);

    /* The lists and the value hold the sets that were set aside too. Where those alone give the
     * value, the others break the tie. */
    for (int32_t f = 0; objective->by_level && f < objective->families; f++)
        for (int32_t size = 0; size <= standing->exhausted_to[f]; size++)
            t.counts[f][size] += t.aside[f][size];
    if (least_level(&t) < level) result->tie_break = log10(result->tie_break + 1) / 10 - level;
    level = least_level(&t);
    if (!write_lists(&t) || (!t.lost && !la_join_lists(evaluator, result))) return LA_NO_MEMORY;
    if (status != LA_DONE) return status;

    if (objective->judge) {
        standing->value = judged_value(&t);
        result->within = isinf(allowance) || standing->value <= evaluator->parent.value + allowance;
    } else {
        standing->value = built_in_value(&t, level, sets_of_level(&t, level));
        result->within = !t.lost;
    }
    return LA_DONE;
}
