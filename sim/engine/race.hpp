// The engine's interface: what a race is, and how to play one replication of it.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/event_queue.hpp"
#include "core/power_of_two.hpp"
#include "core/random.hpp"
#include "core/scan.hpp"
#include "models/forks/lag.hpp"
#include "models/network/hop_clock.hpp"
#include "sim/engine/events.hpp"
#include "sim/engine/observer.hpp"
#include "sim/engine/progress.hpp"
#include "sim/engine/relay_network.hpp"
#include "sim/engine/tally.hpp"
#include "sim/protocol/difficulty.hpp"
#include "sim/protocol/fork_choice.hpp"
#include "sim/protocol/strategy.hpp"
#include "sim/protocol/ties.hpp"
#include "sim/protocol/uncles.hpp"

namespace hashrace::models {
class Routes;
}

namespace hashrace::sim {

/// How a miner plays from some time on.
struct Phase {
  double from = 0;
  Player player = play_honestly;
  std::optional<double> gamma;
  bool is_honest = true;
};

/// A miner that does not always mine honestly, and how it starts.
struct Deviant : Phase {
  MinerId miner = 0;
  std::vector<Phase> later;            ///< in order
  const Strategy* strategy = nullptr;  ///< the first that is not honest
  bool may_trail = false;              ///< as in Strategy
  StrategyTheory theory;
};

struct RealWork {
  double difficulty = 0;
  std::vector<std::string> identities;  ///< what each miner's headers commit to
  std::uint64_t nonces_per_header = core::nonce_count;
};

/// Hash power that changes in a race. A power of 1 finds a block in a block interval at the first
/// difficulty, and difficulties are multiples of that one.
struct MovingPower {
  struct Change {
    double time = 0;
    MinerId first = 0;  ///< of `count` miners in a row
    MinerId count = 0;
    double power = 0;  ///< of each
  };
  struct Hopper {
    MinerId miner = 0;
    double join_below = 0;
    double leave_above = 0;
  };

  std::vector<double> first;    ///< for each miner, were it to mine at time 0
  std::vector<Change> changes;  ///< in order of time
  std::vector<Hopper> hoppers;  ///< in order of miner
};

/// All that replications share. Vectors have an entry for each miner. Only longest_chain has a
/// network, deviants, retargeting, moving power, uncles, ties or lags.
struct Race {
  std::uint64_t seed = 0;
  std::uint64_t blocks = 0;   ///< counted in each replication
  std::uint64_t batches = 1;  ///< that they are tallied in; at most `blocks`
  double block_interval = 0;  ///< 1/λ
  std::uint64_t warmup = 0;   ///< blocks found before the counted ones
  StaleRule stale_rule = StaleRule::window;
  std::vector<double> hash_shares;  ///< α_i; at time 0 and with all hoppers, if power moves
  core::WeightedChoice finders;     ///< over hash_shares
  /// By when a miner's uncontested block has reached all others: τ_i, or on a network a bound.
  std::vector<double> reach;
  std::shared_ptr<const RelayNetwork> network;
  std::uint64_t draws = 1;  ///< of the network, which the replications take in turn
  std::shared_ptr<const models::Routes> routes;  ///< of that network, with the deviants as barriers
  std::vector<Deviant> deviants;                 ///< in order of miner
  std::optional<Retarget> retarget;
  /// Where timestamps are not simply the true times, and something reads them.
  std::shared_ptr<const Stamping> stamping;
  /// Where miners lie to a difficulty rule: a replication breaks down if a block sets a difficulty
  /// outside this range, in multiples of the first.
  std::optional<std::pair<double, double>> sound_difficulties;
  std::optional<RealWork> real_work;
  /// The miner whose wins the first replication follows for the report, if there is to be one.
  std::optional<MinerId> watched;
  std::shared_ptr<const MovingPower> moving;
  std::optional<UncleRules> uncles;
  const TieRule* ties = tie_rules().front();
  /// For so long after its node gains work, all that a miner finds is lost. Empty if nobody lags.
  std::vector<double> lags;
  /// Those include the longest of these. Each block is found at one host, and has that one's.
  models::Hosting hosting;
  std::uint64_t profiles = 0;   ///< so many replications keep their TimeProfile
  bool forks_by_batch = false;  ///< for a lone replication, which has no other spread
  bool counts_adopted = true;   ///< which forks an honest miner took from a deviant
  std::vector<Observation> observations;
  std::optional<std::uint64_t> patience;  ///< in place of the usual settling_limit()

