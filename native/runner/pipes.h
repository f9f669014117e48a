#pragma once

#include <cstdio>

namespace pixelpane::runner {

struct Pipes {
  std::FILE* orders;
  std::FILE* events;
};

// Moves the standard input and output out of the renderer's reach, and out of that of programs that it starts. It then
// reads nothing, and prints to the standard error. Also sees to it that a crash ends the process without a dialog.
Pipes take_pipes();

}  // namespace pixelpane::runner
