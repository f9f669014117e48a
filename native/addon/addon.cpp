#include "addon/bindings.h"

static Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports["Surface"] = pixelpane::addon::define_surface(env);
  exports["Loop"] = pixelpane::addon::define_loop(env);
  exports["Attachment"] = pixelpane::addon::define_attachment(env);
  return exports;
}

NODE_API_MODULE(pixelpane, init)
