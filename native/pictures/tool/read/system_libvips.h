#pragma once

#include <vips/vips8>

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "decoder/protocol.h"
#include "pyramid/child.h"

namespace pixelpane {

// The libvips that is installed on the system, in a process of its own that starts on first use. Its images are
// ordinary ones here, and keep it alive. If it is missing, a Failure names `what` and says what to install.
class SystemLibvips : public std::enable_shared_from_this<SystemLibvips> {
 public:
  using Loader = decoder::Loader;

  // `options` are as on the command line of vips: "page=1,unlimited".
  vips::VImage load_file(Loader loader, const std::string& what, std::string_view path, std::string options = "");
  vips::VImage load_bytes(Loader loader, const std::string& what, std::string_view bytes, std::string options = "");

 private:
  class Remote;

  vips::VImage load(decoder::Question question, const std::string& what, std::string options, std::string_view data);
  // Empty if the library or the loader is missing.
  std::optional<std::string> ask(decoder::Question question, std::string_view options = {}, std::string_view data = {});

  std::mutex mutex_;
  std::optional<Child> child_;
  std::atomic<uint32_t> images_ = 0;
};

}  // namespace pixelpane
