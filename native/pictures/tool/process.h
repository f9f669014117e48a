// What the tool needs from the operating system, other than files.
#pragma once

#include <cstddef>
#include <functional>

namespace pixelpane::process {

// Call before any thread starts. `on_termination` runs on a thread of its own when the system asks the process to end.
void prepare(std::function<void()> on_termination);

// Reads standard input, unbuffered. Returns 0 at its end.
size_t read_input(void* data, size_t size);

// Leaves the processor to the application wherever both want it.
void lower_priority();

}  // namespace pixelpane::process
