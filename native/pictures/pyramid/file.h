#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace pixelpane {

inline std::filesystem::path path_from_utf8(std::string_view text) { return std::u8string(text.begin(), text.end()); }

// An open file, read and written by position from any thread. Failures throw std::system_error.
class File {
 public:
  using Path = std::filesystem::path;

  static File for_reading(const Path& path);
  // Creates the file if need be.
  static File for_update(const Path& path);
  // A file that goes away with the process unless it is published. Where the system cannot promise that, it is an
  // ordinary file at `temporary`, for the caller to remove.
  static File pending(const Path& temporary);

  // How many more bytes this user may write to the folder's disk.
  static uint64_t free_bytes(const Path& folder);

  File(File&& other) noexcept : handle_(std::exchange(other.handle_, kClosed)) {}
  File& operator=(File&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~File();

  // Returns how much was read, which is less than `size` only at the end of the file.
  size_t read(uint64_t offset, void* data, size_t size) const;
  void write(uint64_t offset, const void* data, size_t size);
  uint64_t size() const;
  void resize(uint64_t size);

  // Touching the mapping of a file that has shrunk ends the process, so map only files that nobody else knows.
  std::shared_ptr<const void> map() const;

  // Takes the writer's lock, which lasts until the file is closed or the process ends.
  bool try_lock();
  bool is_locked_by_another() const;

  // False once the file has been removed or replaced.
  bool is_at(const Path& path) const;

  // Flushes a pending file to the disk and gives it its name, in one step.
  void publish(const Path& temporary, const Path& path, bool may_replace);

 private:
  static constexpr intptr_t kClosed = -1;
  explicit File(intptr_t handle);

  intptr_t handle_;
};

}  // namespace pixelpane
