#include "addon/bindings.h"
#include "core/render_loop.h"
#include "core/renderer_instance.h"

namespace pixelpane::addon {
namespace {

Napi::Object to_object(Napi::Env env, const pp_info& info) {
  auto object = Napi::Object::New(env);
  object["flags"] = info.flags;
  object["format"] = info.format;
  object["x"] = info.x;
  object["y"] = info.y;
  object["width"] = info.width;
  object["height"] = info.height;
  object["minZoom"] = info.min_zoom;
  object["maxZoom"] = info.max_zoom;
  return object;
}

pp_point to_point(Napi::Value object, const char* key) {
  const Napi::Value point = object.As<Napi::Object>().Get(key);
  return {number(point, "x"), number(point, "y")};
}

// Owned by the thread-safe function, whose finalizer runs once the loop has stopped or the environment is closing.
// Destroying the loop there guarantees that the render thread never posts to a function that is gone.
struct Session {
  std::unique_ptr<RenderLoop> loop;
};

void deliver(Napi::Env env, Napi::Function callback, std::shared_ptr<Session>*, LoopEvent* posted) {
  const std::unique_ptr<LoopEvent> event(posted);
  if (!env) return;
  constexpr const char* kNames[] = {"created", "busy", "frame", "error", "stopped"};
  const Napi::Value detail = event->kind == LoopEvent::Kind::kCreated ? Napi::Value(to_object(env, event->info))
                                                                      : Napi::String::New(env, event->message);
  // Not Function::Call, which would turn a failure during teardown into a C++ exception that nothing can catch.
  const napi_value args[] = {Napi::String::New(env, kNames[static_cast<int>(event->kind)]), detail};
  napi_call_function(env, env.Undefined(), callback, 2, args, nullptr);
}

using Events = Napi::TypedThreadSafeFunction<std::shared_ptr<Session>, LoopEvent, deliver>;

class LoopBinding : public Napi::ObjectWrap<LoopBinding> {
 public:
  explicit LoopBinding(const Napi::CallbackInfo& args) : ObjectWrap(args) {
    const std::string library = args[0].As<Napi::String>(), argument = args[1].As<Napi::String>();
    events_ = Events::New(Env(), args[2].As<Napi::Function>(), "pixelpane", 0, 1, new std::shared_ptr(session_),
                          [](Napi::Env, void*, std::shared_ptr<Session>* session) {
                            (*session)->loop.reset();
                            delete session;
                          });
    const auto post = [events = events_](LoopEvent event) {
      auto posted = std::make_unique<LoopEvent>(std::move(event));
      if (events.NonBlockingCall(posted.get()) == napi_ok) posted.release();
    };
    try {
      session_->loop = std::make_unique<RenderLoop>([library] { return load_renderer(library); }, argument, post);
    } catch (...) {
      events_.Release();
      throw;
    }
  }

  void request(const Napi::CallbackInfo& args) {
    const auto from = args[0].As<Napi::Object>();
    const Napi::Value view = from.Get("view"), to_world = from.Get("toWorld");
    loop().request({
        .surface = unwrap_surface(from.Get("surface")),
        .width = integer(from, "width"),
        .height = integer(from, "height"),
        .view = {number(view, "x"), number(view, "y"), number(view, "zoom"), number(view, "rotation")},
        .to_world = {to_point(to_world, "origin"), to_point(to_world, "right"), to_point(to_world, "down")},
        .scale = number(from, "scale"),
        .serial = number(from, "serial"),
        .is_final = from.Get("final").ToBoolean(),
        .redraw_all = from.Get("redrawAll").ToBoolean(),
    });
  }

  void command(const Napi::CallbackInfo& args) {
    const std::span<uint8_t> data = to_bytes(args[1]);
    loop().command(args[0].As<Napi::String>(), std::string(data.begin(), data.end()));
  }

  Napi::Value busy_for(const Napi::CallbackInfo&) {
    const auto duration = loop().busy_for();
    return duration ? Napi::Number::New(Env(), static_cast<double>(duration->count())) : Env().Undefined();
  }

  void keep_alive(const Napi::CallbackInfo& args) {
    if (!is_open()) return;
    args[0].ToBoolean() ? events_.Ref(Env()) : events_.Unref(Env());
  }

  void pause(const Napi::CallbackInfo&) {
    if (is_open()) loop().request({});
  }

  void wake(const Napi::CallbackInfo&) { loop().wake(); }
  void stop(const Napi::CallbackInfo&) { loop().stop(); }

  void close(const Napi::CallbackInfo&) {
    if (!is_open()) return;
    session_->loop.reset();
    events_.Release();
  }

 private:
  bool is_open() const { return session_->loop != nullptr; }

  RenderLoop& loop() const {
    if (!is_open()) throw Napi::Error::New(Env(), "the render loop is closed");
    return *session_->loop;
  }

  const std::shared_ptr<Session> session_ = std::make_shared<Session>();
  Events events_;
};

}  // namespace

Napi::Function define_loop(Napi::Env env) {
  using L = LoopBinding;
  return L::DefineClass(env, "Loop",
                        {L::InstanceMethod("request", &L::request), L::InstanceMethod("pause", &L::pause),
                         L::InstanceMethod("command", &L::command), L::InstanceMethod("wake", &L::wake),
                         L::InstanceMethod("busyFor", &L::busy_for), L::InstanceMethod("keepAlive", &L::keep_alive),
                         L::InstanceMethod("stop", &L::stop), L::InstanceMethod("close", &L::close)});
}

}  // namespace pixelpane::addon
