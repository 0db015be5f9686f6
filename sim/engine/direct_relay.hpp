// Without a graph, a block reaches all other miners at once, τ after it is published.
//
// So every miner mines either on the best block delivered or on its own latest, and no step
// here depends on the number of miners.
#pragma once

#include "sim/engine/block_set.hpp"
#include "sim/engine/race.hpp"

namespace hashrace::sim {

class DirectRelay {
 public:
  DirectRelay(const Race& race, std::uint64_t /*replication*/, const Timeline& timeline)
      : race_(race), timeline_(timeline), own_(race.hash_shares.size()) {}

  Tip tip_of(MinerId miner) const { return better(own_[miner], delivered_); }
  Tip floor() const { return delivered_; }
  /// Whether all surely have this block, which has no equal, by that time.
  bool is_everywhere(Tip top, double /*time*/) const { return ties(delivered_, top); }

  Affected publish(MinerId miner, Tip block, double /*lag*/) {
    own_[miner] = block;
    queue_.push(timeline_.now + race_.reach[miner], block.id, {block, miner});
    return {.everyone = true};
  }

  static double next_change() { return core::never; }
  double next_delivery() const { return queue_.next_time(); }

  std::optional<Delivery> deliver() {
    const Delivery delivery = queue_.pop().event;
    if (race_.uncles) arrived_.insert(delivery.block.id);
    if (!beats(delivery.block, delivered_)) return std::nullopt;
    if (!race_.is_honest(delivery.finder) && has_honest_taker(delivery.block))
      taken_.insert(delivery.block.id);
    delivered_ = delivery.block;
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
    delivered_ = tip;
    queue_.clear();
  }

  void rebase(double origin) { queue_.rebase(origin); }

 private:
  bool has_honest_taker(const Tip& block) const {
    for (MinerId miner = 0; miner < own_.size(); ++miner) {
      if (beats(block, own_[miner]) && race_.is_honest(miner)) return true;
    }
    return false;
  }

  const Race& race_;
  const Timeline& timeline_;
  core::EventQueue<Delivery> queue_;
  Tip delivered_;
  std::vector<Tip> own_;
  BlockSet arrived_;
  BlockSet taken_;
};

}  // namespace hashrace::sim
