/* The decoders on AVX-512, with twice as many frames in a vector. */
#include "simulate/worker.h"

#if LA_X86
#define NATIVE_BITS 512
#define LANES_TARGET LA_AVX512
#include "simulate/decode.h"

void la_decode_avx512(la_worker *worker) { decode(worker); }
#else
void la_decode_avx512(la_worker *worker) { la_portable_path.decode(worker); }
#endif
