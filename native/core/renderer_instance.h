#pragma once

#include <pixelpane.h>

#include <functional>
#include <mutex>
#include <string>

namespace pixelpane {

// Loads a renderer library and checks its table. Throws std::runtime_error with the cause.
pp_renderer load_renderer(const std::string& utf8_path);

// One instance of a renderer behind the C ABI, with failures as std::runtime_error. For use on one thread.
class RendererInstance {
 public:
  // Called from any thread.
  struct Callbacks {
    std::function<void()> request_frame;
    std::function<bool()> is_stale;
  };

  RendererInstance(const pp_renderer& table, const std::string& argument, Callbacks callbacks);
  RendererInstance(const RendererInstance&) = delete;
  ~RendererInstance();

  const pp_info& info() const { return info_; }
  // False if the frame was abandoned.
  bool render(pp_frame& frame);
  void command(const std::string& name, const std::string& data);

 private:
  static RendererInstance& owner(const pp_host* host) { return *static_cast<RendererInstance*>(host->context); }
  void check(pp_result result, const char* call);

  const pp_renderer table_;
  const Callbacks callbacks_;
  pp_host host_{};
  pp_info info_{};
  void* self_ = nullptr;
  std::mutex error_mutex_;
  std::string error_;
};

}  // namespace pixelpane
