#include <windows.h>

#include <algorithm>

#include "process.h"

namespace pixelpane::process {

// Windows has no request to end other than Ctrl+C, which reaches the parent too: it then closes standard input.
void prepare(std::function<void()>) {
  SetConsoleCtrlHandler(nullptr, TRUE);
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
}

size_t read_input(void* data, size_t size) {
  DWORD count = 0;
  const DWORD wanted = DWORD(std::min<size_t>(size, 1 << 20));
  return ReadFile(GetStdHandle(STD_INPUT_HANDLE), data, wanted, &count, nullptr) ? count : 0;
}

void lower_priority() { SetPriorityClass(GetCurrentProcess(), BELOW_NORMAL_PRIORITY_CLASS); }

}  // namespace pixelpane::process
