// A relay network. Its links become arcs, each of which works one way and has figures of its own.
#pragma once

#include <compare>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace hashrace::models {

using NodeId = std::uint32_t;

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

struct Link {
  NodeId from = 0;
  NodeId to = 0;
  double latency = 0;
  double bandwidth = unlimited;       ///< bits a second, from `from` to `to`
  double bandwidth_back = unlimited;  ///< and the other way
  bool one_way = false;               ///< there is no other way
};

/// What makes one block slower than another.
struct Payload {
  double bytes = 0;
  double hop_delay = 0;  ///< the τ of its finder, paid at every hop
  auto operator<=>(const Payload&) const = default;
};

/// One way along a link, as seen from the end that it leaves.
struct Arc {
  NodeId to = 0;
  double latency = 0;
  double seconds_per_byte = 0;

  double time(const Payload& block) const {
    return latency + block.bytes * seconds_per_byte + block.hop_delay;
  }
};

class Graph {
 public:
  Graph(std::size_t node_count, std::span<const Link> links);

  std::size_t node_count() const { return first_arc_.size() - 1; }
  std::size_t link_count() const { return link_count_; }

  /// Whether a block's bytes cost time on any link.
  bool size_counts() const { return size_counts_; }

  /// Grouped by the node that they leave, in order of node.
  std::span<const Arc> arcs() const { return arcs_; }
  std::span<const Arc> arcs_from(NodeId node) const {
    return arcs().subspan(first_arc_[node], first_arc_[node + 1] - first_arc_[node]);
  }

 private:
  std::vector<std::uint32_t> first_arc_;
  std::vector<Arc> arcs_;
  std::size_t link_count_;
  bool size_counts_ = false;
};

}  // namespace hashrace::models
