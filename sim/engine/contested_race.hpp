// A fast path for plain races without a graph, in which too many blocks are contested or withheld
// for the shortcut to skip. It draws a run of blocks, then places them all, then settles them all.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

struct ContestedRace {
  /// Whether it is right for this race, and faster than the shortcut.
  static bool suits(const Race& race, std::uint64_t replication, const PlayOptions& options);
  static Tally play(const Race& race, std::uint64_t replication, const PlayOptions& options);
};

}  // namespace hashrace::sim
