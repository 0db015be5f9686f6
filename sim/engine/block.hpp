// The words that all parts of the engine share.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <variant>

#include "core/event_queue.hpp"
#include "core/header.hpp"
#include "models/network/graph.hpp"

namespace hashrace::sim {

using MinerId = std::uint32_t;
using BlockId = std::uint64_t;  ///< in order of discovery; the genesis is 0
using Height = std::uint64_t;

/// The real work behind a block.
struct Proof {
  core::Header header;
  core::Hash hash;
  std::string coinbase;  ///< the text whose double hash is the header's root
  double work_started = 0;
};

struct Tip {
  BlockId id = 0;
  Height height = 0;
};

struct Block {
  BlockId id = 0;
  BlockId parent = 0;
  Height height = 0;
  double time = 0;  ///< since the genesis
  MinerId miner = 0;
  std::uint32_t next_bits = 0;  ///< the target that its children must meet
  double period_start = 0;      ///< the time of the first block of its difficulty period
  std::shared_ptr<const Proof> proof;

  Tip tip() const { return {id, height}; }
};

/// A miner finds a solution.
struct Discovery {
  MinerId miner;
};

/// A block reaches one node of a graph, or without a graph every miner.
struct Delivery {
  Tip block;
  MinerId finder;
  models::NodeId node;
};

/// Blocks whose fate can no longer change are settled.
struct Acceptance {};

using Event = std::variant<Discovery, Delivery, Acceptance>;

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
