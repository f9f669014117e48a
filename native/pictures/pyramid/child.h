#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string_view>

namespace pixelpane {

// Another program, with its standard input and output leading here. It is killed when this object goes.
// One thread at a time reads and writes. Failures throw std::system_error, and so does the program's end.
class Child {
 public:
  // `argument` is one plain word.
  Child(const std::filesystem::path& program, std::string_view argument);
  Child(const Child&) = delete;
  ~Child();

  void write(const void* data, size_t size);
  void read(void* data, size_t size);

  // From any thread. A read that is waiting then fails.
  void kill() noexcept;

 private:
  intptr_t process_, to_child_, from_child_;
};

}  // namespace pixelpane
