/* Beliefs as log-likelihood ratios, in fixed or floating point, as docs/decoders.md defines them.
 *
 * Every step treats 0 and 1 alike, but for the decision on a total of 0. So a word is decoded as
 * the all-zero one, and a tie is wrong where a 1 was sent. */
#pragma once

#include "simulate/decoder.h"

STEP void begin_llrs(const decoder *d) {
    for (int32_t v = 0; !d->layered && v < d->graph.n; v++) {
        if (d->begun) d->totals[v] = either(d->fresh, d->channel[v], d->totals[v]);
        d->sums[v] = d->channel[v];
    }
}

/* What the variable on edge i tells its check. In fixed point it is not yet held to the limit. */
STEP cells reply_on(const decoder *d, edges row, int32_t i) {
    const cells total = AT(d->layered ? d->sums : d->totals, row.variables[i]);
    const cells own = row.messages[i] & ~d->fresh;
    return d->format == SINGLES ? (cells)((floats)total - (floats)own)
                                : wide_difference(total, own, d->format);
}

/* The check's message on edge i is `support` times the sign of the reply that it got there. */
STEP void send_on(const decoder *d, edges row, int32_t i, cells reply, cells support) {
    const format f = d->format;
    const cells message = with_sign(support, reply, f);
    cells *sum = &AT(d->sums, row.variables[i]);
    row.messages[i] = message;
    if (f == SINGLES) *sum = (cells)((floats)(d->layered ? reply : *sum) + (floats)message);
    else if (d->layered) { /* a size plus a message cannot pass the lower limit */
        cells size = wide_sum(lesser(size_of(reply, f), d->limit, f), support, f);
        *sum = with_sign(lower(size, d->limit, f), reply, f);
    } else {
        cells least = minus((cells){0}, d->limit, f);
        *sum = higher(lower(wide_sum(*sum, message, f), d->limit, f), least, f);
    }
}

STEP mask wrong_llr(const decoder *d, int32_t v) {
    const format f = d->format;
    const cells total = d->sums[v];
    mask tied = lanes_of(same(f == SINGLES ? size_of(total, f) : total, (cells){0}, f), f);
    return (lanes_of(total, f) & ~tied) | (tied & d->sent[v]);
}

KERNEL floats total_llr(const decoder *d, int32_t v) { return (floats)d->sums[v]; }

/* For a decoder that ignores a common factor: whole numbers keep its ties exact. */
KERNEL float unit_strength(double p) { return p < 0.5; }

#define LLRS ((beliefs){false, false, unit_strength, begin_llrs, NULL, wrong_llr, total_llr})

KERNEL floats unchanged(floats llr, flags sent) {
    (void)sent;
    return llr;
}
