#pragma once

// Which x86-64 vector instructions the processor has and the operating system has enabled.
#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace pixelpane::cpu {

#ifdef _MSC_VER
inline bool has(int leaf7_bit, unsigned saved_registers) {
  constexpr int kOsSavesRegisters = 1 << 27;
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  return (basic[2] & kOsSavesRegisters) && (_xgetbv(0) & saved_registers) == saved_registers &&
         (extended[1] >> leaf7_bit & 1);
}
inline bool has_avx2() { return has(5, 0x06); }
inline bool has_avx512() { return has(16, 0xe6); }
#else
inline bool has_avx2() { return __builtin_cpu_supports("avx2"); }
inline bool has_avx512() { return __builtin_cpu_supports("avx512f"); }
#endif

}  // namespace pixelpane::cpu
