// A fast path of DirectRelay, for sampled work at a fixed difficulty, where work is height. Blocks
// in flight wait in a sorted list, which the engine polls before each discovery, so no event is
// scheduled. Most join it at the end.
#pragma once

#include <numeric>
#include <utility>

#include "core/growing_array.hpp"
#include "sim/engine/race.hpp"

namespace hashrace::sim {

class PolledRelay {
 public:
  PolledRelay(const Race& race, std::uint64_t /*replication*/, Timeline& timeline,
              const PlayOptions& /*options*/)
      : reach_(race.reach), timeline_(timeline), own_(race.hash_shares.size()) {
    flights_.push_back({-core::never});
    flights_.push_back({core::never});
  }

  /// Whether it is right for this race, and faster than skipping the uncontested blocks.
  static bool suits(const Race& race) {
    if (race.network || !race.is_plain()) return false;
    const auto [shortest, longest] = std::ranges::minmax(race.reach);
    if (longest - shortest > 64 * race.block_interval) return false;  // too far to sort
    double contested =
        std::inner_product(race.reach.begin(), race.reach.end(), race.hash_shares.begin(), 0.0) /
        race.block_interval;
    for (const Deviant& deviant : race.deviants) contested += race.hash_shares[deviant.miner];
    return contested > 0.04;
  }

  Tip tip_of(MinerId miner) const { return better(own_[miner].tip(), delivered_.tip()); }
  Tip floor() const { return delivered_.tip(); }

  Affected publish(MinerId miner, Tip block, double /*lag*/ = 0) {
    own_[miner] = ShortTip::of(block);
    const double arrival = timeline_.now + reach_[miner];
    std::size_t place = flights_.size() - 1;
    flights_.resize(place + 2);
    flights_[place + 1].arrival = core::never;
    for (; flights_[place - 1].arrival > arrival; --place) flights_[place] = flights_[place - 1];
    flights_[place] = {arrival, ShortTip::of(block)};
    return {};
  }

  bool is_clear_until(MinerId miner, double time) const {
    return (next_ + 1 == flights_.size()) & (timeline_.now + reach_[miner] <= time);
  }
  void jump_to(Tip tip) { delivered_ = ShortTip::of(tip); }

  double next_arrival() const { return flights_[next_].arrival; }
  Delivery land() { return {flights_[next_++].block.tip()}; }

  bool receive(const Delivery& delivery) {
    const bool news = beats(delivery.block, floor());
    delivered_ = ShortTip::of(better(floor(), delivery.block));
    return news;
  }

  static bool reaches(const Delivery& /*delivery*/, MinerId /*miner*/) { return true; }
  static Affected receivers(const Delivery& /*delivery*/) { return {.everyone = true}; }
  void pass_on(const Delivery& /*delivery*/) {}

  void forget_landed() {
    if (2 * next_ > flights_.size()) flights_.drop_front(std::exchange(next_, 1) - 1);
  }

  void rebase(double origin) {
    for (Flight& flight : flights_) flight.arrival -= origin;
  }

 private:
  struct ShortTip {
    BlockId id = 0;
    Height height = 0;

    static ShortTip of(const Tip& tip) { return {tip.id, tip.work.low}; }
    Tip tip() const { return {id, {.low = height}}; }
  };

  struct Flight {
    double arrival;
    ShortTip block;
  };

  std::span<const double> reach_;
  Timeline& timeline_;
  ShortTip delivered_;
  std::vector<ShortTip> own_;
  core::GrowingArray<Flight> flights_;  ///< between one that has landed and one that never will
  std::size_t next_ = 1;
};

}  // namespace hashrace::sim
