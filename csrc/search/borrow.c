/* A lower bound by borrowing, for long rows and punctured bits, where lonely checks tell little.
 *
 * Each free variable has a budget: its price. A live check *claims* a coin by taking one from each
 * variable on it. A variable in debt *borrows* a coin from another of its checks, which it would
 * open, by taking one from each other variable there: it cannot join without one of them. So if no
 * debt is left, any set below holds variables that have paid for every claim, and the claims sum to
 * a bound. A punctured variable has no budget, and passes everything on.
 *
 * A set that holds a variable also pays what is left of its budget, which further loans can raise.
 * Once that passes the slack, the variable is ruled out, for less than a bound of its own takes. */
#include "search/walker.h"

enum { COIN = LA_UNIT / 2 }; /* smaller coins bound a little better, and cost more than that saves */
enum { HARM_OF_DEBT = 16 };
enum { MOST_PROBED_SLACK = 2 * COIN }; /* with more, loans seldom rule a variable out */

/* Adds `coin` to each variable on the check. Returns how many are then in debt. */
LA_INLINE int32_t credit(la_walker *walker, int32_t c, int32_t coin, int32_t width) {
    la_row row = la_row_of(walker->layout, c, width);
    const uint32_t *slots = walker->layout->slots + row.start;
    int32_t *restrict price = walker->price, debts = 0;
    for (int32_t i = 0; i < row.length; i++) debts += (price[slots[i]] += coin) < 0;
    return debts;
}

/* Takes a coin from each variable on the check but the borrower, who gains one, and lists those
 * that it puts in debt. The borrower of a claim is the dummy variable n. */
LA_INLINE la_arm *take(la_walker *walker, int32_t c, int32_t borrower,
                       la_arm *restrict debts, int32_t width) {
    la_row row = la_row_of(walker->layout, c, width);
    const uint32_t *slots = walker->layout->slots + row.start;
    int32_t *restrict price = walker->price;
    walker->loans[walker->loan_count++] = (la_arm){(uint32_t)c, (uint32_t)borrower};
    price[borrower] += 2 * COIN;
    walker->lent[c] += COIN;
    /* Listing them in the same loop would make each load wait for the last store's address. */
    for (int32_t first = 0; first < row.length; first += 64) {
        uint64_t owing = 0;
        for (int32_t i = la_least(row.length, first + 64); i-- > first;)
            owing = 2 * owing + ((price[slots[i]] -= COIN) < 0);
        for (; owing; owing &= owing - 1)
            *debts++ = (la_arm){(uint32_t)c, slots[first + __builtin_ctzll(owing)]};
    }
    return debts;
}

LA_INLINE void repay_to(la_walker *walker, int32_t mark, int32_t width) {
    for (int32_t i = mark, end = walker->loan_count; i < end; i++) {
        walker->price[walker->loans[i].variable] -= 2 * COIN;
        walker->lent[walker->loans[i].check] -= COIN;
        credit(walker, (int32_t)walker->loans[i].check, COIN, width);
    }
    walker->loan_count = mark;
}

/* The check of the debtor, other than the one that it owes to, whose loan does the least harm; -1
 * if it has none. A new debt does most, and then a variable's last coin, and then any other coin. */
LA_INLINE int32_t lender(const la_walker *walker, la_arm debt, int32_t width) {
    const la_layout *layout = walker->layout;
    const int32_t *start = layout->graph->variable_start + debt.variable, *price = walker->price;
    int32_t best = -1, least = INT32_MAX;
    for (const int32_t *c = layout->lenders + start[0]; c < layout->lenders + start[1]; c++) {
        if (walker->load[*c] || *c == (int32_t)debt.check || walker->lent[*c] >= walker->most_lent)
            continue;
        la_row row = la_row_of(layout, *c, width);
        const uint32_t *slots = layout->slots + row.start;
        int32_t debts = -1; /* the debtor is one of them */
        for (int32_t i = 0; i < row.length; i++) debts += price[slots[i]] < COIN;
        if (!debts) return *c;
        int32_t harm = HARM_OF_DEBT * debts;
        if (harm >= least) continue;
        for (int32_t i = 0; i < row.length; i++)
            harm += (price[slots[i]] < LA_BLOCKED / 2) + 2 * (price[slots[i]] < 2 * COIN);
        if (harm < least) least = harm, best = *c;
    }
    return best;
}

/* In a short code, long chains of debts soon run into each other. */
LA_INLINE int32_t debts_that_fit(const la_walker *walker) {
    return la_least(la_most(walker->layout->graph->n / 64, 5), 60);
}

/* Takes a coin, and settles up to `most_debts` debts in turn. A failure leaves no trace. */
LA_INLINE bool claim(la_walker *walker, int32_t c, int32_t borrower, int32_t most_debts,
                     int32_t width) {
    int32_t first = walker->loan_count;
    if (first > LA_MAX_LOANS - LA_LOANS_PER_CLAIM - 1) return false;
    la_arm *debt = walker->arms, *end = take(walker, c, borrower, debt, width);
    for (; debt < end; debt++) {
        if (walker->price[debt->variable] >= 0) continue;
        int32_t from = end - walker->arms <= most_debts ? lender(walker, *debt, width) : -1;
        if (from < 0) {
            repay_to(walker, first, width);
            return false;
        }
        end = take(walker, from, (int32_t)debt->variable, end, width);
    }
    return true;
}

