#pragma once

#include <cstdint>
#include <string>
#include <vector>

// All that passes between JavaScript and a render loop, in one shape, so that the loop can as well be in another
// process. main/host/loop/packets.ts is the other side. Each kind's comment lists its numbers, and then the rest.
namespace pixelpane {

template <class Kinds>
struct Packet {
  using Kind = Kinds;
  Kind kind;
  std::vector<double> numbers{};
  std::string text{};
  std::string data{};
};

enum class OrderKind : uint32_t {
  kRequest,  // width, height, scale, serial, flags, time or NaN, the view's four, the transform's six
  kPause,
  kCommand,  // ticket; the name, the data
  kInput,    // ticket, the numbers of pp_input in their order; the key, the code
  kWake,
  kRead,   // how many messages the application has read, and their bytes
  kProbe,  // answered by kElapsed
  kStop,
  // Only to the runner:
  kStart,    // the library, the argument
  kSurface,  // width, height, buffers, format; the locator. For the requests that follow. Answered by kMapped.
             // With no numbers it only lets the last one go.
};

// A ticket other than 0 asks for kAnswer or kRefusal.
enum class EventKind : uint32_t {
  kCreated,  // flags, format, the bounds' four, least and most zoom, whether it takes input
  kBusy,     // A call into the renderer began. Not sent again until a probe has found the loop idle.
  kElapsed,  // the milliseconds that the current call has lasted and whether it is for an export; nothing when idle
  kFrame,    // the view's four, the milliseconds that it took
  kError,    // the message. If it comes instead of kCreated, kStopped follows.
  kStopped,
  kMessage,  // the name, the data
  kAnswer,   // ticket, whether the input was claimed; no text, the data
  kRefusal,  // ticket; the message. With 0, an order has been refused.
  kBounds,   // x, y, width, height
  kView,     // x, y, zoom, rotation
  kCursor,   // its name
  kDropped,  // why emit refused a message
  kMapped,   // why not, if it failed
};

using Order = Packet<OrderKind>;
using LoopEvent = Packet<EventKind>;

}  // namespace pixelpane
