/* Sum-product without tanh or logarithms. Variables multiply the ratios P(1)/P(0). Checks work on
 * q = 1 - tanh(|LLR| / 2), which keeps the precision of a strong message where tanh would round
 * to 1. A ratio and its inverse round differently, so it decodes the word that was sent. */
#ifdef LA_AS_ROW
{{"sum-product", .clipped = true}, sum_product},
#else

enum { RATIO_BITS = 60 }; /* messages saturate at 2^+-60, an LLR of 41.6 */
#define LEAST_RATIO 0x1p-60f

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
    for (int32_t v = 0; d->begun && v < d->graph.n; v++) {
        if (d->layered) d->powers[v] &= ~(ints)d->fresh;
        else d->totals[v] = either(d->fresh, d->channel[v], d->totals[v]);
    }
}

/* A float has room for the product of two messages. */
STEP void multiply_messages(const decoder *d, int32_t v) {
    const uint32_t *place = d->incoming + d->graph.variable_start[v];
    const uint32_t *end = d->incoming + d->graph.variable_start[v + 1];
    const floats *messages = (floats *)d->edges.messages;
    cells product = d->channel[v];
    ints power = {0};
    multiply(&product, &power, (end - place) % 2 ? AT(messages, *place++) : all(1));
    for (; place < end; place += 2)
        multiply(&product, &power, AT(messages, place[0]) * AT(messages, place[1]));
    d->sums[v] = joined(product, power);
}

STEP void finish_ratios(const decoder *d) {
    for (int32_t v = 0; !d->layered && v < d->graph.n; v++) multiply_messages(d, v);
}

STEP floats last_message(const decoder *d, edges row, int32_t i) {
    return (floats)either(d->fresh, (cells)all(1), row.messages[i]);
}

/* The q of the sum of two bits. It is exactly 1 if either's is. */
STEP floats q_of_sum(floats a, floats b) { return a * (1.f - b) + b; }

/* A variable's message to a check: its q, negated if it favours 1. */
STEP cells q_on(const decoder *d, edges row, int32_t i) {
    const uint32_t place = row.variables[i];
    const cells total = d->layered ? joined(AT(d->sums, place), AT(d->powers, place))
                                   : AT(d->totals, place);
    const cells own = (cells)last_message(d, row, i), low = lesser(total, own, SINGLES);
    const floats q = ((floats)low + (floats)low) / ((floats)total + (floats)own);
    return with_sign(greater((cells)q, d->least_q, SINGLES), (cells)((ints)own - (ints)total), SINGLES);
}

typedef struct {
    floats own;    /* of the variable's message, as `q_on` gives it */
    floats before; /* of the sum of the check's earlier edges */
} edge_qs;

/* Returns the parity of the signs and of the word that was sent. */
STEP flags sum_forwards(const decoder *d, edges row, int32_t degree, edge_qs *qs) {
    mask syndrome = 0;
    cells signs = {0};
    floats before = all(4 * LEAST_RATIO);
    EACH_EDGE(i, degree) {
        const cells own = q_on(d, row, i);
        qs[i] = (edge_qs){(floats)own, before};
        before = q_of_sum(before, magnitude((floats)own));
        signs ^= own;
        syndrome ^= d->sent[row.variables[i] / sizeof(cells)];
    }
    return (flags)signs ^ unpack(syndrome);
}

STEP void answer_backwards(const decoder *d, edges row, int32_t degree, const edge_qs *qs,
                           flags parity) {
    floats after = all(0);
    EACH_EDGE(j, degree) {
        const int32_t i = degree - 1 - j;
        const floats wrong = q_of_sum(after, qs[i].before), right = 2.f - wrong;
        const flags one = parity ^ (flags)qs[i].own;
        const floats message = pick(one, right, wrong) / pick(one, wrong, right);
        if (d->layered)
            multiply(&AT(d->sums, row.variables[i]), &AT(d->powers, row.variables[i]),
                     message / last_message(d, row, i));
        row.messages[i] = (cells)message;
        after = q_of_sum(after, magnitude(qs[i].own));
    }
}

/* A check is one long chain of steps, so the CPU is given several to work on at once. */
STEP void serve_ratios(const decoder *d, edges first, batch b) {
    edge_qs *qs = (edge_qs *)d->scratch;
    flags parities[BATCH_EDGES];
    for (int32_t c = 0; c < b.checks; c++)
        parities[c] = sum_forwards(d, edges_after(first, c * b.degree), b.degree, qs + c * b.degree);
    for (int32_t c = 0; c < b.checks; c++)
        answer_backwards(d, edges_after(first, c * b.degree), b.degree, qs + c * b.degree, parities[c]);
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
    const beliefs ratios = {true, false, ratio_strength, begin_ratios, finish_ratios, wrong_ratio, ratio_llr};
    pass_messages(worker, (rule){SINGLES, ratios, ratio_of, serve_ratios, true, true});
}

#endif
