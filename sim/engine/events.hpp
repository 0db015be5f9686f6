// What happens in a race, and the clock that orders it.
#pragma once

#include <span>
#include <variant>

#include "core/event_queue.hpp"
#include "models/network/graph.hpp"
#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// A miner finds a solution.
struct Discovery {
  MinerId miner;
};

/// A discovery that is not scheduled.
struct Solution {
  double time;
  MinerId finder;
};

/// A block reaches one node of a graph, or without a graph every miner.
struct Delivery {
  Tip block;
  MinerId finder;
  models::NodeId node;
};

/// A block would reach a node now, if nothing has stopped it. Only RouteRelay makes and reads
/// these.
struct Forecast {
  Tip block;
  std::uint32_t start;  ///< of its trip
  models::NodeId node;
};

/// Blocks whose fate can no longer change are settled.
struct Acceptance {};

using Event = std::variant<Discovery, Delivery, Forecast, Acceptance>;

/// Simulated time. Events are timed from an origin that moves up as blocks are found, so their
/// resolution is the same however long the run is.
struct Timeline {
  core::EventQueue<Event> queue;
  double origin = 0;
  double now = 0;
};

/// The miners whose tip an event may have changed.
struct Affected {
  bool everyone = false;
  std::span<const MinerId> miners;
};

}  // namespace hashrace::sim
