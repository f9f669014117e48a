#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <string>

#include "json.h"

namespace pixelpane {

// The parent's request: `key=value` fields on standard input, each ended by a zero byte, and then an empty field.
// Unlike arguments, these are UTF-8 on every system, and are never mistaken for options.
class Request {
 public:
  static Request read();

  bool has(const std::string& key) const { return fields_.contains(key); }
  const std::string& text(const std::string& key) const;
  std::filesystem::path path(const std::string& key) const;
  int integer(const std::string& key, int fallback) const { return has(key) ? std::stoi(text(key)) : fallback; }

 private:
  std::map<std::string, std::string> fields_;
};

// The line to the parent. Events go to standard output, one JSON object a line. The end of standard input means that
// the parent has cancelled or died, and the process then removes its unfinished file and ends at once.
class Channel {
 public:
  Channel();

  // Call when all input has been read.
  void watch_parent();

  void send(std::string_view event, Json fields = {});
  void send_progress(double fraction);

  // Runs `step`, which returns the path to remove should the work be abandoned from then on, or an empty one.
  // The process does not end in the middle of a step.
  void set_unfinished(const std::function<std::filesystem::path()>& step);

  // Threads of libvips may still be running, so there is no orderly shutdown.
  [[noreturn]] void exit(int code);

  // For whoever finds that standard input has ended.
  [[noreturn]] void abandon();

 private:
  std::mutex output_mutex_, exit_mutex_;
  std::filesystem::path unfinished_;
  std::atomic<int> percent_{-1};
};

}  // namespace pixelpane
