#include <cstring>

#include "addon/bindings.h"

namespace pixelpane::addon {
namespace {

// The page's process's hold on a surface. It ties the segment to an aligned range inside a JavaScript buffer (the
// arena), either by mapping it there or by copying there on demand.
class AttachmentBinding : public Napi::ObjectWrap<AttachmentBinding> {
 public:
  explicit AttachmentBinding(const Napi::CallbackInfo& args)
      : ObjectWrap(args), layout_(to_layout(args[1])), in_place_(args[3].ToBoolean()) {
    const std::string locator = args[0].As<Napi::String>();
    const std::span<uint8_t> arena = to_bytes(args[2]);
    offset_ = (0 - reinterpret_cast<uintptr_t>(arena.data())) % platform::kMappingAlignment;
    // Copies all go to the place of buffer 0.
    bytes_ = (in_place_ ? layout_ : SurfaceLayout(layout_.width(), layout_.height(), 1)).total_bytes();
    if (arena.size() < offset_ + bytes_) throw Napi::RangeError::New(Env(), "the arena is too small for the surface");
    range_ = arena.data() + offset_;

    // V8 must not get the arena back while shared pages lie in it.
    arena_ = Napi::Persistent(args[2].As<Napi::Object>());
    if (in_place_) {
      mapping_ = platform::map_over(locator, bytes_, range_);
    } else {
      mapping_ = platform::map_read_only(locator, layout_.total_bytes());
      std::memcpy(range_, mapping_->data(), offsetof(ControlBlock, records));
    }
  }

  Napi::Value offset(const Napi::CallbackInfo&) { return Napi::Number::New(Env(), static_cast<double>(offset_)); }

  void copy(const Napi::CallbackInfo& args) {
    if (!mapping_ || in_place_) return;
    const pp_rect rect = clipped(to_rect(args[1]), layout_.width(), layout_.height());
    const size_t start = layout_.offset_of(0) + static_cast<size_t>(rect.y) * layout_.stride() + rect.x * 4;
    layout_.copy_out(mapping_->data(), args[0].As<Napi::Number>(), rect, range_ + start, bytes_ - start,
                     layout_.stride());
  }

  void close(const Napi::CallbackInfo&) {
    if (mapping_ && !in_place_) platform::discard_pages(range_, bytes_);
    mapping_.reset();
    arena_.Reset();
  }

 private:
  const SurfaceLayout layout_;
  const bool in_place_;
  size_t offset_, bytes_;
  uint8_t* range_;
  Napi::ObjectReference arena_;
  std::unique_ptr<platform::Mapping> mapping_;  // After arena_, so that it is destroyed first.
};

}  // namespace

Napi::Function define_attachment(Napi::Env env) {
  using A = AttachmentBinding;
  return A::DefineClass(env, "Attachment",
                        {A::InstanceMethod("offset", &A::offset), A::InstanceMethod("copy", &A::copy),
                         A::InstanceMethod("close", &A::close)});
}

}  // namespace pixelpane::addon
