pixelpane_renderer(animation
  animation.cpp ../image/backdrop.cpp "../../pictures/pyramid/file_$<IF:$<PLATFORM_ID:Windows>,windows,posix>.cpp")
target_include_directories(animation PRIVATE "${PIXELPANE_NATIVE}/pictures")
