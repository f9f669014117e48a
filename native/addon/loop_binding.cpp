#include <algorithm>

#include "addon/bindings.h"
#include "core/orders.h"
#include "core/renderer_instance.h"

namespace pixelpane::addon {
namespace {

// Owned by the thread-safe function, whose finalizer runs once the loop has stopped or the environment is closing.
// Destroying the loop there guarantees that the render thread never posts to a function that is gone.
struct State {
  std::unique_ptr<RenderLoop> loop;
};

// Null if the environment is closing.
template <class T>
napi_value copy_of(napi_env env, napi_typedarray_type type, std::span<const T> items) {
  void* memory = nullptr;
  napi_value buffer = nullptr, array = nullptr;
  if (napi_create_arraybuffer(env, items.size_bytes(), &memory, &buffer) != napi_ok) return nullptr;
  std::ranges::copy(items, static_cast<T*>(memory));
  napi_create_typedarray(env, type, items.size(), buffer, 0, &array);
  return array;
}

void deliver(Napi::Env env, Napi::Function callback, std::shared_ptr<State>*, LoopEvent* posted) {
  const std::unique_ptr<LoopEvent> event(posted);
  if (!env) return;
  // Not the C++ wrappers, which would turn a failure during teardown into an exception that nothing can catch.
  napi_value args[4] = {};
  napi_create_uint32(env, static_cast<uint32_t>(event->kind), &args[0]);
  args[1] = copy_of(env, napi_float64_array, std::span<const double>(event->numbers));
  napi_create_string_utf8(env, event->text.data(), event->text.size(), &args[2]);
  args[3] = copy_of(env, napi_uint8_array, std::span<const char>(event->data));
  if (args[1] && args[2] && args[3]) napi_call_function(env, env.Undefined(), callback, 4, args, nullptr);
}

using Events = Napi::TypedThreadSafeFunction<std::shared_ptr<State>, LoopEvent, deliver>;

class LoopBinding : public Napi::ObjectWrap<LoopBinding> {
 public:
  explicit LoopBinding(const Napi::CallbackInfo& args) : ObjectWrap(args) {
    const std::string library = args[0].As<Napi::String>(), argument = args[1].As<Napi::String>();
    events_ = Events::New(Env(), args[2].As<Napi::Function>(), "pixelpane", 0, 1, new std::shared_ptr(state_),
                          [](Napi::Env, void*, std::shared_ptr<State>* state) {
                            (*state)->loop.reset();
                            delete state;
                          });
    const auto post = [events = events_](LoopEvent event) {
      auto posted = std::make_unique<LoopEvent>(std::move(event));
      if (events.NonBlockingCall(posted.get()) == napi_ok) posted.release();
    };
    try {
      state_->loop = std::make_unique<RenderLoop>([library] { return load_renderer(library); }, argument, post);
    } catch (...) {
      events_.Release();
      throw;
    }
  }

  void order(const Napi::CallbackInfo& args) {
    if (!is_open()) return;
    const auto numbers = args[1].As<Napi::Float64Array>();
    const std::span<uint8_t> data = to_bytes(args[3]);
    obey(*state_->loop,
         {static_cast<OrderKind>(args[0].As<Napi::Number>().Uint32Value()),
          {numbers.Data(), numbers.Data() + numbers.ElementLength()},
          args[2].As<Napi::String>(),
          {reinterpret_cast<const char*>(data.data()), data.size()}},
         args[4].IsUndefined() ? nullptr : unwrap_surface(args[4]));
  }

  void keep_alive(const Napi::CallbackInfo& args) {
    if (!is_open()) return;
    args[0].ToBoolean() ? events_.Ref(Env()) : events_.Unref(Env());
  }

  void close(const Napi::CallbackInfo&) {
    if (!is_open()) return;
    state_->loop.reset();
    events_.Release();
  }

 private:
  bool is_open() const { return state_->loop != nullptr; }

  const std::shared_ptr<State> state_ = std::make_shared<State>();
  Events events_;
};

}  // namespace

Napi::Function define_loop(Napi::Env env) {
  using L = LoopBinding;
  return L::DefineClass(env, "Loop",
                        {L::InstanceMethod("order", &L::order), L::InstanceMethod("keepAlive", &L::keep_alive),
                         L::InstanceMethod("close", &L::close)});
}

}  // namespace pixelpane::addon
