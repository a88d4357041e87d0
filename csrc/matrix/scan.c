#include "scan.h"

#include <stdbool.h>
#include <stddef.h>

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool ends_row(char c) { return c == '\n' || c == '\v'; }

static bool separates(char c) { return c == ' ' || c == '\t' || c == ',' || c == ';'; }

/* Returns the place after the number, or NULL. The text's last newline ends every loop. */
static const char *number(const char *at, int32_t *value) {
    bool negative = *at == '-';
    at += negative;
    if (!is_digit(*at)) return NULL;
    int64_t size = 0;
    while (is_digit(*at))
        if ((size = 10 * size + (*at++ - '0')) > INT32_MAX) return NULL;
    *value = (int32_t)(negative ? -size : size);
    if (separates(*at)) return at;
    if (*at == '.')
        for (at++; *at == '0';) at++;
    if ((*at == 'e' || *at == 'E') && at[1] == '+' && at[2] == '0')
        for (at += 2; *at == '0';) at++;
    return separates(*at) || ends_row(*at) ? at : NULL;
}

/* Returns the place of the row's end, or NULL if the row is not plain. */
static const char *row(const char *at, int32_t *values, int32_t *count, uint8_t *gaps) {
    char row_mark = 0;
    uint32_t digest = 0;
    int32_t found = 0;
    for (;; found++) {
        char mark = ' ';
        uint32_t marks = 0, tabs = 0;
        for (; separates(*at); at++) {
            tabs += *at == '\t';
            if (*at == ',' || *at == ';') mark = *at, marks++;
        }
        if (ends_row(*at)) break;
        if (found == 1) row_mark = mark;
        if (found && mark != row_mark) return NULL;
        uint32_t steps = found ? (marks ? marks : tabs) : marks + 1;
        if (steps > 1) digest = (digest * 1000003u + (uint32_t)found * 8191u + steps) | 1u << 31;
        if (!(at = number(at, values + found))) return NULL;
    }
    *count = found;
    *gaps = (uint8_t)(digest ? 1 + digest % 251 : 0);
    return at;
}

int32_t la_scan(const char *text, int32_t length, int32_t *values, int32_t *ends, int32_t *lines,
                uint8_t *gaps) {
    int32_t rows = 0, total = 0, line = 0;
    for (const char *at = text; at < text + length; line += *at++ == '\n') {
        int32_t count = 0;
        const char *end = row(at, values + total, &count, gaps + rows);
        if (end) {
            at = end;
            if (!count) continue;
        } else {
            gaps[rows] = LA_NOT_PLAIN;
            while (!ends_row(*at)) at++;
        }
        ends[rows] = total += count;
        lines[rows++] = line;
    }
    return rows;
}
