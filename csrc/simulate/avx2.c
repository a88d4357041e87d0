/* The decoders on AVX2. */
#include "simulate/worker.h"

#if LA_X86
#define LANES_AVX2 1
#include "simulate/flooding.h"
#include "simulate/peeling.h"

LA_AVX2 void la_decode_avx2(la_worker *worker) {
    if (worker->settings->channel == LA_BEC) decode_erasures(worker);
    else decode_errors(worker);
}
#endif
