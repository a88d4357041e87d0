/* Gallager B: each bit passes on the majority of what arrived and what its other checks say, and
 * what arrived wins a tie. A punctured bit with no majority passes on nothing. */
#ifdef LA_AS_ROW
{{"gallager-b", .scaled = false}, gallager_b},
#else

/* For the multiples of 1/2 that occur here. */
KERNEL floats vote_of(floats x) { return clip(x + x, 1); }

KERNEL void gallager_b_check(const decoder *d, edges row, int32_t degree, cells *votes) {
    floats silent = all(0);
    flags signs = {0};
    for (int32_t i = 0; i < degree; i++) {
        votes[i] = (cells)vote_of((floats)reply_on(d, row, i));
        signs ^= (flags)votes[i];
        silent += 1.f - magnitude((floats)votes[i]);
    }
    for (int32_t i = 0; i < degree; i++) {
        floats heard = larger(2.f - silent - magnitude((floats)votes[i]), all(0));
        send_on(d, row, i, votes[i], (cells)negate_if(signs, heard));
    }
}

KERNEL floats gallager_b_arrival(floats llr, flags sent) {
    (void)sent;
    return negate_if((flags)llr, pick(below(all(0), magnitude(llr)), all(1.5f), all(0)));
}

ENTRY void gallager_b(la_worker *worker) {
    pass_messages(worker, (rule){SINGLES, LLRS, gallager_b_arrival, gallager_b_check, false});
}

#endif
