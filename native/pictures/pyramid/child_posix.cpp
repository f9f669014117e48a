#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>

#include "child.h"

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#endif

namespace pixelpane {
namespace {

[[noreturn]] void fail(int error = errno) { throw std::system_error(error, std::generic_category()); }

// Sockets and not pipes, because a write to a dead child must not raise SIGPIPE in whatever process this is.
#ifdef __APPLE__
constexpr int kSendFlags = 0;
void connect_pair(int (&ends)[2]) {
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) fail();
  const int yes = 1;
  setsockopt(ends[0], SOL_SOCKET, SO_NOSIGPIPE, &yes, sizeof yes);
  for (int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
}
#else
constexpr int kSendFlags = MSG_NOSIGNAL;
void connect_pair(int (&ends)[2]) {
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) fail();
}
#endif

}  // namespace

Child::Child(const std::filesystem::path& program, std::string_view argument) {
  std::string name = program.string(), word(argument);
  char* const arguments[] = {name.data(), word.data(), nullptr};
  int ends[2];
  connect_pair(ends);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t pid = 0;
  const int error = posix_spawn(&pid, name.c_str(), &actions, nullptr, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) {
    close(ends[0]);
    fail(error);
  }
  process_ = pid;
  to_child_ = from_child_ = ends[0];
}

Child::~Child() {
  kill();
  close(int(to_child_));
  while (waitpid(pid_t(process_), nullptr, 0) < 0 && errno == EINTR) continue;
}

void Child::write(const void* data, size_t size) {
  for (size_t done = 0; done < size;) {
    const ssize_t count = send(int(to_child_), static_cast<const char*>(data) + done, size - done, kSendFlags);
    if (count > 0) done += count;
    if (count < 0 && errno != EINTR) fail();
  }
}

void Child::read(void* data, size_t size) {
  for (size_t done = 0; done < size;) {
    const ssize_t count = recv(int(from_child_), static_cast<char*>(data) + done, size - done, MSG_WAITALL);
    if (count == 0) fail(EPIPE);
    if (count > 0) done += count;
    if (count < 0 && errno != EINTR) fail();
  }
}

void Child::kill() noexcept { ::kill(pid_t(process_), SIGKILL); }

}  // namespace pixelpane
