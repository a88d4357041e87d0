/* The decoders for any CPU. */
#define LANES_AVX2 0
#include "simulate/flooding.h"
#include "simulate/peeling.h"

void la_decode_portable(la_worker *worker) {
    if (worker->settings->channel == LA_BEC) decode_erasures(worker);
    else decode_errors(worker);
}
