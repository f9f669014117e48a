#pragma once

// On x86-64 only: which vector instructions the processor has and the operating system has enabled, and the attribute
// that lets one function use AVX2.
#if defined(__x86_64__) || defined(_M_X64)
#define PIXELPANE_X86
#include <immintrin.h>

#ifdef _MSC_VER
#include <isa_availability.h>
extern "C" int __isa_available;
#define PIXELPANE_AVX2
#else
#define PIXELPANE_AVX2 __attribute__((target("avx2")))
#endif

namespace pixelpane::cpu {

#ifdef _MSC_VER
inline bool has_avx2() { return __isa_available >= __ISA_AVAILABLE_AVX2; }
inline bool has_avx512() { return __isa_available >= __ISA_AVAILABLE_AVX512; }
#else
inline bool has_avx2() { return __builtin_cpu_supports("avx2"); }
inline bool has_avx512() { return __builtin_cpu_supports("avx512f"); }
#endif

}  // namespace pixelpane::cpu
#endif
