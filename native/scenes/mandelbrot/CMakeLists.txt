pixelpane_renderer(mandelbrot mandelbrot.cpp kernels.cpp palette.cpp sampler.cpp)
# A fused multiply-add rounds differently, and every kernel must give the same picture.
if(NOT MSVC)
  target_compile_options(mandelbrot PRIVATE -ffp-contract=off -fno-math-errno)
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  target_sources(mandelbrot PRIVATE kernel_avx2.cpp kernel_avx512.cpp)
  target_compile_definitions(mandelbrot PRIVATE PIXELPANE_X86_KERNELS)
  set_source_files_properties(kernel_avx2.cpp PROPERTIES COMPILE_OPTIONS $<IF:$<BOOL:${MSVC}>,/arch:AVX2,-mavx2>)
  set_source_files_properties(kernel_avx512.cpp PROPERTIES COMPILE_OPTIONS $<IF:$<BOOL:${MSVC}>,/arch:AVX512,-mavx512f>)
endif()
