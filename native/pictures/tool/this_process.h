// What the tool needs from the operating system, other than files.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>

namespace pixelpane::process {

// Call before any thread starts. `on_termination` runs on a thread of its own when the system asks the process to end.
void prepare(std::function<void()> on_termination);

// Reads standard input, unbuffered. Returns 0 at its end.
size_t read_input(void* data, size_t size);

// Fills `data` from standard input. False if that ends first.
inline bool read_all_input(void* data, size_t size) {
  for (size_t done = 0, count; done < size; done += count) {
    if (!(count = read_input(static_cast<char*>(data) + done, size - done))) return false;
  }
  return true;
}

// Writes bytes to standard output, unbuffered. False once nobody reads it.
bool write_output(const void* data, size_t size);

// The path of another program in this one's folder. `name` has no extension.
std::filesystem::path program_beside(const char* name);

// How many more bytes this process can use before it is refused them or killed.
uint64_t available_memory();

// Loads the libvips that is installed on the system, for good, and gives the way to look up its functions and GLib's.
// Empty if there is none. Never call this in a program that links the bundled one.
std::function<void*(const char* name)> load_system_libvips();

// Leaves the processor to the application wherever both want it.
void lower_priority();

}  // namespace pixelpane::process
