/* What all kernels share: outcomes, a stop flag, and the choice of the vector path. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    LA_DONE,      /* ran to its end */
    LA_STOPPED,   /* a stop flag or a callback ended it */
    LA_FULL,      /* it met a stated cap */
    LA_NO_MEMORY  /* an allocation failed, or a thread would not start */
} la_status;

/* Any thread may raise the flag; long kernels poll it many times a second. */
typedef struct la_stop la_stop;
la_stop *la_stop_new(void);
void la_stop_free(la_stop *stop);
void la_stop_request(la_stop *stop);
void la_stop_clear(la_stop *stop);
bool la_stop_requested(const la_stop *stop); /* false for NULL */

/* Whether this CPU runs the vector paths (AVX2, FMA, BMI1/2, POPCNT). */
bool la_has_avx2(void);
bool la_has_avx512(void);
