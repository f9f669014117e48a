#pragma once

#include <cstdio>
#include <optional>

#include "core/packet.h"

// A packet on a pipe: its kind and the bytes of its three parts as four uint32_t, and then the parts.
namespace pixelpane::runner {

// Nothing at the end of the pipe.
template <class Kind>
std::optional<Packet<Kind>> read_packet(std::FILE* pipe) {
  const auto read = [pipe](void* target, size_t bytes) {
    return bytes == 0 || std::fread(target, bytes, 1, pipe) == 1;
  };
  uint32_t header[4];
  if (!read(header, sizeof header)) return std::nullopt;
  Packet<Kind> packet{static_cast<Kind>(header[0]), std::vector<double>(header[1] / sizeof(double)),
                      std::string(header[2], 0), std::string(header[3], 0)};
  const bool is_whole = read(packet.numbers.data(), packet.numbers.size() * sizeof(double)) &&
                        read(packet.text.data(), header[2]) && read(packet.data.data(), header[3]);
  return is_whole ? std::optional(std::move(packet)) : std::nullopt;
}

template <class Kind>
bool write_packet(std::FILE* pipe, const Packet<Kind>& packet) {
  const auto write = [pipe](const void* source, size_t bytes) {
    return bytes == 0 || std::fwrite(source, bytes, 1, pipe) == 1;
  };
  const uint32_t header[] = {static_cast<uint32_t>(packet.kind),
                             static_cast<uint32_t>(packet.numbers.size() * sizeof(double)),
                             static_cast<uint32_t>(packet.text.size()), static_cast<uint32_t>(packet.data.size())};
  return write(header, sizeof header) && write(packet.numbers.data(), header[1]) &&
         write(packet.text.data(), header[2]) && write(packet.data.data(), header[3]) && std::fflush(pipe) == 0;
}

}  // namespace pixelpane::runner
