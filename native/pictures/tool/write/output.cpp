#include "write/output.h"

#include "sink.h"

namespace pixelpane {

namespace fs = std::filesystem;

File& Output::file() {
  const fs::path temporary = request_.path("temporary");
  if (!file_) channel_.set_unfinished([&] { return file_ = File::pending(temporary), temporary; });
  return *file_;
}

void Output::publish() {
  File& written = file();
  channel_.set_unfinished([&] {
    written.publish(request_.path("temporary"), request_.path("output"), request_.has("force"));
    return fs::path();
  });
}

File Output::scratch(uint64_t bytes, const std::string& purpose) {
  const fs::path temporary = request_.path("temporary"), path = fs::path(temporary) += ".raw";
  require_free_space(temporary.parent_path(), bytes, purpose);
  std::optional<File> result;
  channel_.set_unfinished([&] {
    result = File::pending(path);
    std::error_code ignored;
    fs::remove(path, ignored);
    return temporary;
  });
  return std::move(*result);
}

void Output::leave_out(const std::string& what) {
  if (left_out_.insert(what).second) channel_.send("leftOut", Json().text("what", what));
}

void Output::begin_part(double start, double end) {
  start_ = start;
  end_ = end;
  report(0);
}

void Output::in_step(double share, const std::function<void()>& step) {
  const double end = std::exchange(end_, start_ + (end_ - start_) * share);
  step();
  start_ = std::exchange(end_, end);
}

void Output::report(double fraction) { channel_.send_progress(start_ + (end_ - start_) * fraction); }

VImage Output::watched(const VImage& image) {
  VImage result = image.copy();
  void (*on_progress)(VipsImage*, VipsProgress*, Output*) = [](VipsImage*, VipsProgress* progress, Output* self) {
    self->report(progress->percent / 100.0);
  };
  vips_image_set_progress(result.get_image(), TRUE);
  g_signal_connect(result.get_image(), "eval", G_CALLBACK(on_progress), this);
  return result;
}

}  // namespace pixelpane
