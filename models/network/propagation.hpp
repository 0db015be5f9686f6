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

/// The greatest of `times`, which are by node, at any sender's node.
double time_to_furthest(std::span<const Sender> senders, std::span<const double> times);

struct Reach {
  std::vector<double> mean;   ///< τ_i: the mean time to the other miners
  std::vector<double> bound;  ///< no less than the time to the furthest of them
};

Reach measure_reach(Searches& searches, std::span<const Sender> senders, const Sampling& sampling);

/// How blocks spread when no other competes.
struct Spread {
  /// Entry k is the time by which a block has reached k% of the other nodes, for k from 0 to 100.
  std::vector<double> percentiles;
  /// The ends of 95% intervals for the median and the 90th percentile; empty if those are exact.
  std::vector<double> bounds;

  void fields(auto& archive) { archive(percentiles, bounds); }
};

/// Of a block's times to all nodes: those to the others in order, or evenly ranked ones of many.
std::vector<double> ranked_arrivals(std::span<const double> times);

/// The arrivals of several blocks.
class Arrivals {
 public:
  /// Of ranked_arrivals(). In a sample, the weight is how often the block was drawn.
  void add(std::span<const double> ranked, double weight);
  Spread spread(bool is_sample) const;

 private:
  std::vector<std::pair<std::vector<double>, double>> blocks_;
};

/// Senders count in proportion to `weights`.
Spread measure_spread(Searches& searches, std::span<const Sender> senders,
                      std::span<const double> weights, const Sampling& sampling);

}  // namespace hashrace::models
