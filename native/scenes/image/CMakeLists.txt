pixelpane_renderer(image
  backdrop.cpp kernels.cpp kernels_avx2.cpp painter.cpp reduction_filter.cpp scene.cpp tile_cache.cpp tile_file.cpp
  tile_watcher.cpp "../../pictures/pyramid/file_$<IF:$<PLATFORM_ID:Windows>,windows,posix>.cpp")
target_include_directories(image PRIVATE "${PIXELPANE_NATIVE}/pictures")
