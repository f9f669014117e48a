#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <thread>

#include "process.h"

namespace pixelpane::process {

void prepare(std::function<void()> on_termination) {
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

void lower_priority() {
  constexpr int kNiceness = 5;
  setpriority(PRIO_PROCESS, 0, kNiceness);
  // On Linux each thread has its own.
  std::error_code ignored;
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task", ignored)) {
    setpriority(PRIO_PROCESS, std::atoi(thread.path().filename().c_str()), kNiceness);
  }
}

}  // namespace pixelpane::process
