#include <doctest/doctest.h>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "core/orders.h"
#include "runner/wire.h"

using namespace pixelpane;

namespace {

constexpr int kThreads = 4, kEach = 20000;

// On a command, four threads emit at once. Input is echoed, and a press is claimed.
pp_renderer chatterbox() {
  pp_renderer table{};
  table.create = [](const pp_host* host, const char*, pp_info*, void** self) -> pp_result {
    *self = const_cast<pp_host*>(host);
    return PP_OK;
  };
  table.command = [](void* self, const char*, const uint8_t*, size_t) -> pp_result {
    const auto* host = static_cast<const pp_host*>(self);
    std::vector<std::jthread> threads;
    for (char name = 'a'; name < 'a' + kThreads; ++name) {
      threads.emplace_back([=] {
        for (int i = 0; i < kEach; ++i) {
          host->emit(host, std::string(1, name).c_str(), &i, sizeof i);
          host->set_cursor(host, i < kEach / 2 ? "move" : "text");
          if (i % 1000 == 0) host->answer(host, "done", 4);
        }
      });
    }
    return PP_OK;
  };
  table.input = [](void* self, const pp_input* input) -> uint32_t {
    const auto* host = static_cast<const pp_host*>(self);
    host->set_bounds(host, input->type, input->pointer, input->world.y, input->pressure);
    return input->type == PP_POINTER_DOWN ? PP_INPUT_CLAIM : 0;
  };
  return table;
}

struct Ear {
  std::mutex mutex;
  std::condition_variable changed;
  std::vector<LoopEvent> events;
  int answers = 0;
  RenderLoop loop{chatterbox, "", [this](LoopEvent event) {
                    std::lock_guard lock(mutex);
                    if (event.kind == EventKind::kAnswer) ++answers, changed.notify_all();
                    events.push_back(std::move(event));
                  }};

  std::vector<LoopEvent> until_answer(Order order) {
    obey(loop, std::move(order), nullptr);
    loop.wake();
    std::unique_lock lock(mutex);
    changed.wait(lock, [this] { return answers > 0; });
    answers = 0;
    return std::exchange(events, {});
  }
};

Letter input(uint32_t type, uint32_t pointer, double x) {
  pp_input input{};
  input.type = type;
  input.pointer = pointer;
  input.position.x = x;
  return {.name = "", .data = "", .input = input};
}

}  // namespace

TEST_CASE("messages from several threads keep each one's order, stop at the limit, and go on once they are read") {
  Ear ear;
  for (int round = 0; round < 2; ++round) {
    const std::vector<LoopEvent> events = ear.until_answer({OrderKind::kCommand, {7}});
    int next[kThreads] = {}, faults = 0, messages = 0, drops = 0;
    for (const LoopEvent& event : events) {
      drops += event.kind == EventKind::kDropped;
      if (event.kind != EventKind::kMessage) continue;
      ++messages;
      const int wanted = next[event.text[0] - 'a']++;
      faults += event.data != std::string(reinterpret_cast<const char*>(&wanted), sizeof wanted);
    }
    CHECK(faults == 0);
    CHECK(messages == PP_MAX_UNREAD_MESSAGES);
    CHECK(drops == 1);
    CHECK(events.back().data == "done");
    obey(ear.loop, {OrderKind::kRead, {double(messages), messages * 4.0}}, nullptr);
  }
}

TEST_CASE("input reaches the renderer field by field, and its claim comes back") {
  Ear ear;
  const auto events =
      ear.until_answer({OrderKind::kInput, {9, PP_POINTER_DOWN, 0, 1, 1, 2, 33, 0, 1, 2, 3, 4, 5, 6, 0.5}});
  CHECK(events.end()[-2].numbers == std::vector<double>{PP_POINTER_DOWN, 33, 4, 0.5});
  CHECK(events.back().numbers == std::vector<double>{9, 1});
  CHECK_THROWS(obey(ear.loop, {OrderKind::kInput, {9, PP_POINTER_DOWN}}, nullptr));
}

TEST_CASE("moves coalesce for each pointer, but never across anything else") {
  Inbox inbox;
  for (int x = 1; x <= 10000; ++x) inbox.push(input(PP_POINTER_MOVE, x % 2, x));
  inbox.push(input(PP_POINTER_UP, 0, 0));
  inbox.push(input(PP_POINTER_MOVE, 0, 5));
  CHECK_FALSE(inbox.has_commands());
  std::vector<double> seen;
  while (inbox.size() > 0) seen.push_back(inbox.pop().input->position.x);
  CHECK(seen == std::vector<double>{9999, 10000, 0, 5});
}

TEST_CASE("a packet comes off the wire as it went on, and one that is cut short does not") {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::tmpfile(), std::fclose);
  REQUIRE(file);
  const Order order{OrderKind::kCommand, {1.5, -2}, "name", std::string("a\0\r\n\x1a", 5)};
  const uint32_t cut_short[] = {0, 0, 100, 0, 0};
  CHECK(runner::write_packet(file.get(), order));
  CHECK(runner::write_packet(file.get(), Order{OrderKind::kWake}));
  std::fwrite(cut_short, sizeof cut_short, 1, file.get());
  std::rewind(file.get());
  const Order read = runner::read_packet<OrderKind>(file.get()).value();
  CHECK(
      (read.kind == order.kind && read.numbers == order.numbers && read.text == order.text && read.data == order.data));
  CHECK(runner::read_packet<OrderKind>(file.get())->kind == OrderKind::kWake);
  CHECK_FALSE(runner::read_packet<OrderKind>(file.get()));
}
