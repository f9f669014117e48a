set(system $<IF:$<PLATFORM_ID:Windows>,windows,posix>)
pixelpane_renderer(image
  backdrop.cpp contrast.cpp kernels.cpp kernels_avx2.cpp painter.cpp reduction_filter.cpp scene.cpp source.cpp
  tile_cache.cpp tile_file.cpp tile_server.cpp tile_watcher.cpp
  ../../pictures/pyramid/child_${system}.cpp ../../pictures/pyramid/file_${system}.cpp)
target_include_directories(image PRIVATE "${PIXELPANE_NATIVE}/pictures")
