#include <cstring>

#include "addon/bindings.h"

namespace pixelpane::addon {
namespace {

constexpr napi_type_tag kSurfaceTag{0x9d1c52f07be34a61, 0xa4e80c37d5296fb3};

class SurfaceBinding : public Napi::ObjectWrap<SurfaceBinding> {
 public:
  explicit SurfaceBinding(const Napi::CallbackInfo& args) : ObjectWrap(args) {
    const SurfaceLayout layout = to_layout(args[0]);
    surface_ = std::make_shared<Surface>(layout, args[1].As<Napi::Number>().Uint32Value(),
                                         platform::create_segment(layout.total_bytes()));
    surface_->control().nonce = args[2].As<Napi::Number>();
    args.This().As<Napi::Object>().TypeTag(&kSurfaceTag);
  }

  const std::shared_ptr<Surface>& surface() const {
    if (!surface_) throw Napi::Error::New(Env(), "the surface is closed");
    return surface_;
  }

  Napi::Value locator(const Napi::CallbackInfo&) { return Napi::String::New(Env(), segment().locator()); }
  void withdraw(const Napi::CallbackInfo&) { segment().withdraw(); }
  void release(const Napi::CallbackInfo&) { surface()->chain.release(); }
  void close(const Napi::CallbackInfo&) { surface_.reset(); }

  Napi::Value take(const Napi::CallbackInfo&) {
    const auto taken = surface()->chain.take();
    if (!taken) return Env().Undefined();
    auto record = Napi::Float64Array::New(Env(), sizeof(FrameRecord) / sizeof(double));
    std::memcpy(record.Data(), &taken->record, sizeof(FrameRecord));
    auto result = Napi::Object::New(Env());
    result["buffer"] = taken->buffer;
    result["record"] = record;
    return result;
  }

  void read(const Napi::CallbackInfo& args) {
    const pp_rect rect = to_rect(args[1]);
    const std::span<uint8_t> target = to_bytes(args[2]);
    surface()->layout.copy_out(surface()->segment->data(), args[0].As<Napi::Number>(), rect, target.data(),
                               target.size(), static_cast<size_t>(rect.width) * 4);
  }

 private:
  platform::Segment& segment() const { return static_cast<platform::Segment&>(*surface()->segment); }

  std::shared_ptr<Surface> surface_;
};

}  // namespace

Napi::Function define_surface(Napi::Env env) {
  using S = SurfaceBinding;
  return S::DefineClass(env, "Surface",
                        {S::InstanceMethod("locator", &S::locator), S::InstanceMethod("withdraw", &S::withdraw),
                         S::InstanceMethod("take", &S::take), S::InstanceMethod("release", &S::release),
                         S::InstanceMethod("read", &S::read), S::InstanceMethod("close", &S::close)});
}

std::shared_ptr<Surface> unwrap_surface(Napi::Value value) {
  if (!value.IsObject() || !value.As<Napi::Object>().CheckTypeTag(&kSurfaceTag)) {
    throw Napi::TypeError::New(value.Env(), "expected a Surface");
  }
  return SurfaceBinding::Unwrap(value.As<Napi::Object>())->surface();
}

}  // namespace pixelpane::addon
