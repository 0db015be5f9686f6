// The blocks of an attempt, one at a time and on any relay. This is their definition.
#pragma once

#include <boost/random/exponential_distribution.hpp>

#include "sim/analysis/double_spend/tilt.hpp"
#include "sim/engine/parts.hpp"

namespace hashrace::sim {

/// Only heights matter, so they stand for work and there is no tree.
template <BlockRelay Relay>
class HonestChain {
 public:
  HonestChain(const Race& race, std::optional<MinerId> attacker, std::uint64_t replication)
      : race_(race),
        relay_(race, replication, timeline_),
        attackers_lag_(attacker && !race.lags.empty() ? race.lags[*attacker] : 0) {
    std::vector<double> shares = race.hash_shares;
    if (attacker) shares[*attacker] = 0;
    finders_ = core::WeightedChoice(shares);
  }

  Height height() const { return top_.work.low - start_; }
  double now() const { return timeline_.now; }

  /// All begin from one new block, with nothing in flight and no lag left.
  void restart() {
    top_ = {++last_id_, {.low = start_ = top_.work.low + 1}};
    relay_.jump_to(top_);
    attacker_ready_ = 0;
    if (timeline_.now > 1e4 * race_.block_interval) relay_.rebase(std::exchange(timeline_.now, 0));
  }

  /// Lets so many seconds pass without a block.
  void pause(double seconds) {
    const double time = timeline_.now + seconds;
    while (relay_.next_delivery() <= time) {
      timeline_.now = relay_.next_delivery();
      relay_.deliver();
    }
    timeline_.now = time;
  }

  /// Plays so many blocks, multiplies `weight` by theirs, and returns how many the attacker gained.
  /// They come at `rate` in a block interval.
  Height play(std::uint64_t blocks, const Tilts& tilts, core::Random& random, double& weight,
              double rate = 1) {
    Height gained = 0;
    for (; blocks > 0; --blocks) {
      const bool adds = wait(random, rate);
      const bool lags = now() < attacker_ready_;
      const Tilt tilt = lags ? tilts.while_lagging(adds) : adds ? tilts.adding : tilts.stale;
      const bool own = random.fraction() < tilt.chance;
      weight *= tilt.weights[own ? 1 : 0];
      if (!own) find();
      if (!own || lags) continue;
      ++gained;
      attacker_ready_ = now() + attackers_lag_;
    }
    return gained;
  }

  /// Waits for the next block, and draws the honest miner whose it would be. Returns whether it
  /// would then add to the height.
  bool wait(core::Random& random, double rate) {
    pause(race_.block_interval / rate * boost::random::exponential_distribution<double>()(random));
    finder_ = finders_.pick(random());
    parent_ = relay_.tip_of(finder_);
    is_lost_ = !race_.lags.empty() && race_.lags[finder_] > 0 && parent_.work.low > start_ &&
               !relay_.had_by(finder_, parent_, now() - race_.lags[finder_]);
    return !is_lost_ && ties(parent_, top_);
  }

  /// That miner does find it.
  void find() {
    if (is_lost_) return;
    const Tip block{++last_id_, {.low = parent_.work.low + 1}};
    top_ = better(top_, block);
    relay_.publish(finder_, block, 0);
    // Only heights matter, so the floor can stand for the block that all tips descend from.
    if (last_id_ % 1024 == 0) relay_.forget(relay_.floor(), last_id_);
  }

 private:
  const Race& race_;
  Timeline timeline_;
  Relay relay_;
  core::WeightedChoice finders_;
  double attackers_lag_;
  double attacker_ready_ = 0;
  Tip top_;
  Height start_ = 0;
  BlockId last_id_ = 0;
  MinerId finder_ = 0;
  Tip parent_;
  bool is_lost_ = false;  ///< to its finder's lag
};

}  // namespace hashrace::sim
