// A graph's arcs, laid out for searches that draw hops as they go, in either direction.
#pragma once

#include "models/network/hop_clock.hpp"
#include "models/network/wavefront.hpp"

namespace hashrace::models {

/// An arc as seen from one of its ends.
struct Hop {
  NodeId node = no_node;  ///< the other end
  std::uint32_t arc = 0;  ///< its index in the graph
  std::uint32_t kind = 0;
};

class HopTable {
 public:
  /// `arcs` are those of the graph, for Way::from.
  HopTable(const Graph& graph, const CompactArcs& arcs);

  std::size_t node_count() const { return from_.first.size() - 1; }
  std::size_t arc_count() const { return from_.hops.size(); }
  /// The hops from a node, or to it.
  std::span<const Hop> hops(Way way, NodeId node) const {
    const Lists& lists = way == Way::from ? from_ : to_;
    return {lists.hops.data() + lists.first[node], lists.hops.data() + lists.first[node + 1]};
  }
  /// Those from one node to another, as seen from the second.
  std::span<const Hop> hops_between(NodeId from, NodeId to) const {
    return std::ranges::equal_range(hops(Way::to, to), from, std::greater(), &Hop::node);
  }
  /// By kind.
  std::span<const HopLaw> laws() const { return laws_; }
  bool draws_latencies() const { return draws_latencies_; }
  /// Whether the draws tell hops apart more than their least latencies do.
  bool draws_decide() const { return draws_decide_; }
  /// Whether most nodes are linked, and all alike but for which of them push blocks.
  bool is_flat() const { return is_flat_; }
  /// If so: the least time of any hop, or of any to a node that has a miss.
  double least_hop(const HopClock& clock, bool missed = false) const {
    return std::min(clock.time_at_least(laws_.front(), 0, missed),
                    clock.time_at_least(laws_.back(), 0, missed));
  }
  /// A draw adds at least its core::fraction_of() times this to any hop.
  double least_scale() const { return least_scale_; }

 private:
  struct Lists {
    std::vector<std::uint32_t> first;  ///< of each node, and then the number of hops
    std::vector<Hop> hops;
  };

  Lists from_;
  Lists to_;
  std::vector<HopLaw> laws_;
  bool draws_latencies_ = false;
  bool draws_decide_ = false;
  bool is_flat_ = false;
  double least_scale_ = unlimited;
};

}  // namespace hashrace::models
