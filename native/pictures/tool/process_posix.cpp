#include <dlfcn.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <fstream>
#include <string>
#include <thread>

#include "this_process.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

namespace pixelpane::process {
namespace {

namespace fs = std::filesystem;

// The number that follows the word `key` in a file, or with no key the file's first word.
uint64_t number_in(const fs::path& file, const std::string& key, uint64_t fallback) {
  std::ifstream text(file);
  for (std::string word; !key.empty() && text >> word && word != key;) continue;
  uint64_t number;
  return text >> number ? number : fallback;
}

// A container's limit is that of a control group, or of any above it. Cached files make way when asked.
uint64_t room_in_control_groups() {
  uint64_t room = UINT64_MAX;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.starts_with("0::");
    if (!is_unified && line.find(":memory:") == line.npos) continue;
    const fs::path root = is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (fs::path group = fs::path(line.substr(line.find(':', line.find(':') + 1) + 1)).relative_path();;
         group = group.parent_path()) {
      const uint64_t limit =
          number_in(root / group / (is_unified ? "memory.max" : "memory.limit_in_bytes"), "", UINT64_MAX);
      const uint64_t used = number_in(root / group / "memory.stat", is_unified ? "anon" : "total_rss", 0);
      room = std::min(room, limit - std::min(limit, used));
      if (group.empty()) break;
    }
  }
  return room;
}

}  // namespace

void prepare(std::function<void()> on_termination) {
#ifdef __GLIBC__
  // Decoders come and go with every few strips. By default their buffers would be fresh pages each time, whose faults
  // cost more than the decoding.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_ARENA_MAX, 1);
#endif

  // These become errors of the write that caused them.
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);

  sigset_t signals;
  sigemptyset(&signals);
  for (int number : {SIGHUP, SIGINT, SIGTERM}) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread([signals, on_termination = std::move(on_termination)] {
    int number;
    if (sigwait(&signals, &number) == 0) on_termination();
  }).detach();
}

size_t read_input(void* data, size_t size) {
  for (;;) {
    const ssize_t count = read(STDIN_FILENO, data, size);
    if (count >= 0) return count;
    if (errno != EINTR) return 0;
  }
}

bool write_output(const void* data, size_t size) {
  for (size_t done = 0; done < size;) {
    const ssize_t count = write(STDOUT_FILENO, static_cast<const char*>(data) + done, size - done);
    if (count > 0) done += count;
    if (count < 0 && errno != EINTR) return false;
  }
  return true;
}

fs::path program_beside(const char* name) {
#ifdef __APPLE__
  char own[PATH_MAX] = "";
  uint32_t size = sizeof own;
  _NSGetExecutablePath(own, &size);
#else
  const char* own = "/proc/self/exe";
#endif
  return fs::canonical(own).replace_filename(name);
}

uint64_t available_memory() {
  const uint64_t installed = uint64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  uint64_t room = 1024 * (number_in("/proc/meminfo", "MemAvailable:", installed / 1024) +
                          number_in("/proc/meminfo", "SwapFree:", 0));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit; getrlimit(resource, &limit) == 0) room = std::min<uint64_t>(room, limit.rlim_cur);
  }
  return std::min(room, room_in_control_groups());
}

std::function<void*(const char*)> load_system_libvips() {
#ifdef __APPLE__
  const auto names = {"/opt/homebrew/lib/libvips.42.dylib", "/usr/local/lib/libvips.42.dylib",
                      "/opt/local/lib/libvips.42.dylib"};
#else
  const auto names = {"libvips.so.42"};
#endif
  const char* chosen = std::getenv("PIXELPANE_SYSTEM_LIBVIPS");
  for (const char* name : names) {
    void* library = dlopen(chosen ? chosen : name, RTLD_LAZY | RTLD_GLOBAL);
    if (library) return [library](const char* symbol) { return dlsym(library, symbol); };
  }
  return {};
}

void lower_priority() {
  constexpr int kNiceness = 10;
  setpriority(PRIO_PROCESS, 0, kNiceness);
  // On Linux each thread has its own.
  std::error_code ignored;
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task", ignored)) {
    setpriority(PRIO_PROCESS, std::atoi(thread.path().filename().c_str()), kNiceness);
  }
}

}  // namespace pixelpane::process
