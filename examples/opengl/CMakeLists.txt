cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "")
project(triangle C)

set(PIXELPANE_INCLUDE "${PROJECT_SOURCE_DIR}/../../native/include" CACHE PATH "The folder with pixelpane.h")

add_library(triangle MODULE triangle.c)
target_include_directories(triangle PRIVATE "${PIXELPANE_INCLUDE}")
target_compile_options(triangle PRIVATE -Wall -Wextra)
target_link_libraries(triangle PRIVATE EGL GLESv2)
set_target_properties(triangle PROPERTIES PREFIX "")