/* Moves the live checks to the front. */
LA_INLINE void find_live(la_walker *walker) {
    const la_layout *layout = walker->layout;
    int32_t *open = walker->open, live = 0;
    for (int32_t j = 0; j < walker->open_count; j++) {
        int32_t c = open[j], i = 0;
        la_row row = layout->rows[c];
        while (i < row.length && !walker->free[layout->slots[row.start + i]]) i++;
        open[j] = open[live];
        open[live] = c;
        live += i < row.length;
    }
    walker->live_count = live;
}

/* Lists each candidate once, with what is left of its budget as its cost. */
LA_INLINE void list_candidates(la_walker *walker) {
    const la_layout *layout = walker->layout;
    int32_t *restrict free = walker->free, *restrict candidates = walker->candidates, count = 0;
    for (int32_t j = 0; j < walker->live_count; j++) {
        la_row row = layout->rows[walker->open[j]];
        for (int32_t i = 0; i < row.length; i++) {
            int32_t v = candidates[count] = (int32_t)layout->slots[row.start + i];
            count += free[v];
            free[v] = 0;
            walker->cost[v] = walker->price[v];
        }
    }
    for (int32_t i = 0; i < count; i++) free[candidates[i]] = 1;
    walker->candidate_count = count;
}

LA_INLINE int32_t slack_by_borrowing(la_walker *walker, int32_t room, int32_t width) {
    find_live(walker);
    int32_t live = walker->live_count, *claims = walker->claims;
    int32_t spare = walker->walk.family.most_open - (walker->open_count - live);
    if (spare < 0) return -1;
    int32_t slack = room * LA_UNIT, forgiven = spare * LA_UNIT;
    const int32_t most_debts = debts_that_fit(walker), nobody = walker->layout->graph->n;
    walker->most_lent = spare ? LA_UNIT : INT32_MAX;
    for (int32_t j = 0; j < live; j++) claims[j] = 0;
    for (int32_t round = 0, gained = 1; gained && slack + forgiven >= 0; round += COIN) {
        gained = 0;
        for (int32_t j = 0; j < live && slack + forgiven >= 0; j++) {
            if (claims[j] < round || !claim(walker, walker->open[j], nobody, most_debts, width))
                continue;
            claims[j] += COIN;
            slack -= COIN;
            gained++;
            if (round >= LA_UNIT && gained <= spare) forgiven += COIN;
        }
        if (gained <= spare && round >= LA_UNIT) break; /* all that is forgiven */
    }
    if (spare) slack += forgiven;
    if (slack >= 0) list_candidates(walker);
    return slack;
}

/* Whether loans from the checks that v would open raise its budget past the slack. */
LA_INLINE bool is_too_costly(la_walker *walker, int32_t v, int32_t slack, int32_t width) {
    const int32_t *start = walker->layout->graph->variable_start + v, mark = walker->loan_count;
    const int32_t *lenders = walker->layout->lenders + start[0];
    const int32_t most_debts = la_most(debts_that_fit(walker) / 4, 2);
    uint64_t willing = 0;
    for (int32_t i = 0; i < la_least(start[1] - start[0], 64); i++)
        willing |= (uint64_t)!walker->load[lenders[i]] << i;
    while (willing && walker->price[v] <= slack)
        for (uint64_t left = willing; left && walker->price[v] <= slack; left &= left - 1) {
            const int32_t c = lenders[__builtin_ctzll(left)];
            if (walker->lent[c] >= walker->most_lent || !claim(walker, c, v, most_debts, width))
                willing ^= left & -left;
        }
    const bool costly = walker->price[v] > slack;
    repay_to(walker, mark, width);
    return costly;
}

LA_INLINE void end_borrowing(la_walker *walker, int32_t branch, int32_t slack, int32_t width) {
    const la_row row = la_row_of(walker->layout, la_most(branch, 0), width);
    for (int32_t i = 0; branch >= 0 && slack <= MOST_PROBED_SLACK && i < row.length; i++) {
        const int32_t v = (int32_t)walker->layout->slots[row.start + i];
        if (!la_is_free(walker, v) || !is_too_costly(walker, v, slack, width)) continue;
        la_rule_out(walker, v);
        walker->nodes[la_least(walker->member_count + 1, LA_MAX_SIZE)]++; /* it took as long as one */
    }
    repay_to(walker, 0, width);
}

void la_end_borrowing(la_walker *walker, int32_t branch, int32_t slack) {
    LA_BY_WIDTH(walker->layout, end_borrowing, walker, branch, slack);
}

int32_t la_slack_by_borrowing(la_walker *walker, int32_t room) {
    return LA_BY_WIDTH(walker->layout, slack_by_borrowing, walker, room);
}
