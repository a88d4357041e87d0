/* Decoders that pass on signs. A check's vote weighs 1, and a bit passes on the sign of its other
 * checks' votes together with what arrived. A punctured bit with a tie passes on nothing.
 *
 * In the majority decoder, what arrived weighs 1.5. Gallager B chooses that weight in each
 * iteration, as the ratio of the LLR of what arrived to the LLR of a vote. It estimates both from
 * the share of checks that hold, so it needs to know nothing of the channel. */
#ifdef LA_AS_ROW
{{"gallager-b", .scaled = false}, gallager_b},
{{"majority", .scaled = false}, majority},
#else

/* What Gallager B keeps of each frame. A check's parity is 1 if its inputs satisfy it, -1 if they
 * do not, and 0 if one of them is silent. */
typedef struct {
    floats parities, heard; /* over the checks: the sum of the parities, and of their sizes */
    floats arrived;         /* half the LLR of a sign from the channel */
    floats weight;
} ballot;

_Static_assert(sizeof(ballot) <= MEMORY_CELLS * sizeof(cells), "a ballot fits a decoder's memory");

/* For the multiples of 1/2 that occur here. */
KERNEL floats vote_of(floats x) { return clip(x + x, 1); }

KERNEL void count_parity(ballot *b, floats parity) {
    b->parities += parity, b->heard += magnitude(parity);
}

KERNEL void vote(const decoder *d, edges row, int32_t degree, cells *replies) {
    floats silent = all(0);
    flags signs = {0};
    for (int32_t i = 0; i < degree; i++) {
        replies[i] = reply_on(d, row, i);
        signs ^= (flags)replies[i];
        silent += 1.f - magnitude(vote_of((floats)replies[i]));
    }
    for (int32_t i = 0; i < degree; i++) {
        floats heard = larger(2.f - silent - magnitude(vote_of((floats)replies[i])), all(0));
        send_on(d, row, i, replies[i], (cells)negate_if(signs, heard));
    }
    count_parity((ballot *)d->memory, negate_if(signs, larger(1.f - silent, all(0))));
}

KERNEL void serve_votes(const decoder *d, edges first, batch b) {
    for (int32_t c = 0; c < b.checks; c++) vote(d, edges_after(first, c * b.degree), b.degree, d->scratch);
}

KERNEL floats sign_arrival(floats llr, flags sent) {
    (void)sent;
    return negate_if((flags)llr, pick(below(all(0), magnitude(llr)), all(1.5f), all(0)));
}

KERNEL double mean_check_degree(const decoder *d) {
    return fmax((double)d->graph.check_start[d->graph.m] / d->graph.m, 2);
}

/* If each input is wrong with the chance p, a check of degree k has the mean parity (1 - 2p)^k, and
 * the product of so many inputs has the LLR 2 artanh((1 - 2p)^inputs). Returns half of that. */
KERNEL float half_llr(const decoder *d, uint32_t lane, double inputs) {
    const ballot *b = (ballot *)d->memory;
    const double mean = fmax(b->parities[lane], 1) / (b->heard[lane] + 2.);
    return (float)atanh(pow(mean, inputs / mean_check_degree(d)));
}

/* Chooses the weight in these lanes, and begins a new count. However high the weight is, a bit of
 * degree 3 or more yields if all its other checks disagree with it. */
KERNEL void reweigh(const decoder *d, mask lanes) {
    ballot *b = (ballot *)d->memory;
    EACH_LANE(lane, lanes)
        b->weight[lane] = floorf(b->arrived[lane] / half_llr(d, lane, mean_check_degree(d) - 1)) + 0.5f;
    b->parities = b->heard = all(0);
    for (int32_t v = 0; v < d->graph.n; v++) {
        const floats most = all((float)la_most(la_variable_degree(&d->graph, v), 3) - 1.5f);
        const floats before = (floats)d->channel[v], after = vote_of(before) * smaller(b->weight, most);
        d->sums[v] = (cells)((floats)d->sums[v] - before + after), d->channel[v] = (cells)after;
    }
}

/* A new frame is first judged by the checks on what arrived. */
KERNEL void begin_ballot(const decoder *d) {
    if (d->begun) {
        ballot *b = (ballot *)d->memory;
        for (int32_t c = 0; c < d->graph.m; c++) {
            floats parity = all(1);
            for (int32_t i = 0; i < la_check_degree(&d->graph, c); i++)
                parity *= vote_of((floats)d->channel[la_variables_of(&d->graph, c)[i]]);
            count_parity(b, parity);
        }
        EACH_LANE(lane, d->begun) b->arrived[lane] = half_llr(d, lane, 1);
        for (int32_t v = 0; d->layered && v < d->graph.n; v++)
            d->sums[v] = either(d->fresh, d->channel[v], d->sums[v]);
        reweigh(d, d->begun);
    }
    begin_llrs(d);
}

KERNEL void finish_ballot(const decoder *d) { reweigh(d, usable_lanes(SINGLES)); }

ENTRY void gallager_b(la_worker *worker) {
    const beliefs votes = {false, true, unit_strength, begin_ballot, finish_ballot, wrong_llr, total_llr};
    pass_messages(worker, (rule){SINGLES, votes, sign_arrival, serve_votes, false, false});
}

ENTRY void majority(la_worker *worker) {
    pass_messages(worker, (rule){SINGLES, LLRS, sign_arrival, serve_votes, false, false});
}

#endif
