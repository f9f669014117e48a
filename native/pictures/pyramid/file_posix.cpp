#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "file.h"

namespace pixelpane {
namespace {

[[noreturn]] void fail(int error = errno) { throw std::system_error(error, std::generic_category()); }

struct stat status(int descriptor) {
  struct stat result;
  if (fstat(descriptor, &result) != 0) fail();
  return result;
}

// Gives a name to a file made with O_TMPFILE.
void link_unnamed(int descriptor, const File::Path& path) {
  const std::string self = "/proc/self/fd/" + std::to_string(descriptor);
  if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) != 0) fail();
}

}  // namespace

File::File(intptr_t handle) : handle_(handle) {
  if (handle == kClosed) fail();
}

File::~File() {
  if (handle_ != kClosed) close(handle_);
}

// Without O_NONBLOCK, opening a named pipe would wait for a writer.
File File::for_reading(const Path& path) { return File(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)); }

File File::for_update(const Path& path) { return File(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)); }

File File::pending(const Path& temporary) {
#ifdef O_TMPFILE
  if (access("/proc/self/fd", X_OK) == 0) {
    const int unnamed = open(temporary.parent_path().c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, 0666);
    if (unnamed >= 0) return File(unnamed);
  }
#endif
  return File(open(temporary.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
}

uint64_t File::free_bytes(const Path& folder) { return std::filesystem::space(folder).available; }

size_t File::read(uint64_t offset, void* data, size_t size) const {
  size_t done = 0;
  while (done < size) {
    const ssize_t count = pread(handle_, static_cast<char*>(data) + done, size - done, offset + done);
    if (count == 0) break;
    if (count > 0) done += count;
    if (count < 0 && errno != EINTR) fail();
  }
  return done;
}

void File::write(uint64_t offset, const void* data, size_t size) {
  for (size_t done = 0; done < size;) {
    const ssize_t count = pwrite(handle_, static_cast<const char*>(data) + done, size - done, offset + done);
    if (count > 0) done += count;
    if (count < 0 && errno != EINTR) fail();
  }
}

uint64_t File::size() const { return status(handle_).st_size; }

void File::resize(uint64_t size) {
  if (ftruncate(handle_, size) != 0) fail();
}

std::shared_ptr<const void> File::map() const {
  const size_t length = size();
  void* address = mmap(nullptr, length, PROT_READ, MAP_SHARED, handle_, 0);
  if (address == MAP_FAILED) fail();
  return {address, [length](void* mapping) { munmap(mapping, length); }};
}

// A file system without locks must not keep the writer waiting for ever.
bool File::try_lock() { return flock(handle_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

bool File::is_locked_by_another() const {
  if (flock(handle_, LOCK_SH | LOCK_NB) != 0) return errno == EWOULDBLOCK;
  flock(handle_, LOCK_UN);
  return false;
}

bool File::is_at(const Path& path) const {
  const struct stat own = status(handle_);
  struct stat named;
  return stat(path.c_str(), &named) == 0 && named.st_dev == own.st_dev && named.st_ino == own.st_ino;
}

void File::publish(const Path& temporary, const Path& path, bool may_replace) {
  struct stat replaced;
  const bool exists = stat(path.c_str(), &replaced) == 0;
  if (exists && !may_replace) fail(EEXIST);
  if (exists) fchmod(handle_, replaced.st_mode & 0777);
  if (fsync(handle_) != 0) fail();

  if (!is_at(temporary)) {
    if (!may_replace || !exists) return link_unnamed(handle_, path);
    link_unnamed(handle_, temporary);
  } else if (!may_replace) {
    // Unlike rename, link never replaces. FAT has no links, and must rely on the check above.
    if (link(temporary.c_str(), path.c_str()) == 0) return void(unlink(temporary.c_str()));
    if (errno == EEXIST) fail();
  }
  if (rename(temporary.c_str(), path.c_str()) != 0) fail();
}

}  // namespace pixelpane