  /// Whether the difficulty changes now and then, and not at every block.
  bool has_periods() const { return retarget && retarget->period > 1; }
  bool has_hoppers() const { return moving && !moving->hoppers.empty(); }
  /// Whether the rate of solutions can change at any block or time.
  bool drifts() const { return moving || (retarget && !has_periods()); }
  /// Whether the same miners hash alike on all blocks, and only a node's tip matters to it.
  bool is_plain() const {
    return !real_work && !retarget && !moving && !stamping && !ties->is_even() && lags.empty();
  }
  bool is_watched(std::uint64_t replication) const { return watched && replication == 0; }
  double longest_lag() const { return lags.empty() ? 0 : std::ranges::max(lags); }
  /// Of a block, for a `draw` from 0 to 1.
  double lag_of(MinerId miner, double draw) const {
    for (const auto [share, lag] : hosting) {
      draw -= share;
      if (draw < 0) return lags[miner] - (models::longest_lag(hosting) - lag);
    }
    return lags[miner];
  }

  /// A fixed target for sampled work gives each block a work of 1.
  std::uint32_t first_bits(bool retargets) const {
    if (real_work) return core::bits_for_difficulty(real_work->difficulty);
    return retargets ? first_sampled_bits : core::easiest_bits;
  }
  std::uint32_t first_bits() const { return first_bits(retarget.has_value()); }
  /// Of a target, over the first.
  double difficulty_of(std::uint32_t bits) const {
    return core::success_chance(first_bits()) / core::success_chance(bits);
  }

  bool breaks_down_at(const Block& block) const {
    if (!sound_difficulties) return false;
    const double difficulty = difficulty_of(block.next_bits);
    return difficulty < sound_difficulties->first || difficulty > sound_difficulties->second;
  }

  Block genesis() const { return {.next_bits = first_bits()}; }

  bool is_honest(MinerId miner) const {
    return !std::ranges::binary_search(deviants, miner, {}, &Deviant::miner);
  }
  /// A deviant's block might never be sent.
  double reach_of(MinerId miner) const { return is_honest(miner) ? reach[miner] : core::never; }

  /// On a network, blocks leave and arrive at whole multiples of this time, about 10⁻¹¹ block
  /// intervals. So the sum of a path's hops is exact in any order, and a dead heat is one.
  double tick() const { return 0x1p-37 * core::power_of_two_below(block_interval); }
  /// The first that is no earlier than `time`.
  double next_tick(double time) const {
    const double nearest = models::on_grid(time, tick());
    return nearest < time ? nearest + tick() : nearest;
  }
  /// On a network, a deviant's answer leaves this much after the block that it answers has come, so
  /// that it loses a dead heat with that block however their hops were rounded.
  double answer_pause() const { return 256 * tick(); }

  BlockId last_counted() const { return warmup + blocks; }
  /// Of a counted block.
  std::size_t batch_of(BlockId id) const { return ((id - warmup) * batches - 1) / blocks; }
  /// Deviants play on for as long as they warmed up, so that the end biases no more than the start.
  BlockId last_withheld() const { return last_counted() + std::min(warmup, settling_limit() / 2); }
  /// The most uncounted blocks that are mined to settle the counted ones.
  std::uint64_t settling_limit() const { return patience.value_or(real_work ? 10'000 : 100'000); }
};

/// Thrown out of a replication in which nobody will ever mine again.
struct Stalled {
  double time = 0;
  std::uint64_t found = 0;
};

using BlockSink = std::function<void(const TracedBlock& block, bool won)>;

/// Nothing here changes a tally.
struct PlayOptions {
  std::optional<core::Backend> backend;  ///< default: the fastest
  bool shortcut = true;                  ///< take the fast paths; otherwise the definition
  BlockSink trace;                       ///< gets each block up to the last counted, in order
  Progress* progress = nullptr;
};

Tally play(const Race& race, std::uint64_t replication, const PlayOptions& options = {});

}  // namespace hashrace::sim
