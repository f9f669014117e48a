#include "channel.h"

#include <cstdio>
#include <cstdlib>
#include <thread>

#include "failure.h"
#include "pyramid/file.h"
#include "this_process.h"

namespace pixelpane {

Request Request::read() {
  Request request;
  for (std::string field;;) {
    char byte;
    if (process::read_input(&byte, 1) == 0) throw Failure("the request is incomplete");
    if (byte != 0) {
      field += byte;
      continue;
    }
    if (field.empty()) return request;
    const size_t equals = field.find('=');
    request.fields_[field.substr(0, equals)] = field.substr(equals + 1);
    field.clear();
  }
}

const std::string& Request::text(const std::string& key) const {
  if (!has(key)) throw Failure("the request has no " + key);
  return fields_.at(key);
}

std::filesystem::path Request::path(const std::string& key) const { return path_from_utf8(text(key)); }

Channel::Channel() {
  process::prepare([this] { abandon(); });
}

void Channel::watch_parent() {
  std::thread([this] {
    for (char byte; process::read_input(&byte, 1) > 0;) continue;
    abandon();
  }).detach();
}

void Channel::send(std::string_view event, Json fields) {
  const std::string line = fields.text("event", event).str() + '\n';
  std::lock_guard lock(output_mutex_);
  // The parent may be found dead here before the watching thread has had its turn.
  if (std::fputs(line.c_str(), stdout) < 0 || std::fflush(stdout) != 0) abandon();
}

void Channel::send_progress(double fraction) {
  const int percent = int(fraction * 100);
  if (percent_.exchange(percent) != percent) send("progress", Json().number("fraction", percent / 100.0));
}

void Channel::set_unfinished(const std::function<std::filesystem::path()>& step) {
  std::lock_guard lock(exit_mutex_);
  unfinished_ = step();
}

void Channel::exit(int code) {
  exit_mutex_.lock();
  std::_Exit(code);
}

void Channel::abandon() {
  exit_mutex_.lock();
  std::error_code ignored;
  if (!unfinished_.empty()) std::filesystem::remove(unfinished_, ignored);
  std::_Exit(2);
}

}  // namespace pixelpane
