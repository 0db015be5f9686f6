// The blocks of an attempt without a graph, many at a time. The draws and their outcomes are those
// of the general loop in attempts.cpp, which is the definition.
#pragma once

#include <array>
#include <boost/random/exponential_distribution.hpp>

#include "sim/engine/race.hpp"

namespace hashrace::sim {

/// The attacker gets a block with `chance` in place of its `share`.
struct Tilt {
  Tilt(double share, double tilted)
      : chance(tilted), weights{(1 - share) / (1 - tilted), share / tilted} {}

  double chance;
  std::array<double, 2> weights;  ///< that undo this, for an honest block and for its own
};

/// By what the block would do if it were honest.
struct Tilts {
  /// A block that would go stale does the attacker no harm, so it is not made rarer.
  Tilts(double share, double tilted)
      : adding(share, tilted), stale(share, tilted / (tilted + 1 - share)) {}

  Tilt adding;
  Tilt stale;
};

class DirectChain {
 public:
  DirectChain(const Race& race, MinerId attacker)
      : race_(race), own_(race.hash_shares.size()), waits_{std::ranges::max(race.reach), 0} {
    std::vector<double> shares = race.hash_shares;
    shares[attacker] = 0;
    finders_ = core::WeightedChoice(shares);
  }

  Height height() const { return top_ - start_; }
  double now() const { return now_; }

  /// All begin from one new block, with nothing in flight.
  void restart() {
    start_ = ++top_;
    agreed_at_ = 0;
    if (now_ > 1e4 * race_.block_interval) now_ = 0;
  }

  /// Plays so many blocks, multiplies `weight` by theirs, and returns how many the attacker got.
  /// They come at `rate` in a block interval.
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
    top_ += blocks - left - attackers;
    blocks = left;
    stream = random;
    total_weight = weight;
    now_ = now;
    agreed_at_ = agreed_at;
    return attackers;
  }

  Height play_contested(const Tilts& tilts, core::Random& random, double& weight) {
    if (top_ > highest_sent_) {
      // The block just before is the one in flight. All had its parent, so nothing older matters.
      in_flight_.clear();
      delivered_ = top_ - 1;
      send(finders_.pick(unsent_.finder), top_, unsent_.time);
    }
    while (in_flight_.next_time() <= now_)
      delivered_ = std::max(delivered_, in_flight_.pop().event);
    const MinerId miner = finders_.pick(random());
    const Height parent = std::max(own_[miner], delivered_);
    const Tilt& tilt = parent == top_ ? tilts.adding : tilts.stale;
    const auto own = static_cast<Height>(random.fraction() < tilt.chance);
    weight *= tilt.weights[own];
    if (own == 0) send(miner, parent + 1, now_);
    return own;
  }

  void send(MinerId miner, Height height, double time) {
    const double arrives = time + race_.reach[miner];
    own_[miner] = height;
    in_flight_.push(arrives, height, height);
    if (height < highest_sent_) return;
    agreed_at_ = height > highest_sent_ ? arrives : std::min(agreed_at_, arrives);
    top_ = highest_sent_ = height;
  }

  const Race& race_;
  core::WeightedChoice finders_;
  std::vector<Height> own_;  ///< each miner's latest block that was sent
  std::array<double, 2>
      waits_;  ///< at most, until all have an honest block; and for the attacker's
  double now_ = 0;
  double agreed_at_ = 0;  ///< by then all have a block at `top_`
  Height top_ = 0;
  Height start_ = 0;

  // A block is sent only once another may have been found before it arrives.
  struct {
    double time = 0;
    std::uint64_t finder = 0;  ///< the draw that picks its miner
  } unsent_;
  core::EventQueue<Height> in_flight_;
  Height delivered_ = 0;
  Height highest_sent_ = 0;
};

}  // namespace hashrace::sim
