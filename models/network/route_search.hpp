// One thread's questions about where a block would get to, and when, if nothing stopped it.
#pragma once

#include <array>
#include <cmath>

#include "models/network/routes.hpp"

namespace hashrace::models {

/// A block that leaves a node.
struct Trip {
  std::uint32_t start = 0;
  std::uint64_t key = 0;  ///< of its drawn hops
};

class RouteSearch {
 public:
  explicit RouteSearch(const Routes& routes);

  Trip trip_of(std::size_t sender, std::uint64_t key) const {
    return {tables_.start_of[sender], key};
  }
  /// Of that sender's block, from the node of the barrier with this index.
  Trip relayed_trip(std::size_t barrier, std::size_t sender, std::uint64_t key) const {
    const std::size_t first = tables_.first_relayed + barrier * tables_.costs;
    return {static_cast<std::uint32_t>(first + tables_.cost_of[sender]), key};
  }
  NodeId origin(const Trip& trip) const { return tables_.starts[trip.start].node; }
  bool is_barrier(NodeId node) const { return tables_.is_barrier[node] != 0; }
  HopClock clock(const Trip& trip) const {
    return {graph_, tables_.starts[trip.start].block, trip.key, routes_.tick_};
  }

  /// Whether a hop takes every trip the same time.
  bool trips_are_alike() const { return !drawn_ && tables_.costs == 1; }

  /// Whether no hop can take `trip` longer than it takes `other`.
  bool is_no_slower(const Trip& trip, const Trip& other) const {
    if (drawn_) return trip.key == other.key;
    const Payload& block = tables_.starts[trip.start].block;
    const Payload& others = tables_.starts[other.start].block;
    return block.bytes <= others.bytes && block.hop_delay <= others.hop_delay;
  }

  /// If there is no path within `limit`, it is some greater time.
  double time(const Trip& trip, NodeId to, double limit = unlimited) {
    if (tables_.known.empty() || tables_.site_at[to] == no_node) return search(trip, to, limit);
    std::atomic<double>& known = tables_.known[trip.start * tables_.sites + tables_.site_at[to]];
    double time = known.load(std::memory_order_relaxed);
    if (std::isnan(time)) known.store(time = meet(trip, to, unlimited), std::memory_order_relaxed);
    return time;
  }

  bool arrives(const Trip& trip, NodeId to, double limit) {
    return drawn_ ? arrives_by_any_path(trip, to, limit) : time(trip, to, limit) <= limit;
  }

  /// Whether `rival`, which leaves `later` seconds after `trip`, can be as early as it at a node
  /// between the ends of a shortest path to `to`. Calls in a row for one trip and node all look at
  /// the same path.
  bool may_be_met(const Trip& trip, NodeId to, const Trip& rival, double later);

  bool draws_hops() const { return drawn_; }
  /// Whether times to all miners' nodes are kept once they are known.
  bool knows_sites() const { return !tables_.known.empty(); }

 private:
  struct Stop {
    NodeId node = 0;
    double time = 0;
  };

  struct Side {
    std::vector<double> times;
    std::vector<NodeId> previous;
    std::vector<NodeId> touched;
    std::vector<std::pair<double, NodeId>> heap;

    void start(std::size_t node_count);
    void reach(NodeId node, double time, NodeId from);
    std::pair<double, NodeId> pop();
    double frontier() const { return heap.empty() ? unlimited : heap.front().first; }
  };

  const PathTree* tree_at_hand(std::uint32_t start);
  std::span<const Routes::BackArc> arcs_to(NodeId node) const;
  double usual_path_time(const Trip& trip, const PathTree& tree, NodeId to) const;
  bool arrives_by_any_path(const Trip& trip, NodeId to, double limit);
  double search(const Trip& trip, NodeId to, double limit);
  double meet(const Trip& trip, NodeId to, double limit, const PathTree* tree = nullptr,
              double enough = -1);
  double meet(const Trip& trip, std::span<const Stop> ends, double limit, const PathTree* tree,
              double enough);
  void trace_path(const Trip& trip, NodeId to);

  const Routes& routes_;
  const Graph& graph_;
  Routes::Tables& tables_;
  bool drawn_;
  std::array<Side, 2> sides_;         ///< forward and back
  std::array<NodeId, 2> crossing_{};  ///< the hop from one side to the other on the best path
  Trip traced_trip_;
  NodeId traced_to_ = no_node;
  std::vector<Stop> path_;  ///< between its ends, with the time that is left from each stop
  double path_time_ = 0;
};

}  // namespace hashrace::models
