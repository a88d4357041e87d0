/* Vector code is compiled per function, never by a global flag, so one binary runs on any CPU. */
#pragma once

#if defined(__x86_64__)
#define LA_X86 1
#define LA_AVX2 __attribute__((target("avx2,fma,bmi,bmi2,popcnt")))
#define LA_AVX512 __attribute__((target("avx2,fma,bmi,bmi2,popcnt,avx512f,avx512vl,avx512bw,avx512dq")))
#else
#define LA_X86 0
#endif

#define LA_UNROLL(times) _Pragma(LA_QUOTED(GCC unroll times))
#define LA_QUOTED(words) #words

#define LA_INLINE static inline __attribute__((always_inline))
