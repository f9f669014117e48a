#include <windows.h>

#include <algorithm>
#include <memory>
#include <string>
#include <system_error>
#include <vector>

#include "child.h"

namespace pixelpane {
namespace {

constexpr DWORD kPipeBytes = 1 << 20;

[[noreturn]] void fail() { throw std::system_error(int(GetLastError()), std::system_category()); }

HANDLE native(intptr_t handle) { return reinterpret_cast<HANDLE>(handle); }

struct Close {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using Handle = std::unique_ptr<void, Close>;

struct Pipe {
  Handle out, in;

  Pipe() {
    HANDLE reading, writing;
    if (!CreatePipe(&reading, &writing, nullptr, kPipeBytes)) fail();
    out.reset(reading);
    in.reset(writing);
  }
};

}  // namespace

Child::Child(const std::filesystem::path& program, std::string_view argument) {
  Pipe input, output;
  HANDLE inherited[] = {input.out.get(), output.in.get()};
  for (HANDLE handle : inherited) SetHandleInformation(handle, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
  std::wstring line = L'"' + program.wstring() + L"\" " + std::wstring(argument.begin(), argument.end());

  // The list keeps the child from holding open the pipes of other children.
  SIZE_T size = 0;
  InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
  std::vector<char> list(size);
  STARTUPINFOEXW startup{};
  startup.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(list.data());
  if (!InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size)) fail();
  const std::shared_ptr<void> listed(startup.lpAttributeList, DeleteProcThreadAttributeList);
  startup.StartupInfo.cb = sizeof startup;
  startup.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
  startup.StartupInfo.hStdInput = input.out.get();
  startup.StartupInfo.hStdOutput = output.in.get();
  PROCESS_INFORMATION started;
  if (!UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, inherited,
                                 sizeof inherited, nullptr, nullptr) ||
      !CreateProcessW(program.c_str(), line.data(), nullptr, nullptr, TRUE,
                      EXTENDED_STARTUPINFO_PRESENT | CREATE_NO_WINDOW, nullptr, nullptr, &startup.StartupInfo,
                      &started)) {
    fail();
  }
  CloseHandle(started.hThread);
  process_ = reinterpret_cast<intptr_t>(started.hProcess);
  to_child_ = reinterpret_cast<intptr_t>(input.in.release());
  from_child_ = reinterpret_cast<intptr_t>(output.out.release());
}

Child::~Child() {
  kill();
  for (intptr_t handle : {to_child_, from_child_, process_}) CloseHandle(native(handle));
}

void Child::write(const void* data, size_t size) {
  for (DWORD count = 0; size > 0; size -= count, data = static_cast<const char*>(data) + count) {
    if (!WriteFile(native(to_child_), data, DWORD(std::min<size_t>(size, kPipeBytes)), &count, nullptr)) fail();
  }
}

void Child::read(void* data, size_t size) {
  for (DWORD count = 0; size > 0; size -= count, data = static_cast<char*>(data) + count) {
    if (!ReadFile(native(from_child_), data, DWORD(std::min<size_t>(size, kPipeBytes)), &count, nullptr)) fail();
  }
}

void Child::kill() noexcept { TerminateProcess(native(process_), 1); }

}  // namespace pixelpane
