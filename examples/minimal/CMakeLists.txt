cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "")
project(rings C)

add_library(rings MODULE rings.c)
target_include_directories(rings PRIVATE node_modules/pixelpane/native/include)
target_link_libraries(rings PRIVATE $<$<NOT:$<PLATFORM_ID:Windows>>:m>)
# build/rings.so, .dylib or .dll. The empty expression keeps Visual Studio from adding a subfolder.
set_target_properties(rings PROPERTIES
  PREFIX "" SUFFIX "${CMAKE_SHARED_LIBRARY_SUFFIX}" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_SOURCE_DIR}/build$<0:>")
