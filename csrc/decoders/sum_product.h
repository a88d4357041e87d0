/* Sum-product without tanh or logarithms. Variables multiply the ratios P(1)/P(0). Checks work on
 * q = 1 - tanh(|LLR| / 2), which keeps the precision of a strong message where tanh would round
 * to 1. A ratio and its inverse round differently, so it decodes the word that was sent. */
#ifdef LA_AS_ROW
{{"sum-product", .clipped = true}, sum_product},
#else

enum { RATIO_BITS = 60 }; /* messages saturate at 2^+-60, an LLR of 41.6 */
#define LEAST_RATIO 0x1p-60f

/* The q of the sum of two bits. It is exactly 1 if either's is. */
STEP floats q_of_sum(floats a, floats b) { return a * (1.f - b) + b; }

/* Exponents are summed apart, so no degree overflows. */
STEP void multiply(cells *mantissas, ints *powers, floats factor) {
    const floats product = (floats)*mantissas * factor;
    *mantissas = (cells)mantissa(product), *powers += exponent(product);
}

/* A total is held to twice the range of a message: past that, it is saturated whichever message is
 * divided out of it. */
STEP cells joined(cells mantissas, ints powers) {
    return (cells)times_power_of_two((floats)mantissas, clip_whole(powers, 2 * RATIO_BITS));
}

STEP floats total_ratio(const decoder *d, int32_t v) {
    return (floats)(d->layered ? joined(d->sums[v], d->powers[v]) : d->sums[v]);
}

STEP void begin_ratios(const decoder *d) {
    if (!d->begun) return;
    cells *totals = d->layered ? d->sums : d->totals;
    for (int32_t v = 0; v < d->graph.n; v++) {
        totals[v] = either(d->fresh, d->channel[v], totals[v]);
        if (d->layered) d->powers[v] &= ~(ints)d->fresh;
    }
}

/* A float has room for the product of two messages. */
STEP void multiply_messages(const decoder *d, int32_t v) {
    const floats *message = (floats *)d->edges.messages + d->graph.variable_start[v];
    const floats *end = (floats *)d->edges.messages + d->graph.variable_start[v + 1];
    cells product = d->channel[v];
    ints power = {0};
    multiply(&product, &power, (end - message) % 2 ? *message++ : all(1));
    for (; message < end; message += 2) multiply(&product, &power, message[0] * message[1]);
    d->sums[v] = joined(product, power);
}

STEP void finish_ratios(const decoder *d) {
    if (d->layered) return;
    for (int32_t v = 0; v < d->graph.n; v++) multiply_messages(d, v);
}

STEP cells last_message(const decoder *d, edges row, int32_t i) {
    return either(d->fresh, (cells)all(1), *message_on(d, row, i));
}

/* A variable's message to a check: its q, negated if it favours 1. */
STEP cells q_on(const decoder *d, edges row, int32_t i) {
    const uint32_t place = row.variables[i];
    const cells total = d->layered ? joined(AT(d->sums, place), AT(d->powers, place))
                                   : AT(d->totals, place);
    const cells own = last_message(d, row, i), low = lesser(total, own, SINGLES);
    const floats q = ((floats)low + (floats)low) / ((floats)total + (floats)own);
    return with_sign(greater((cells)q, d->least_q, SINGLES), (cells)((ints)own - (ints)total), SINGLES);
}

STEP void sum_product_check(const decoder *d, edges row, int32_t degree, cells *scratch) {
    struct { cells own, before, after; } *qs = (void *)scratch; /* of an edge, and those beside it */
    mask syndrome = 0;
    cells signs = {0};
    EACH_EDGE(i, degree) {
        signs = opaque(signs ^ (qs[i].own = q_on(d, row, i)));
        syndrome ^= d->sent[row.variables[i] / sizeof(cells)];
    }
    floats before = all(2 * LEAST_RATIO), after = before;
    EACH_EDGE(i, degree) {
        qs[i].before = (cells)before, qs[degree - 1 - i].after = (cells)after;
        before = q_of_sum(before, magnitude((floats)qs[i].own));
        after = q_of_sum(after, magnitude((floats)qs[degree - 1 - i].own));
    }
    const flags parity = (flags)signs ^ unpack(syndrome);
    EACH_EDGE(i, degree) {
        const floats wrong = q_of_sum((floats)qs[i].before, (floats)qs[i].after), right = 2.f - wrong;
        const flags one = parity ^ (flags)qs[i].own;
        const floats message = pick(one, right, wrong) / pick(one, wrong, right);
        if (d->layered)
            multiply(&AT(d->sums, row.variables[i]), &AT(d->powers, row.variables[i]),
                     message / (floats)last_message(d, row, i));
        *message_on(d, row, i) = (cells)message;
    }
}

KERNEL float ratio_strength(double p) { return p > 0 ? (float)log((1 - p) / p) : RATIO_BITS; }

STEP mask wrong_ratio(const decoder *d, int32_t v) {
    return pack(below(all(1), total_ratio(d, v))) ^ d->sent[v];
}

KERNEL floats ratio_llr(const decoder *d, int32_t v) { return -logarithm(total_ratio(d, v)); }

KERNEL floats ratio_of(floats llr, flags sent) {
    return power_of_two(clip(negate_if(sent, llr) * (-1 / LN_2), RATIO_BITS));
}

ENTRY void sum_product(la_worker *worker) {
    const beliefs ratios = {true, ratio_strength, begin_ratios, finish_ratios, wrong_ratio, ratio_llr};
    pass_messages(worker, (rule){SINGLES, ratios, ratio_of, sum_product_check, true});
}

#endif
