/* Min-sum on log-likelihood ratios, log P(0)/P(1), with scaled and offset check messages. */
#ifdef LA_AS_ROW
{{"min-sum", .scaled = true, .offset = true, .clipped = true, .fixed = true}, min_sum},
#else

/* Scaled, less the offset, and no less than 0. */
STEP cells shrunk(const decoder *d, cells size) {
    const format f = d->format;
    if (f == SINGLES) {
        floats scaled = (floats)size * (floats)d->scale;
        if (d->rounds) scaled = to_floats(__builtin_convertvector(scaled + 0.5f, ints));
        return (cells)larger(scaled - (floats)d->offset, all(0));
    }
#if NATIVE_BITS
    if (f == BYTES && d->most < 16) return looked_up(d->shrunk[0], size);
    if (f == BYTES && d->most < 32 && d->scales) /* the sign bit turns a table off */
        return looked_up(d->shrunk[0], size + each(0x70, f)) | looked_up(d->shrunk[1], minus(size, each(16, f), f));
#endif
    if (d->scales) size = times_fraction(size, d->scale, f);
    return excess(size, d->offset, f);
}

STEP void min_sum_check(const decoder *d, edges row, int32_t degree, cells *replies) {
    const format f = d->format;
    cells least = d->clip, second = least, signs = {0};
    EACH_EDGE(i, degree) {
        const cells reply = replies[i] = reply_on(d, row, i), size = size_of(reply, f);
        signs = opaque(signs ^ reply);
        second = lesser(second, greater(least, size, f), f);
        least = lesser(least, size, f);
    }
    const cells weak = with_sign(shrunk(d, least), signs, f);
    const cells strong = with_sign(shrunk(d, second), signs, f);
    EACH_EDGE(i, degree) {
        const cells reply = opaque(replies[i]);
        send_on(d, row, i, reply, if_same(size_of(reply, f), least, strong, weak, f));
    }
}

STEP void serve_minima(const decoder *d, edges first, batch b) {
    cells registers[8];
    const bool fits = __builtin_constant_p(b.degree) && b.degree <= 8;
    for (int32_t c = 0; c < b.checks; c++, first = edges_after(first, b.degree))
        min_sum_check(d, first, b.degree, fits ? registers : d->scratch);
}

#define MIN_SUM_IN(format) ((rule){format, LLRS, unchanged, serve_minima, true, false})

ENTRY void min_sum_bytes(la_worker *worker) { pass_messages(worker, MIN_SUM_IN(BYTES)); }
ENTRY void min_sum_shorts(la_worker *worker) { pass_messages(worker, MIN_SUM_IN(SHORTS)); }
ENTRY void min_sum_singles(la_worker *worker) { pass_messages(worker, MIN_SUM_IN(SINGLES)); }

/* No total passes the channel's largest level plus the largest message from each of its checks. */
KERNEL int64_t largest_total(const la_worker *worker) {
    const la_simulation *s = worker->settings;
    if (s->posterior_bits) return (1 << (s->posterior_bits - 1)) - 1;
    const fixed_point f = fixed_point_of(s);
    int32_t degree = 0;
    for (int32_t v = 0; v < worker->graph->n; v++)
        degree = la_most(degree, la_variable_degree(worker->graph, v));
    return f.most + (int64_t)degree * shrunk_size(f, f.clip);
}

/* Fixed point takes the narrowest format that holds its totals. Floats hold whole numbers to 2^24. */
KERNEL void min_sum(la_worker *worker) {
    const int32_t bits = worker->settings->bits;
    if (!bits || largest_total(worker) > INT16_MAX) min_sum_singles(worker);
    else if (largest_total(worker) > INT8_MAX) min_sum_shorts(worker);
    else min_sum_bytes(worker);
}

#endif
