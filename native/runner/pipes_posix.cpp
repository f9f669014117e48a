#include <fcntl.h>
#include <unistd.h>

#include <csignal>

#include "runner/pipes.h"

#ifdef __linux__
#include <sys/prctl.h>
#endif

namespace pixelpane::runner {

Pipes take_pipes() {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // A process that has been stopped would not see the end of its orders.
#endif
  std::signal(SIGPIPE, SIG_IGN);  // As in Node, so that a renderer's own sockets behave alike in both.
  const Pipes pipes{fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3), "rb"),
                    fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3), "wb")};
  if (!std::freopen("/dev/null", "r", stdin)) close(STDIN_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  return pipes;
}

}  // namespace pixelpane::runner
