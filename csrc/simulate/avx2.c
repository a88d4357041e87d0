/* The decoders on AVX2. */
#include "simulate/worker.h"

#if LA_X86
#define NATIVE_BITS 256
#define LANES_TARGET LA_AVX2
#include "simulate/decode.h"
#include "simulate/peeling.h"
#include "simulate/qam.h"
#include "simulate/weigh.h"

const la_cpu_path la_avx2_path = {decode, decode_erasures, draw, send_qam, weigh};
#else
const la_cpu_path la_avx2_path = {0};
#endif
