// What happens in a race, and the clock that orders it.
#pragma once

#include <span>

#include "models/network/graph.hpp"
#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// A miner finds a block.
struct Discovery {
  MinerId miner = 0;
  Tip parent;
  const Proof* proof = nullptr;  ///< with real work
};

/// A block reaches one node of a graph, or without a graph every miner. Deliveries at the same
/// instant are made in the order in which their blocks were found, and before a discovery.
struct Delivery {
  Tip block;
  MinerId finder = 0;
  models::NodeId node = 0;
};

/// Simulated time. Events are timed from an origin that moves up as blocks are found, so their
/// resolution is the same however long the run is.
struct Timeline {
  double origin = 0;
  double now = 0;

  double since_genesis() const { return origin + now; }
};

/// The miners whose tip an event may have changed.
struct Affected {
  bool everyone = false;
  std::span<const MinerId> miners;

  bool any() const { return everyone || !miners.empty(); }
};

}  // namespace hashrace::sim
