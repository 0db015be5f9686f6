// How long miners' blocks take to cross a graph when nothing competes with them. Every node must
// be able to reach every other.
// Memory is linear in the graph: nothing here holds a time for every pair of a large graph's nodes.
#pragma once

#include "models/network/searches.hpp"

namespace hashrace::models {

/// Larger graphs are measured from a seeded sample of `sample_size` miners.
inline constexpr std::size_t exact_node_limit = 1000;
inline constexpr std::size_t sample_size = 100;

/// The draws of a graph share one sample, and each takes a part of it.
struct Sampling {
  std::uint64_t seed = 0;
  std::size_t parts = 1;
  bool first = true;

  std::size_t part_of(std::size_t whole) const { return std::max<std::size_t>(4, whole / parts); }
};

/// A miner as the network sees it.
struct Sender {
  NodeId node = 0;
  Payload block;
  auto operator<=>(const Sender&) const = default;
};

struct Reach {
  std::vector<double> mean;   ///< τ_i: the mean time to the other miners
  std::vector<double> bound;  ///< no less than the time to the furthest node
};

/// The bound is for the `awaited` nodes, or for all if there are none.
Reach measure_reach(Searches& searches, std::span<const Sender> senders, const Sampling& sampling,
                    std::span<const NodeId> awaited = {});

/// Of a block's times to all nodes: those to the others in order, or evenly ranked ones of many.
std::vector<double> ranked_arrivals(std::span<const double> times);

/// Entry k is the time by which a block has reached k% of the other nodes, for k from 0 to 100.
/// Senders count in proportion to `weights`.
std::vector<double> spread_percentiles(Searches& searches, std::span<const Sender> senders,
                                       std::span<const double> weights, const Sampling& sampling);

}  // namespace hashrace::models
