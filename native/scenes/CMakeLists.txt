# Each built-in scene is an ordinary renderer library, loaded like anyone else's.
pixelpane_renderer(tiles tiles/tiles.cpp)
if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/image/CMakeLists.txt")
  add_subdirectory(image)
endif()
