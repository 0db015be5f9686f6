// An observer counts something of a replication's blocks, so that the engine need not know what.
#pragma once

#include <functional>
#include <span>

#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// A block whose fate can no longer change.
struct SettledBlock {
  double time = 0;  ///< at which it was found, since the genesis
  MinerId miner = 0;
  std::uint32_t next_bits = 0;  ///< the target that its children must meet
  bool won = false;             ///< it is in the final chain
};

/// Blocks come in order of discovery, many at a time. The fast paths cut them into the same runs as
/// the plain loop does, so sums round alike.
class Observer {
 public:
  virtual ~Observer() = default;

  /// Blocks of the warm-up.
  virtual void warm_up(std::span<const SettledBlock> /*blocks*/) {}
  virtual void count(std::span<const SettledBlock> blocks) = 0;
  /// The blocks since the last call make up one of Tally::batches.
  virtual void close_batch() {}
  /// Its counts, as pack() gives them.
  virtual std::string finish() = 0;
};

struct Race;

/// Makes a replication's observer, whose counts go into Tally::counters under the name.
struct Observation {
  std::string name;
  std::function<std::unique_ptr<Observer>(const Race&)> start;
};

}  // namespace hashrace::sim
