// The blocks that have been sent across a graph, and what a node has of them at a given time.
//
// A block's shortest path is when it would arrive if nothing stopped it. Only a block at least as
// good can stop it, by getting to a node of that path first. If that block is no slower, it gets
// everywhere beyond first too, and so is the answer itself. Otherwise the path is checked, and if a
// rival could meet it, the blocks in question are flooded. Under an even tie rule only a better
// block can stop one, and with uncles no block is ever stopped.
#pragma once

#include "sim/engine/flight_flood.hpp"
#include "sim/engine/tie_breaker.hpp"
#include "sim/engine/wave.hpp"

namespace hashrace::sim {

class Flights {
 public:
  /// The breaker must outlive this object.
  Flights(const Race& race, const TieBreaker& breaker);

  models::RouteSearch& search() { return search_; }
  const models::RouteSearch& search() const { return search_; }
  /// Every miner has this block, or one of the flights.
  Tip base() const { return base_; }

  void add(const Flight& flight);
  /// Those that are at least as good as `block`, from worst to best.
  std::span<const Flight> from(const Tip& block) const;
  /// The best, if it is the only flight of its work; or null.
  const Flight* lone_best() const;
  /// Every deviant passes that one on.
  void let_best_pass() { flights_.back().trip = search_.passing(flights_.back().trip); }
  /// The block must beat the base, and have left on a trip with that start.
  const Flight& find(const Tip& block, std::uint32_t start) const;
  /// Makes that the base, and drops the flights that are worse and are of blocks before
  /// `first`.
  void forget(Tip base, BlockId first);
  void rebase(double origin);

  Tip tip_at(models::NodeId node, double time);
  /// Whether the node had a block as good as its present tip by that earlier time.
  bool had_by(const Tip& tip, models::NodeId node, double time);
  /// Whether this very block is at the node by then, if no block is ever stopped.
  bool has_reached(const Tip& block, models::NodeId node, double time);
  /// Whether one of these nodes, which are in order, has had the block as its tip by then.
  bool is_taken_by_any(const Tip& block, std::span<const models::NodeId> nodes, double time);

  /// If nothing stops it. Past `limit`, it is some later time.
  double arrival(const Flight& flight, models::NodeId node, double limit = core::never) {
    if (node == search_.origin(flight.trip)) return flight.held;
    return flight.sent + search_.time(flight.trip, node, limit - flight.sent);
  }
  bool arrives(const Flight& flight, models::NodeId node, double limit) {
    if (flight.held > limit) return false;
    return node == search_.origin(flight.trip) ||
           search_.arrives(flight.trip, node, limit - flight.sent);
  }
  /// A lower bound on that, which needs no search.
  double earliest(const Flight& flight, models::NodeId node);
  /// With drawn hops, an upper bound that needs none.
  double usual_arrival(const Flight& flight, models::NodeId node) {
    return flight.sent + search_.usual_path(flight.trip, node, stops_);
  }
  /// Whether it surely gets there at `arrival`, the time of its shortest path, given that the node
  /// has nothing by then that would stop it.
  bool is_on_time(const Flight& flight, models::NodeId node, double arrival);
  /// When the node takes the block in, if no more are sent; or never. It needs a flood.
  double flooded_arrival(const Tip& block, models::NodeId node);
  /// After `now`, none of these nodes takes a block before this time, if no more are sent.
  double next_taking(std::span<const models::NodeId> nodes, double now);

 private:
  struct Arrival {
    const Flight* flight = nullptr;
    double time = 0;
  };

  std::optional<Tip> tip_among(std::span<const Flight> equals, models::NodeId node, double time);
  std::optional<Tip> preferred_among(std::span<const Flight> equals, models::NodeId node,
                                     double time);
  std::optional<Tip> first_among(std::span<const Flight> equals, models::NodeId node, double time);
  std::span<const Flight> contenders(const Tip& block, models::NodeId node);
  std::optional<Tip> first_taken(std::span<const Flight> flights, models::NodeId node, double time);
  const Flight* clear_winner(std::span<const Flight> flights, models::NodeId node, double time);
  Arrival first_of(std::span<const Flight> flights, models::NodeId node, double limit);
  bool is_taken_in_flood(const Tip& block, std::span<const models::NodeId> nodes, double time);
  bool outranks(const Tip& rival, const Tip& block) const;
  bool can_stop(const Flight& rival, const Flight& flight) const;
  bool may_be_stopped(const Flight& flight, models::NodeId node, double arrival);

  const TieBreaker& breaker_;
  models::RouteSearch search_;
  FlightFlood flood_;
  Wave wave_;
  bool stops_matter_;            ///< some block may be stopped by a slower one
  std::vector<Flight> flights_;  ///< from worst to best
  Tip base_;
  // Scratch space.
  std::vector<models::Stop> stops_;
  std::vector<Flight> chosen_;
  std::vector<bool> is_closed_;
};

}  // namespace hashrace::sim
