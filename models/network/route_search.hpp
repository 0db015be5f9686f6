// One thread's questions about where a block would get to, and when, if nothing stopped it.
#pragma once

#include <cmath>

#include "models/network/routes.hpp"
#include "models/network/two_way_search.hpp"

namespace hashrace::models {

/// A block that leaves a node.
struct Trip {
  std::uint32_t start = 0;
  std::uint64_t key = 0;  ///< of its drawn hops
  bool operator==(const Trip&) const = default;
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
  /// With drawn hops: the same trip from a sender, if every barrier passes it on like any node.
  Trip passing(const Trip& trip) const {
    return {static_cast<std::uint32_t>(tables_.first_passing + trip.start), trip.key};
  }
  bool passes_barriers(const Trip& trip) const { return trip.start >= tables_.first_passing; }
  NodeId origin(const Trip& trip) const { return tables_.starts[trip.start].node; }
  bool is_barrier(NodeId node) const { return tables_.is_barrier[node] != 0; }
  HopClock clock(const Trip& trip) const { return tables_.clocks[trip.start].with_key(trip.key); }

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
    if (std::isnan(time)) known.store(time = time_to_keep(trip, to), std::memory_order_relaxed);
    return time;
  }

  bool arrives(const Trip& trip, NodeId to, double limit) {
    return knows_sites() ? time(trip, to, limit) <= limit : arrives_by_any_path(trip, to, limit);
  }

  /// Whether `rival`, which leaves `later` seconds after `trip`, can be as early as it at a node
  /// between the ends of a shortest path to `to`. Calls in a row for one trip and node all look at
  /// the same path.
  bool may_be_met(const Trip& trip, NodeId to, const Trip& rival, double later);

  /// With drawn hops: the time of the path that is the shortest on average, or `unlimited` if that
  /// is not at hand. `stops` gets its nodes after the first.
  double usual_path(const Trip& trip, NodeId to, std::vector<Stop>& stops);
  /// Whether the trip, with the best of luck, could be at one of the stops so early that it would
  /// get to their path's end within `limit`.
  bool could_reach(const Trip& trip, std::span<const Stop> stops, double limit);

  /// Whether it does. `to` is that end.
  bool reaches(const Trip& trip, NodeId to, std::span<const Stop> stops, double limit);

  /// With drawn hops: the time of any path within `limit`, or else `unlimited`. `stops` gets its
  /// nodes after the first.
  double some_path(const Trip& trip, NodeId to, double limit, bool avoids_closed,
                   std::vector<Stop>& stops);
  /// These two matter to some_path() alone.
  void close(NodeId node);
  void open_all();
  std::size_t work() const { return two_way_.work(); }

  /// Lower bounds on every block's time from each node to this miner's node; or none.
  std::span<const double> least_times_to(NodeId site);
  /// For callers that follow hops themselves.
  const HopTable& hops() const { return *tables_.hops; }

  bool draws_hops() const { return drawn_; }
  /// Whether times to all miners' nodes are kept once they are known.
  bool knows_sites() const { return !tables_.known.empty(); }

 private:
  /// What searches have shown of one trip to one node.
  struct Finding {
    Trip trip;
    NodeId to = no_node;
    double at_least = 0;
    double at_most = unlimited;
    bool has_stops = false;   ///< and then the two times are equal
    std::vector<Stop> stops;  ///< between the ends of a shortest path
  };

  const PathTree* tree_of(const Trip& trip);
  double usual_time(const Trip& trip, const PathTree& tree, NodeId to,
                    std::vector<Stop>* stops = nullptr) const;
  /// With fixed hops, the key makes no difference.
  Trip without_idle_key(const Trip& trip) const { return {trip.start, drawn_ ? trip.key : 0}; }
  Finding& finding_of(const Trip& trip, NodeId to);
  double run(const Trip& trip, NodeId to, TwoWaySearch::Question question);
  void find_path(Finding& finding, double limit);
  double time_to_keep(const Trip& trip, NodeId to);
  double search(const Trip& trip, NodeId to, double limit);
  bool arrives_by_any_path(const Trip& trip, NodeId to, double limit);

  const Routes& routes_;
  const Graph& graph_;
  Routes::Tables& tables_;
  bool drawn_;
  std::vector<std::uint8_t> marks_;  ///< of each node
  std::vector<NodeId> closed_;
  TwoWaySearch two_way_;
  std::vector<Finding> findings_;  ///< each has one place, and replaces what was there
  Finding contested_;              ///< the path that may_be_met() last looked at
};

}  // namespace hashrace::models
