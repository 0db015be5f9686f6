// The fast path of GraphRelay. Blocks are only noted as they leave, and what a node has is worked
// out from their shortest paths when that matters. Where Flights is unsure, the flood of those
// blocks is made up to the present, and goes on as events until everyone agrees again.
//
// A listener is a node where an arrival has an effect at once: that of a deviant or a hopper, or
// with real work of any miner. Only those get an event. A deviant's node is no way through: what it
// adopts or publishes starts from there afresh.
#pragma once

#include "sim/engine/flights.hpp"
#include "sim/engine/graph_relay.hpp"
#include "sim/engine/uncle_tracker.hpp"

namespace hashrace::sim {

class RouteRelay {
 public:
  RouteRelay(const Race& race, std::uint64_t replication, Timeline& timeline,
             const PlayOptions& options);

  /// Whether it gives what the flood would, and sooner.
  static bool suits(const Race& race);

  /// It tells the tracker what miners have seen, when asked to show_blocks_to() one.
  void report_to(UncleTracker* tracker) { uncles_ = tracker; }
  void show_blocks_to(MinerId miner);

  Tip tip_of(MinerId miner);
  /// It may lag behind the flood's, until one of the next two is called.
  Tip floor() const { return flood_ ? flood_->floor() : flights_.floor(); }
  void update_floor();
  /// Less work, for a caller that only asks whether everyone has `top`, which has no equal.
  void update_floor_if_at(Tip top);
  /// For an update at this very time, but after the events that are already queued for it.
  void expect_update();
  bool everyone_at(Tip tip) const {
    return flood_ ? flood_->everyone_at(tip) : ties(flights_.floor(), tip);
  }

  Affected publish(MinerId miner, Tip block, double lag = 0);
  /// The same with no event, for a race without listeners whose floor need not rise.
  void send(MinerId miner, Tip block, double lag = 0);
  /// The delivery, if it is one and is news there.
  std::optional<Delivery> confirm(const Forecast& forecast);
  bool receive(const Delivery& delivery);

  bool reaches(const Delivery& delivery, MinerId miner) const {
    return network_.senders[miner].node == delivery.node;
  }
  Affected receivers(const Delivery& delivery) const {
    return {.miners = network_.miners_at[delivery.node]};
  }
  void pass_on(const Delivery& delivery);

  /// Moves the clock on to `time`, which no event precedes. For each block that is `wanted`, it
  /// reports the deliveries to miners that were news and had no event.
  void pass_time(double time, const auto& wanted, const auto& report) {
    timeline_.now = time;
    if (flood_ || deviants_ == 0) return;
    note_held_back();
    for (Flight& flight : flights_.from(flights_.floor())) {
      if (flight.landed || !wanted(flight.block)) continue;
      const auto tell = [&](const Delivery& delivery) {
        report(delivery);
        return wanted(delivery.block);
      };
      if (report_arrivals(flight, std::ref(tell))) continue;
      flood(std::ref(tell));
      break;
    }
    reported_until_ = time;
  }

  /// Everyone has this block, and no event is left. Blocks may still be on their way to being seen.
  void agree_on(Tip top);
  void jump_to(Tip tip);
  void forget_before(BlockId first) { flights_.drop_before(first); }
  void rebase(double origin);

 private:
  /// Returns whether to go on.
  using Report = std::function<bool(const Delivery&)>;

  struct Listener {
    models::NodeId node = 0;
    Tip tip;
    Tip sent;  ///< the best that has left it
  };

  void launch(const Flight& flight);
  void forecast(const Flight& flight);
  void note_held_back();
  std::optional<Tip> tip_at(models::NodeId node, double time);
  bool report_arrivals(Flight& flight, const Report& report);
  bool is_first_copy(const Flight& flight, models::NodeId node, double arrival);
  void flood(const Report& report = {});

  const Race& race_;
  const RelayNetwork& network_;
  std::uint64_t replication_;
  Timeline& timeline_;
  const PlayOptions& options_;
  std::uint64_t hop_seed_;
  UncleTracker* uncles_ = nullptr;
  Flights flights_;
  std::optional<GraphRelay> flood_;
  Tip base_;  ///< what every node has but for the flights

  std::vector<Listener> listeners_;         ///< the first are the routes' barriers, in their order
  std::vector<std::uint32_t> listener_at_;  ///< each node; or no_node
  std::size_t deviants_;
  bool needs_last_bit_;  ///< of the time at which a listener hears
  bool needs_order_;     ///< in which two listeners hear at the same time
  Tip held_back_;        ///< the best block that a deviant has held up
  double reported_until_ = 0;
};

}  // namespace hashrace::sim
