# The core's tests, built once under each sanitizer. Linux only.
cmake_minimum_required(VERSION 3.18)
project(pixelpane_native_tests CXX)
include(../../native/cmake/common.cmake)
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g")
add_compile_options(-Werror)
include_directories("${PIXELPANE_NATIVE}" "${PIXELPANE_NATIVE}/include" "${PIXELPANE_NATIVE}/scenes")

file(GLOB core "${PIXELPANE_NATIVE}/core/*.cpp")
list(APPEND core "${PIXELPANE_NATIVE}/core/platform/posix.cpp" "${PIXELPANE_NATIVE}/core/platform/linux.cpp")

# These have no threads, and doctest's own code needs no checking.
add_library(unsanitized OBJECT main.cpp avx512_test.cpp runs_test.cpp "${PIXELPANE_NATIVE}/scenes/mandelbrot/kernels.cpp")
target_compile_options(unsanitized PRIVATE -ffp-contract=off -Wno-psabi)

foreach(sanitizer thread address)
  set(target tests-${sanitizer})
  add_executable(${target} ${core} platform_test.cpp render_loop_test.cpp swap_chain_test.cpp worker_pool_test.cpp)
  set(flags -fsanitize=${sanitizer},undefined -fno-sanitize-recover=all)
  target_compile_options(${target} PRIVATE ${flags})
  target_link_options(${target} PRIVATE ${flags})
  target_link_libraries(${target} PRIVATE unsanitized Threads::Threads ${CMAKE_DL_LIBS})
endforeach()
