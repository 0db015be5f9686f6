// Without a graph, a block reaches all other miners at once, τ after it is published.
//
// So every miner mines either on the best block delivered or on its own latest, and no step
// here depends on the number of miners.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class DirectRelay {
 public:
  DirectRelay(const Race& race, std::uint64_t /*replication*/, Timeline& timeline,
              const PlayOptions& /*options*/)
      : race_(race), timeline_(timeline), own_(race.hash_shares.size()) {}

  Tip tip_of(MinerId miner) const { return better(own_[miner], delivered_); }

  Tip floor() const { return delivered_; }
  bool everyone_at(Tip tip) const { return ties(delivered_, tip); }

  Affected publish(MinerId miner, Tip block, double /*lag*/ = 0) {
    own_[miner] = block;
    timeline_.queue.push(timeline_.now + race_.reach[miner], Delivery{block, miner, 0});
    return {.everyone = true};
  }

  bool receive(const Delivery& delivery) {
    if (!beats(delivery.block, delivered_)) return false;
    delivered_ = delivery.block;
    return true;
  }

  static bool reaches(const Delivery& /*delivery*/, MinerId /*miner*/) { return true; }
  static Affected receivers(const Delivery& /*delivery*/) { return {.everyone = true}; }
  void pass_on(const Delivery& /*delivery*/) {}

  void jump_to(Tip tip) { delivered_ = tip; }
  void rebase(double /*origin*/) {}

 private:
  const Race& race_;
  Timeline& timeline_;
  Tip delivered_;
  std::vector<Tip> own_;
};

}  // namespace hashrace::sim
