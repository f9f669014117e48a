#include <fcntl.h>
#include <io.h>
#include <windows.h>

#include "runner/pipes.h"

namespace pixelpane::runner {
namespace {

std::FILE* private_copy(int descriptor, const char* mode) {
  const int copy = _dup(descriptor);
  _setmode(copy, _O_BINARY);
  SetHandleInformation(reinterpret_cast<HANDLE>(_get_osfhandle(copy)), HANDLE_FLAG_INHERIT, 0);
  return _fdopen(copy, mode);
}

}  // namespace

Pipes take_pipes() {
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
  const Pipes pipes{private_copy(0, "rb"), private_copy(1, "wb")};
  // In a console program these also set the handles that another C runtime, in the renderer, starts from.
  if (!std::freopen("NUL", "r", stdin)) _close(0);
  _dup2(2, 1);
  return pipes;
}

}  // namespace pixelpane::runner
