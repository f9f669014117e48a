#pragma once

#include <napi.h>

#include <memory>
#include <span>

#include "core/surface.h"

// The JavaScript face of the core. common/addon.ts declares and documents it.
namespace pixelpane::addon {

Napi::Function define_surface(Napi::Env env);
Napi::Function define_loop(Napi::Env env);
Napi::Function define_attachment(Napi::Env env);

std::shared_ptr<Surface> unwrap_surface(Napi::Value value);

inline int32_t integer(Napi::Value object, const char* key) {
  return object.As<Napi::Object>().Get(key).As<Napi::Number>().Int32Value();
}

inline pp_rect to_rect(Napi::Value rect) {
  return {integer(rect, "x"), integer(rect, "y"), integer(rect, "width"), integer(rect, "height")};
}

inline SurfaceLayout to_layout(Napi::Value layout) {
  return {integer(layout, "width"), integer(layout, "height"), integer(layout, "bufferCount")};
}

// Works for a view of a SharedArrayBuffer too.
inline std::span<uint8_t> to_bytes(Napi::Value value) {
  napi_typedarray_type type;
  size_t length = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr) != napi_ok ||
      type != napi_uint8_array) {
    throw Napi::TypeError::New(value.Env(), "expected a Uint8Array");
  }
  return {static_cast<uint8_t*>(data), length};
}

}  // namespace pixelpane::addon
