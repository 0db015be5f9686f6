// The fast path of GraphRelay. Blocks are only noted as they leave, and what a node has is worked
// out from their shortest paths when that matters.
//
// A listener is a node where an arrival has an effect at once: that of a deviant, or with real work
// of any miner. Only those get deliveries. A deviant's node is no way through: what it adopts or
// publishes starts from there afresh.
#pragma once

#include "sim/engine/flights.hpp"
#include "sim/engine/node_view.hpp"

namespace hashrace::sim {

class RouteRelay {
 public:
  RouteRelay(const Race& race, std::uint64_t replication, const Timeline& timeline);

  /// Whether it gives what the flood would, and sooner.
  static bool suits(const Race& race);

  TieBreaker& breaker() { return breaker_; }

  Tip tip_of(MinerId miner) { return tip_at(network_.node_of(miner)); }
  Tip floor();
  bool had_by(MinerId miner, Tip block, double time);
  /// Whether all surely have this block, which has no equal, by that time.
  bool is_everywhere(Tip top, double time) const;

  /// Whether a block that nothing stops, were it found by that miner at that time, would be at
  /// another by a later one.
  bool would_arrive(BlockId id, MinerId finder, double found, MinerId miner, double time);

  Affected publish(MinerId miner, Tip block, double pause);
  double next_delivery() const { return forecasts_.next_time(); }
  double next_change() { return flights_.next_taking(honest_nodes_, timeline_.now); }
  std::optional<Delivery> deliver();

  bool reaches(const Delivery& delivery, MinerId miner) const {
    return network_.node_of(miner) == delivery.node;
  }
  Affected receivers(const Delivery& delivery) const {
    return {.miners = network_.miners_at[delivery.node]};
  }
  void pass_on(const Delivery& delivery);

  /// With drawn hops, an arrival time takes a search. These two spare that where deviants answer
  /// nothing. The first returns a block that surely comes to them all before `until`, if it is the
  /// only news on its way to any. The second delivers it, given who passes it on.
  std::optional<Tip> sole_news(double until);
  void deliver_sole_news(std::span<const MinerId> passers);

  bool has_reached(Tip block, MinerId miner) {
    return flights_.has_reached(block, network_.node_of(miner), timeline_.now);
  }
  bool was_taken(Tip block) {
    return flights_.is_taken_by_any(block, honest_nodes_, timeline_.now);
  }

  void forget(Tip root, BlockId first) { flights_.forget(root, first); }
  void jump_to(Tip tip);
  void rebase(double origin);

 private:
  struct Listener {
    models::NodeId node = 0;
    NodeView view;
  };

  /// What the time of a forecast is: a lower bound, that of its shortest path, or that of a flood.
  enum class Timing : std::uint8_t { earliest, path, flood };

  /// A block would reach a listener now, unless another has stopped it.
  struct Forecast {
    Tip block;
    std::uint32_t start = 0;  ///< of its trip
    std::uint32_t listener = 0;
    Timing timing = Timing::path;
  };

  Tip tip_at(models::NodeId node);
  bool is_news(const Tip& block, std::uint32_t listener) const {
    return listeners_[listener].view.is_news(block, breaker_);
  }
  void launch(const Flight& flight);
  bool comes_true(const Forecast& forecast);
  void expect(Forecast forecast, Timing timing, double time);

  const Race& race_;
  const RelayNetwork& network_;
  const Timeline& timeline_;
  std::uint64_t hop_seed_;
  TieBreaker breaker_;
  Flights flights_;
  std::vector<Listener> listeners_;           ///< the first are the deviants, in their order
  std::vector<std::uint32_t> listener_at_;    ///< each node; or no_node
  std::vector<models::NodeId> honest_nodes_;  ///< with miners, in order
  core::EventQueue<Forecast> forecasts_;
  /// Those that did not come true, of blocks that may yet come by another way.
  std::vector<Forecast> overdue_;
};

}  // namespace hashrace::sim
