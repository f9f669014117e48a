#pragma once

#include <pixelpane.h>

#include <deque>
#include <optional>
#include <string>

namespace pixelpane {

// A command, or input.
struct Letter {
  std::string name, data;           // of input, its key and its code
  double ticket = 0;                // other than 0 if an answer is wanted
  std::optional<pp_input> input{};  // without its strings
};

// What waits for a renderer, in order.
class Inbox {
 public:
  // A pointer's move replaces its last, unless something but other pointers' moves lies between. Throws
  // std::runtime_error when too much waits.
  void push(Letter letter);
  Letter pop();

  size_t size() const { return letters_.size(); }
  bool has_commands() const { return commands_ > 0; }

 private:
  std::deque<Letter> letters_;
  size_t bytes_ = 0, commands_ = 0;
};

}  // namespace pixelpane
