// One thread's questions about where a block would get to, and when, if nothing stopped it.
#pragma once

#include <array>
#include <cmath>
#include <unordered_map>

#include "models/network/routes.hpp"

namespace hashrace::models {

/// A block that leaves a node.
struct Trip {
  std::uint32_t start = 0;
  std::uint64_t key = 0;  ///< of its drawn hops
};

/// Every path from a trip's start to one node that is the shortest, or could be once rounded.
struct Corridor {
  struct Stop {
    NodeId node = 0;
    double time = 0;  ///< from the start, which is the first stop
  };
  struct Hop {
    std::uint32_t from = 0;  ///< these two are stops
    std::uint32_t to = 0;
    double time = 0;
  };

  std::vector<Stop> stops;  ///< none if there is no path
  std::vector<Hop> hops;
  std::uint32_t end = 0;
};

class RouteSearch {
 public:
  /// Paths that differ by less than `rounding` could swap places when they are summed on a clock.
  RouteSearch(const Routes& routes, double rounding);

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
  double shortest_hop() const { return tables_.shortest_hop; }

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

  /// To any node. With drawn hops, it is the least that this can be.
  double longest_time(const Trip& trip);
  bool draws_hops() const { return drawn_; }

  /// Prepares for questions about many nodes, and returns the one that is likely to be reached
  /// last.
  NodeId survey(const Trip& trip) { return grown_tree(trip.start).furthest; }
  /// Whether times to all miners' nodes are cheap without that.
  bool knows_sites() const { return !tables_.known.empty(); }

  /// Valid until the next call of this or of arrival().
  const Corridor& corridor(const Trip& trip, NodeId to);
  /// Summed hop by hop from the time of sending, as a flood does, and so the same to the last bit.
  double arrival(const Trip& trip, NodeId to, double sent);

 private:
  struct Side {
    std::vector<double> times;
    std::vector<NodeId> touched;
    std::vector<std::pair<double, NodeId>> heap;

    void start(NodeId node, std::size_t node_count, double rank = 0);
    void reach(NodeId node, double time, double rank);
    std::pair<double, NodeId> pop();
    double frontier() const { return heap.empty() ? unlimited : heap.front().first; }
  };

  const PathTree* tree_at_hand(std::uint32_t start);
  const PathTree& grown_tree(std::uint32_t start);
  std::span<const Routes::BackArc> arcs_to(NodeId node) const;
  double hop_time(const Trip& trip, const Arc& arc) const;
  double usual_path_time(const Trip& trip, const PathTree& tree, NodeId to) const;
  bool arrives_by_any_path(const Trip& trip, NodeId to, double limit);
  double search(const Trip& trip, NodeId to, double limit);
  double meet(const Trip& trip, NodeId to, double limit, const PathTree* tree = nullptr,
              double enough = -1);
  bool search_back(const Trip& trip, NodeId to);
  void trace_corridor(const Trip& trip, NodeId to, Corridor& corridor);

  const Routes& routes_;
  const Graph& graph_;
  Routes::Tables& tables_;
  double rounding_;
  bool drawn_;
  std::array<Side, 2> sides_;                              ///< forward and back
  std::unordered_map<std::uint32_t, PathTree> trees_;      ///< where `routes_` keeps none
  std::unordered_map<std::uint64_t, Corridor> corridors_;  ///< by start and end, for fixed hops
  std::size_t corridor_hops_ = 0;
  Corridor drawn_corridor_;
  std::vector<double> arrivals_;  ///< scratch space: at each stop
};

}  // namespace hashrace::models
