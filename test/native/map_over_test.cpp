// Linux only.
#include <doctest/doctest.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <cerrno>
#include <iterator>
#include <thread>

#include "core/platform.h"

using namespace pixelpane;

constexpr size_t kSize = platform::kMappingAlignment;

// From now on, this thread gets the answer that sealed memory gives to a mapping at `address`.
static bool refuse_mappings_at(const uint8_t* address) {
  sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mmap, 0, 3),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<uint32_t>(reinterpret_cast<uintptr_t>(address)), 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const sock_fprog program{std::size(rules), rules};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

TEST_CASE("a mapping over private memory shows the segment, and leaves private memory behind") {
  const auto segment = platform::create_segment(kSize);
  auto* range = static_cast<uint8_t*>(mmap(nullptr, kSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  auto mapping = platform::map_over(segment->locator(), kSize, range);
  segment->data()[100] = 7;
  CHECK(range[100] == 7);
  mapping.reset();
  CHECK(range[100] == 0);
  range[100] = 9;
  CHECK(segment->data()[100] == 7);
  munmap(range, kSize);
}

TEST_CASE("seccomp: memory that may not be mapped over gives an error, and stays usable") {
  const auto segment = platform::create_segment(kSize);
  auto* range = static_cast<uint8_t*>(mmap(nullptr, kSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  range[100] = 7;
  std::thread([&] {
    CHECK(refuse_mappings_at(range));
    CHECK_THROWS_WITH(platform::map_over(segment->locator(), kSize, range),
                      "cannot map shared memory: Operation not permitted");
    platform::discard_pages(range, kSize);
  }).join();
  CHECK(range[100] == 7);
  munmap(range, kSize);
}
