// Without a graph, a block reaches all other miners at once, τ after it is published.
//
// So every miner mines either on the highest block delivered or on its own latest, and no step
// here depends on the number of miners.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class DirectRelay {
 public:
  DirectRelay(const Race& race, Timeline& timeline)
      : race_(race), timeline_(timeline), own_(race.hash_shares.size()) {}

  /// The highest public block that a miner has seen; the first seen in a tie.
  Tip tip_of(MinerId miner) const {
    return own_[miner].height >= delivered_.height ? own_[miner] : delivered_;
  }

  /// The height that everyone has reached.
  Height floor() const { return delivered_.height; }
  bool everyone_at(Height height) const { return delivered_.height == height; }

  Affected publish(MinerId miner, Tip block) {
    own_[miner] = block;
    timeline_.queue.push(timeline_.now + race_.reach[miner], Delivery{block, miner, 0});
    return {.everyone = true};
  }

  /// Whether the block is higher than any that its receivers had been sent.
  bool receive(const Delivery& delivery) {
    if (delivery.block.height <= delivered_.height) return false;
    delivered_ = delivery.block;
    return true;
  }

  static bool reaches(const Delivery& /*delivery*/, MinerId /*miner*/) { return true; }
  static Affected receivers(const Delivery& /*delivery*/) { return {.everyone = true}; }
  void pass_on(const Delivery& /*delivery*/) {}

  /// Everyone has `tip`, and nothing is in flight.
  void jump_to(Tip tip) { delivered_ = tip; }
  void rebase(double /*origin*/) {}

 private:
  const Race& race_;
  Timeline& timeline_;
  Tip delivered_;
  std::vector<Tip> own_;
};

}  // namespace hashrace::sim
