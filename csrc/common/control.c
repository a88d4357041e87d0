#include "control.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "common/target.h"

struct la_stop {
    atomic_bool requested;
};

la_stop *la_stop_new(void) {
    la_stop *stop = malloc(sizeof *stop);
    if (stop) atomic_init(&stop->requested, false);
    return stop;
}

void la_stop_free(la_stop *stop) { free(stop); }

void la_stop_request(la_stop *stop) { atomic_store(&stop->requested, true); }

void la_stop_clear(la_stop *stop) { atomic_store(&stop->requested, false); }

bool la_stop_requested(const la_stop *stop) {
    return stop && atomic_load_explicit(&stop->requested, memory_order_relaxed);
}

bool la_has_avx2(void) {
#if LA_X86
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
           __builtin_cpu_supports("popcnt");
#else
    return false;
#endif
}

bool la_has_avx512(void) {
#if LA_X86
    return la_has_avx2() && __builtin_cpu_supports("avx512vl") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq");
#else
    return false;
#endif
}
