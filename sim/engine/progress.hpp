#pragma once

#include <atomic>
#include <cstdint>

namespace hashrace::sim {

/// Shared with the threads that play.
struct Progress {
  std::atomic<std::uint64_t> blocks = 0;
  std::atomic<bool> cancelled = false;
};

/// Thrown out of a replication once Progress::cancelled is set.
struct Cancelled {};

}  // namespace hashrace::sim
