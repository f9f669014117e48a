cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "")
project(player C)

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(mpv REQUIRED IMPORTED_TARGET mpv)

add_library(player MODULE player.c)
target_include_directories(player PRIVATE node_modules/pixelpane/native/include)
target_link_libraries(player PRIVATE PkgConfig::mpv Threads::Threads)
set_target_properties(player PROPERTIES
  PREFIX "" SUFFIX "${CMAKE_SHARED_LIBRARY_SUFFIX}" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_SOURCE_DIR}/build$<0:>")
