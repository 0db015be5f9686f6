// Without a graph, a block reaches all other miners at once, τ after it is published.
//
// So every miner mines either on a best block delivered or on its own latest, and no step
// here depends on the number of miners.
#pragma once

#include "sim/engine/block_set.hpp"
#include "sim/engine/tie_breaker.hpp"

namespace hashrace::sim {

class DirectRelay {
 public:
  DirectRelay(const Race& race, std::uint64_t replication, const Timeline& timeline)
      : race_(race),
        timeline_(timeline),
        breaker_(race, replication),
        own_(race.hash_shares.size()) {}

  TieBreaker& breaker() { return breaker_; }

  Tip tip_of(MinerId miner) const {
    const Tip& own = own_[miner].block;
    if (!breaker_.is_even()) return better(own, delivered_.block);
    const Tip best = best_delivered(miner);
    return breaker_.prefers(best, own, miner) ? best : own;
  }
  Tip floor() const { return delivered_.block; }
  bool had_by(MinerId miner, Tip block, double time) const {
    return delivered_.is_as_good_by(block, time) || own_[miner].is_as_good_by(block, time);
  }
  /// Whether all surely have this block, which has no equal, by that time.
  bool is_everywhere(Tip top, double time) const { return delivered_.is_as_good_by(top, time); }

  Affected publish(MinerId miner, Tip block, double /*pause*/) {
    own_[miner] = {block, timeline_.now};
    queue_.push(timeline_.now + race_.reach[miner], block.id, {block, miner});
    return {.everyone = true};
  }

  static double next_change() { return core::never; }
  double next_delivery() const { return queue_.next_time(); }

  std::optional<Delivery> deliver() {
    const Delivery delivery = queue_.pop().event;
    if (race_.uncles) arrived_.insert(delivery.block.id);
    if (beats(delivery.block, delivered_.block)) {
      delivered_ = {delivery.block, timeline_.now};
      equals_.clear();
    } else if (breaker_.is_even() && ties(delivery.block, delivered_.block)) {
      equals_.push_back(delivery.block);
    } else {
      return std::nullopt;
    }
    if (!race_.is_honest(delivery.finder) && has_honest_taker(delivery.block))
      taken_.insert(delivery.block.id);
    return delivery;
  }

  static bool reaches(const Delivery& /*delivery*/, MinerId /*miner*/) { return true; }
  static Affected receivers(const Delivery& /*delivery*/) { return {.everyone = true}; }
  void pass_on(const Delivery& /*delivery*/) {}

  bool has_reached(Tip block, MinerId /*miner*/) const { return arrived_.contains(block.id); }
  bool was_taken(Tip block) const { return taken_.contains(block.id); }

  void forget(Tip /*root*/, BlockId first) {
    arrived_.forget_before(first);
    taken_.forget_before(first);
  }

  void jump_to(Tip tip) {
    delivered_ = {tip};
    equals_.clear();
    queue_.clear();
  }

  void rebase(double origin) {
    queue_.rebase(origin);
    delivered_.since -= origin;
    if (race_.lags.empty()) return;
    for (Held& each : own_) each.since -= origin;
  }

 private:
  struct Held {
    Tip block;
    double since = -core::never;

    bool is_as_good_by(const Tip& other, double time) const {
      return !beats(other, block) && since <= time;
    }
  };

  Tip best_delivered(MinerId miner) const {
    Tip best = delivered_.block;
    for (const Tip& each : equals_) best = breaker_.prefers(each, best, miner) ? each : best;
    return best;
  }

  bool has_honest_taker(const Tip& block) const {
    if (breaker_.is_shared() && best_delivered(0).id != block.id) return false;
    for (MinerId miner = 0; miner < own_.size(); ++miner) {
      if (tip_of(miner).id == block.id && race_.is_honest(miner)) return true;
    }
    return false;
  }

  const Race& race_;
  const Timeline& timeline_;
  TieBreaker breaker_;
  core::EventQueue<Delivery> queue_;
  Held delivered_;
  std::vector<Tip> equals_;  ///< under an even rule: those that came later, and tie with it
  std::vector<Held> own_;
  BlockSet arrived_;
  BlockSet taken_;
};

}  // namespace hashrace::sim
