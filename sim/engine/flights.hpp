// The blocks that have been sent across a graph, and what a node has of them at a given time.
//
// A block's shortest path is when it would arrive if nothing stopped it. Only a block at least as
// good can stop it, by getting to a node of that path first. If that block is no slower, it gets
// everywhere beyond first too, and so is the answer itself. Otherwise the path is checked node by
// node, and if it fails, the answer here is "unsure": only a flood can tell.
#pragma once

#include "models/network/route_search.hpp"
#include "sim/engine/race.hpp"

namespace hashrace::sim {

struct Flight {
  Tip block;
  models::Trip trip;
  double sent = 0;
  MinerId finder = 0;
  bool landed = false;      ///< all its arrivals at miners have been reported
  std::uint64_t order = 0;  ///< of sending, which Flights::add() sets
};

class Flights {
 public:
  explicit Flights(const Race& race);

  /// Times that are closer than this are a dead heat: rounding or the order of sending decides.
  double margin() const { return margin_; }
  models::RouteSearch& search() { return search_; }

  /// Every awaited node has a block at least as good.
  Tip floor() const { return floor_; }
  /// Drops the flights that are worse, but keeps all if they may become uncles.
  void raise_floor(Tip floor);
  /// Drops the flights of blocks before this one.
  void drop_before(BlockId first);
  void reset(Tip floor);

  void add(const Flight& flight);
  std::span<Flight> all() { return flights_; }  ///< from worst to best
  /// Those that are at least as good as `block`.
  std::span<Flight> from(const Tip& block) {
    auto first = flights_.end();
    while (first != flights_.begin() && !beats(block, (first - 1)->block)) --first;
    return {first, flights_.end()};
  }

  /// Nothing if unsure.
  std::optional<Tip> tip_at(models::NodeId node, double time);
  /// Whether the flight surely gets there at `arrival`, before any other block that is as good.
  bool comes_first(const Flight& flight, models::NodeId node, double arrival);
  /// Whether a slower block could get to a node of its way before it does.
  bool may_be_stopped(const Flight& flight, models::NodeId node, double arrival) {
    return !alike_ && meets_slower(flight, node, arrival);
  }
  /// Whether a slower block could do so anywhere.
  bool may_be_delayed(const Flight& flight) { return !alike_ && has_slower_rival(flight); }

  double arrival(const Flight& flight, models::NodeId node, double limit = core::never) {
    return flight.sent + search_.time(flight.trip, node, limit - flight.sent);
  }
  bool arrives(const Flight& flight, models::NodeId node, double limit) {
    return flight.sent <= limit && search_.arrives(flight.trip, node, limit - flight.sent);
  }

 private:
  bool can_delay(const Flight& rival, const Flight& flight) const;
  bool meets_slower(const Flight& flight, models::NodeId node, double arrival);
  bool has_slower_rival(const Flight& flight);

  double margin_;
  std::uint64_t added_ = 0;
  bool has_uncles_;
  models::RouteSearch search_;
  bool alike_;  ///< no block is slower than another
  std::vector<Flight> flights_;
  Tip floor_;
};

}  // namespace hashrace::sim
