cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "")
project(diagram C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(cairo REQUIRED IMPORTED_TARGET cairo)

add_library(diagram MODULE diagram.c)
target_include_directories(diagram PRIVATE node_modules/pixelpane/native/include)
target_link_libraries(diagram PRIVATE PkgConfig::cairo)
set_target_properties(diagram PROPERTIES
  PREFIX "" SUFFIX "${CMAKE_SHARED_LIBRARY_SUFFIX}" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_SOURCE_DIR}/build$<0:>")
