#pragma once

#include <optional>
#include <set>

#include "channel.h"
#include "pyramid/file.h"
#include "read/picture.h"

namespace pixelpane {

// The file that an export is writing, and what the parent is told about it. A failure to write is a std::system_error.
class Output {
 public:
  Output(const Request& request, Channel& channel) : request_(request), channel_(channel) {}

  // Created at first use. It has no name, or a temporary one, until `publish`.
  File& file();
  void publish();

  // A nameless file on the same disk. `purpose` completes "... needs 1 GB".
  File scratch(uint64_t bytes, const std::string& purpose);

  // `what` completes "left out ...". Each is said once.
  void leave_out(const std::string& what);

  // Progress is reported within the current part of the work, which is that range of the whole.
  void begin_part(double start, double end);
  // Calls `step` with `share` of what is left of the current part as its whole.
  void in_step(double share, const std::function<void()>& step);
  void report(double fraction);
  // The same image, which reports how much of it has been read.
  VImage watched(const VImage& image);

 private:
  const Request& request_;
  Channel& channel_;
  std::optional<File> file_;
  std::set<std::string> left_out_;
  double start_ = 0, end_ = 1;
};

}  // namespace pixelpane
