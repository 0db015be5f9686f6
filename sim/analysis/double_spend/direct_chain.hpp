// The blocks of an attempt without a graph, many at a time, for an attacker that does not lag. The
// draws and their outcomes are those of HonestChain.
#pragma once

#include <boost/random/exponential_distribution.hpp>

#include "sim/analysis/double_spend/tilt.hpp"
#include "sim/engine/race.hpp"
#include "sim/engine/short_tip.hpp"

namespace hashrace::sim {

class DirectChain {
 public:
  DirectChain(const Race& race, MinerId attacker)
      : race_(race),
        own_(race.hash_shares.size()),
        longest_lag_(race.longest_lag()),
        waits_{std::ranges::max(race.reach) + longest_lag_, 0} {
    std::vector<double> shares = race.hash_shares;
    shares[attacker] = 0;
    finders_ = core::WeightedChoice(shares);
  }

  Height height() const { return top_.work - start_; }
  double now() const { return now_; }

  void restart() {
    start_ = ++top_.work;
    agreed_at_ = 0;
    if (now_ > 1e4 * race_.block_interval) now_ = 0;
  }

  void pause(double seconds) { now_ += seconds; }

  Height play(std::uint64_t blocks, const Tilts& tilts, core::Random& random, double& weight,
              double rate = 1) {
    Height attackers = 0;
    while (blocks > 0) {
      attackers += play_agreed(blocks, tilts.adding, random, weight, race_.block_interval / rate);
      if (blocks == 0) break;
      attackers += play_contested(tilts, random, weight);
      --blocks;
    }
    return attackers;
  }

 private:
  /// Counts `blocks` down while all honest miners agree. Their finders then do not matter, and no
  /// branch depends on who gets a block. If any are left, it is now the time of the next.
  [[gnu::flatten, gnu::noinline]] Height play_agreed(std::uint64_t& blocks, const Tilt& tilt,
                                                     core::Random& stream, double& total_weight,
                                                     double interval) {
    // These copies stay in registers.
    core::Random random = stream;
    double weight = total_weight;
    double now = now_;
    double agreed_at = agreed_at_;
    std::uint64_t left = blocks;
    Height attackers = 0;
    for (; left > 0; --left) {
      now += interval * boost::random::exponential_distribution<double>()(random);
      if (now < agreed_at) break;
      unsent_ = {now, random()};
      const auto own = static_cast<Height>(random.fraction() < tilt.chance);
      agreed_at = now + waits_[own];
      weight *= tilt.weights[own];
      attackers += own;
    }
    top_.work += blocks - left - attackers;
    blocks = left;
    stream = random;
    total_weight = weight;
    now_ = now;
    agreed_at_ = agreed_at;
    return attackers;
  }

  Height play_contested(const Tilts& tilts, core::Random& random, double& weight) {
    if (beats(top_, highest_sent_)) {
      // The block just before is the one in flight. All had its parent, so nothing older matters.
      in_flight_.clear();
      delivered_ = {{.work = top_.work - 1}};
      send(finders_.pick(unsent_.finder), top_, unsent_.time);
    }
    while (in_flight_.next_time() <= now_) {
      const double time = in_flight_.next_time();
      const ShortTip block = in_flight_.pop().event;
      if (beats(block, delivered_.block)) delivered_ = {block, time};
    }
    const MinerId miner = finders_.pick(random());
    const ShortTip parent = better(own_[miner].block, delivered_.block);
    const bool is_lost = !race_.lags.empty() && !had_by(miner, parent, now_ - race_.lags[miner]);
    const Tilt& tilt = !is_lost && ties(parent, top_) ? tilts.adding : tilts.stale;
    const auto own = static_cast<Height>(random.fraction() < tilt.chance);
    weight *= tilt.weights[own];
    if (own == 0 && !is_lost) send(miner, {.work = parent.work + 1}, now_);
    return own;
  }

  bool had_by(MinerId miner, const ShortTip& block, double time) const {
    const auto had = [&](const Held& held) {
      return ties(held.block, block) && held.since <= time;
    };
    return had(delivered_) || had(own_[miner]);
  }

  void send(MinerId miner, const ShortTip& block, double time) {
    const double arrives = time + race_.reach[miner];
    own_[miner] = {block, time};
    in_flight_.push(arrives, block.work, block);
    if (beats(highest_sent_, block)) return;
    const double heard = arrives + longest_lag_;
    agreed_at_ = beats(block, highest_sent_) ? heard : std::min(agreed_at_, heard);
    top_ = highest_sent_ = block;
  }

  struct Held {
    ShortTip block;
    double since = -core::never;
  };

  const Race& race_;
  core::WeightedChoice finders_;
  std::vector<Held> own_;  ///< each miner's latest block that was sent
  double longest_lag_;
  /// At most, until all mine on an honest block; and for the attacker's.
  std::array<double, 2> waits_;
  double now_ = 0;
  double agreed_at_ = 0;  ///< by then all mine on a block as high as `top_`
  ShortTip top_;          ///< no block here needs an id
  Height start_ = 0;

  // A block is sent only once another may have been found before it arrives.
  struct {
    double time = 0;
    std::uint64_t finder = 0;  ///< the draw that picks its miner
  } unsent_;
  core::EventQueue<ShortTip> in_flight_;
  Held delivered_;
  ShortTip highest_sent_;
};

}  // namespace hashrace::sim
