// Attempts at a double spend, on a race's own miners and network. The attacker mines in secret and
// relays nothing. Work is sampled, and the difficulty is fixed.
#pragma once

#include "core/statistics.hpp"
#include "models/double_spend.hpp"
#include "sim/engine/race.hpp"

namespace hashrace::sim {

/// How an attempt draws the lead of an attacker that has always mined ahead.
struct StandingLead {
  double share = 0;            ///< its chance of a block while it gains that lead
  std::uint64_t settling = 0;  ///< blocks until the chains are as at any other moment
  double odds = 0;             ///< with this chance, it tries a lead that is longer by one
  std::uint64_t blocks = 0;    ///< roughly, that all this takes
};

/// Rare successes are made common by giving the attacker more blocks than its share. Each attempt
/// carries the weight that undoes this, so any choice of these chances gives the right mean.
struct Attack {
  MinerId attacker = 0;
  models::DoubleSpend terms;
  std::uint64_t attempts = 0;  ///< in each replication
  double early_share = 0;      ///< its chance of a block until the payment is confirmed
  double late_share = 0;       ///< and after that
  /// Each block that it lacks multiplies its chance by this at most.
  double odds = 1;
  StandingLead lead;

  /// Roughly, for a progress bar.
  std::uint64_t blocks_each() const { return 2 * terms.confirmations + 8 + lead.blocks; }
};

/// Sums over attempts at a double spend. One that succeeds counts by its weight, and others as 0.
struct Weights {
  double attempts = 0;
  double sum = 0;
  double squares = 0;
  double largest = 0;  ///< in size: that of a standing lead can be negative
  double cut_off = 0;  ///< at most what was lost by ending hopeless ones

  bool operator==(const Weights&) const = default;
  void fields(auto& archive) { archive(attempts, sum, squares, largest, cut_off); }
};

/// Sums over attempts that are played to their end, with times in block intervals.
struct Times {
  core::RatioSums of_successes;  ///< time by weight, over weight
  double largest = 0;            ///< of those weights
  core::RatioSums of_all;        ///< time, over attempts, where only a lead has a weight
  bool unfinished = false;       ///< one fell so far behind that the rest were not made

  void add(const Times& more);
  void fields(auto& archive) { archive(of_successes, largest, of_all, unfinished); }
};

/// `race.routes` must have the attacker as their barrier.
Weights attempt(const Race& race, const Attack& attack, std::uint64_t replication,
                const PlayOptions& options);

/// The same for times, with draws that `stream` names.
Times time_attempts(const Race& race, const Attack& attack, std::uint64_t stream,
                    const PlayOptions& options);

/// How many of so many honest blocks add to the chain's height, while any attacker keeps silent.
std::uint64_t honest_height(const Race& race, std::optional<MinerId> attacker, std::uint64_t blocks,
                            std::uint64_t draw = 0);

}  // namespace hashrace::sim
