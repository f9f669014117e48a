#include <windows.h>

#include <algorithm>
#include <system_error>

#include "file.h"

namespace pixelpane {
namespace {

constexpr size_t kMaxTransfer = 1 << 30;
// Locks are mandatory here, so the lock is on a byte that no file reaches.
constexpr uint64_t kLockOffset = uint64_t(1) << 62;

// The system's errors, in words that fit in the middle of a message.
class PlainErrors final : public std::error_category {
 public:
  const char* name() const noexcept override { return "file"; }

  std::error_condition default_error_condition(int code) const noexcept override {
    return std::system_category().default_error_condition(code);
  }

  std::string message(int code) const override {
    // Replacing a file that is open gives the first of these.
    if (code == ERROR_ACCESS_DENIED) return "it is protected, or open in another program";
    if (code == ERROR_SHARING_VIOLATION) return "it is open in another program";
    const std::string text = std::system_category().message(code);
    return text.substr(0, text.find_last_not_of(". \r\n") + 1);
  }
};

[[noreturn]] void fail() {
  const int code = int(GetLastError());
  static const PlainErrors kErrors;
  throw std::system_error(code, kErrors);
}

HANDLE native(intptr_t handle) { return reinterpret_cast<HANDLE>(handle); }

intptr_t open_shared(const File::Path& path, DWORD access, DWORD disposition) {
  const DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  return reinterpret_cast<intptr_t>(
      CreateFileW(path.c_str(), access, sharing, nullptr, disposition, FILE_ATTRIBUTE_NORMAL, nullptr));
}

OVERLAPPED position(uint64_t offset) {
  OVERLAPPED result{};
  result.Offset = DWORD(offset);
  result.OffsetHigh = DWORD(offset >> 32);
  return result;
}

void set_delete_on_close(intptr_t handle, bool value) {
  FILE_DISPOSITION_INFO info{value};
  if (!SetFileInformationByHandle(native(handle), FileDispositionInfo, &info, sizeof info)) fail();
}

// False only if another process is in the way.
bool lock(intptr_t handle, DWORD flags) {
  OVERLAPPED at = position(kLockOffset);
  return LockFileEx(native(handle), flags | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, &at) ||
         GetLastError() != ERROR_LOCK_VIOLATION;
}

BY_HANDLE_FILE_INFORMATION status(intptr_t handle) {
  BY_HANDLE_FILE_INFORMATION result;
  if (!GetFileInformationByHandle(native(handle), &result)) fail();
  return result;
}

}  // namespace

File::File(intptr_t handle) : handle_(handle) {
  if (handle == kClosed) fail();
}

File::~File() {
  if (handle_ != kClosed) CloseHandle(native(handle_));
}

File File::for_reading(const Path& path) { return File(open_shared(path, GENERIC_READ, OPEN_EXISTING)); }

File File::for_update(const Path& path) {
  File file(open_shared(path, GENERIC_READ | GENERIC_WRITE, OPEN_ALWAYS));
  // Otherwise a write far into the file first fills all that lies before it with zeros.
  constexpr DWORD kSetSparse = 0x900c4;  // FSCTL_SET_SPARSE
  DWORD returned;
  DeviceIoControl(native(file.handle_), kSetSparse, nullptr, 0, nullptr, 0, &returned, nullptr);
  return file;
}

File File::pending(const Path& temporary) {
  File file(open_shared(temporary, GENERIC_READ | GENERIC_WRITE | DELETE, CREATE_NEW));
  set_delete_on_close(file.handle_, true);
  return file;
}

// Not every standard library's `space` takes a namespaced path.
uint64_t File::free_bytes(const Path& folder) {
  ULARGE_INTEGER available;
  if (!GetDiskFreeSpaceExW((folder / "").c_str(), &available, nullptr, nullptr)) fail();
  return available.QuadPart;
}

size_t File::read(uint64_t offset, void* data, size_t size) const {
  size_t done = 0;
  while (done < size) {
    OVERLAPPED at = position(offset + done);
    DWORD count = 0;
    const DWORD wanted = DWORD(std::min(size - done, kMaxTransfer));
    const bool ok = ReadFile(native(handle_), static_cast<char*>(data) + done, wanted, &count, &at);
    if (!ok && GetLastError() != ERROR_HANDLE_EOF) fail();
    if (count == 0) break;
    done += count;
  }
  return done;
}

void File::write(uint64_t offset, const void* data, size_t size) {
  for (size_t done = 0; done < size;) {
    OVERLAPPED at = position(offset + done);
    DWORD count = 0;
    const DWORD wanted = DWORD(std::min(size - done, kMaxTransfer));
    if (!WriteFile(native(handle_), static_cast<const char*>(data) + done, wanted, &count, &at)) fail();
    done += count;
  }
}

uint64_t File::size() const {
  const auto info = status(handle_);
  return uint64_t(info.nFileSizeHigh) << 32 | info.nFileSizeLow;
}

void File::resize(uint64_t size) {
  FILE_END_OF_FILE_INFO info{};
  info.EndOfFile.QuadPart = LONGLONG(size);
  if (!SetFileInformationByHandle(native(handle_), FileEndOfFileInfo, &info, sizeof info)) fail();
}

std::shared_ptr<const void> File::map() const {
  const HANDLE mapping = CreateFileMappingW(native(handle_), nullptr, PAGE_READONLY, 0, 0, nullptr);
  if (!mapping) fail();
  const File owner(reinterpret_cast<intptr_t>(mapping));  // the view outlives this handle
  void* address = MapViewOfFile(mapping, FILE_MAP_READ, 0, 0, 0);
  if (!address) fail();
  return {address, [](void* view) { UnmapViewOfFile(view); }};
}

bool File::try_lock() { return lock(handle_, LOCKFILE_EXCLUSIVE_LOCK); }

bool File::is_locked_by_another() const {
  if (!lock(handle_, 0)) return true;
  OVERLAPPED at = position(kLockOffset);
  UnlockFileEx(native(handle_), 0, 1, 0, &at);
  return false;
}

bool File::is_at(const Path& path) const {
  const intptr_t handle = open_shared(path, 0, OPEN_EXISTING);
  if (handle == kClosed) return false;
  const File other(handle);
  const auto own = status(handle_), named = status(other.handle_);
  return own.dwVolumeSerialNumber == named.dwVolumeSerialNumber && own.nFileIndexHigh == named.nFileIndexHigh &&
         own.nFileIndexLow == named.nFileIndexLow;
}

void File::publish(const Path& temporary, const Path& path, bool may_replace) {
  if (!FlushFileBuffers(native(handle_))) fail();
  set_delete_on_close(handle_, false);
  if (!MoveFileExW(temporary.c_str(), path.c_str(), may_replace ? MOVEFILE_REPLACE_EXISTING : 0)) fail();
}

}  // namespace pixelpane
