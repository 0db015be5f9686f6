// A fast path of GraphRelay, for blocks that all cost the same. Whatever stops such a block on its
// way is as good, and gets everywhere beyond at least as soon, so a flood is delivery by shortest
// path. Nothing floods here: a miner's view is worked out when it finds a block.
//
// A deviant's node is no way through. It hears of each block by an event, and what it adopts or
// publishes starts from there afresh.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class RouteRelay {
 public:
  RouteRelay(const Race& race, std::uint64_t /*replication*/, Timeline& timeline,
             const PlayOptions& /*options*/)
      : race_(race), timeline_(timeline), search_(*race.routes) {}

  /// Whether it gives what the flood would.
  static bool suits(const Race& race);
  static bool has_short_delays(const Race& race);

  Tip tip_of(MinerId miner) const { return tip_at(miner, timeline_.now); }
  /// Of a deviant's block that has now got everywhere: whether it was ever an honest miner's tip.
  bool was_taken(const Delivery& delivery) const;

  Tip floor() const { return floor_; }
  bool everyone_at(Tip tip) const { return ties(floor_, tip); }

  Affected publish(MinerId miner, Tip block, double lag = 0);
  /// The same with no event: the floor stays, and no deviant hears of it.
  void send(MinerId miner, Tip block, double lag = 0);
  bool receive(const Delivery& delivery);

  static bool reaches(const Delivery& delivery, MinerId /*deviant*/) {
    return delivery.node != everywhere;
  }
  static Affected receivers(const Delivery& /*delivery*/) { return {}; }
  void pass_on(const Delivery& delivery);

  void jump_to(Tip tip);
  void rebase(double origin);

 private:
  /// Stands for a node in the delivery by which every miner has the block.
  static constexpr models::NodeId everywhere = std::numeric_limits<models::NodeId>::max();

  struct Flight {
    Tip block;
    MinerId sender;
    double sent;
  };

  Tip tip_at(MinerId miner, double until) const;

  const Race& race_;
  Timeline& timeline_;
  mutable models::Routes::Search search_;
  std::vector<Flight> flights_;  ///< from worst to best, and none worse than the floor
  Tip floor_;
};

}  // namespace hashrace::sim
