#include "core/renderer_instance.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "core/platform.h"

namespace pixelpane {
namespace {

std::string copy_of(const void* data, size_t length) {
  return data ? std::string(static_cast<const char*>(data), length) : "";
}

}  // namespace

pp_renderer load_renderer(const std::string& utf8_path) {
  const auto entry =
      reinterpret_cast<decltype(&pixelpane_renderer)>(platform::load_symbol(utf8_path, "pixelpane_renderer"));
  if (!entry) throw std::runtime_error("the library does not export pixelpane_renderer()");
  const pp_renderer* theirs = entry();
  if (!theirs) throw std::runtime_error("pixelpane_renderer() returned null");
  if (theirs->abi_version != PP_ABI_VERSION) {
    throw std::runtime_error("it was built for ABI version " + std::to_string(theirs->abi_version) +
                             ", and this Pixelpane has version " + std::to_string(PP_ABI_VERSION));
  }
  // An older table is shorter, and its missing functions stay null. A newer one's extra functions are ignored.
  pp_renderer table{};
  std::memcpy(&table, theirs, std::min<size_t>(theirs->size, sizeof table));
  if (!table.render) throw std::runtime_error("its pp_renderer has no render function, or too small a size");
  return table;
}

RendererInstance::RendererInstance(const pp_renderer& table, const std::string& argument, Callbacks callbacks)
    : table_(table), callbacks_(std::move(callbacks)) {
  host_.size = sizeof host_;
  host_.context = this;
  host_.request_frame = [](const pp_host* host) { owner(host).callbacks_.request_frame(); };
  host_.is_stale = [](const pp_host* host) -> int { return owner(host).callbacks_.is_stale(); };
  host_.set_error = [](const pp_host* host, const char* message) {
    std::lock_guard lock(owner(host).mutex_);
    owner(host).error_ = message ? message : "";
  };
  host_.emit = [](const pp_host* host, const char* name, const void* data, size_t length) {
    return owner(host).emit(name ? name : "", data, length);
  };
  host_.answer = [](const pp_host* host, const void* data, size_t length) {
    std::lock_guard lock(owner(host).mutex_);
    owner(host).answer_ = length <= PP_MAX_DATA_BYTES ? std::optional(copy_of(data, length)) : std::nullopt;
  };
  host_.set_bounds = [](const pp_host* host, double x, double y, double width, double height) {
    owner(host).callbacks_.announce({EventKind::kBounds, {x, y, width, height}});
  };
  host_.set_view = [](const pp_host* host, const pp_view* view) {
    if (view) owner(host).callbacks_.announce({EventKind::kView, {view->x, view->y, view->zoom, view->rotation}});
  };
  host_.set_cursor = [](const pp_host* host, const char* name) {
    const std::string cursor = name ? name : "";
    std::lock_guard lock(owner(host).mutex_);
    if (std::exchange(owner(host).cursor_, cursor) == cursor) return;  // Renderers set it on every move.
    owner(host).callbacks_.announce({EventKind::kCursor, {}, cursor});
  };
  info_.size = sizeof info_;
  if (table_.create) check(table_.create(&host_, argument.c_str(), &info_, &self_), "create");
}

RendererInstance::~RendererInstance() {
  if (table_.destroy) table_.destroy(self_);
}

bool RendererInstance::render(pp_frame& frame) {
  const pp_result result = table_.render(self_, &frame);
  if (result == PP_ABANDONED) return false;
  check(result, "render");
  return true;
}

std::string RendererInstance::command(const std::string& name, const std::string& data) {
  if (!table_.command) throw std::runtime_error("it takes no commands");
  const auto take_answer = [this] {
    std::lock_guard lock(mutex_);
    return std::exchange(answer_, "");
  };
  take_answer();
  check(table_.command(self_, name.c_str(), reinterpret_cast<const uint8_t*>(data.c_str()), data.size()), "command");
  std::optional<std::string> answer = take_answer();
  if (!answer) throw std::runtime_error("its answer has over 16 MiB");
  return std::move(*answer);
}

uint32_t RendererInstance::input(const Letter& letter) {
  pp_input input = letter.input.value();
  input.key = letter.name.c_str();
  input.code = letter.data.c_str();
  return table_.input ? table_.input(self_, &input) : 0;
}

pp_result RendererInstance::emit(const char* name, const void* data, size_t length) {
  if (std::strlen(name) > PP_MAX_NAME_BYTES || length > PP_MAX_DATA_BYTES) {
    callbacks_.announce({EventKind::kDropped, {}, "a message has a name of 256 bytes and 16 MiB of data at most"});
    return PP_FAILED;
  }
  return callbacks_.announce({EventKind::kMessage, {}, name, copy_of(data, length)}) ? PP_OK : PP_FAILED;
}

void RendererInstance::check(pp_result result, const char* call) {
  if (result == PP_OK) return;
  std::lock_guard lock(mutex_);
  const std::string message = std::exchange(error_, {});
  throw std::runtime_error(message.empty() ? std::string(call) + " failed without giving a reason" : message);
}

}  // namespace pixelpane
