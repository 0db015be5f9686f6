// A double spend: the theory that bounds it, its weighted attempts, and what they show.
#pragma once

#include "sim/analysis/analysis.hpp"
#include "sim/analysis/double_spend/attempts.hpp"

namespace hashrace::sim {

struct DoubleSpendSettings : models::DoubleSpend {
  Location where;
  std::string attacker;
  double risk = 0.001;
  std::uint64_t attempts = 200'000;
};

const KeyTable<DoubleSpendSettings>& double_spend_keys();

/// A few large weights hint at larger ones not yet drawn, so that a mean and its error would both
/// be too small. Below 1e-140 the squares underflow.
inline bool is_trusted(double attempts, double sum, double largest) {
  return sum > 1e-140 * attempts && largest <= 0.01 * sum;
}

/// What is known of the chance at some number of confirmations, before simulating.
struct Odds {
  std::uint64_t confirmations = 0;
  double least = 0;  ///< these two as in models::Contest
  double most = 1;
  double nakamoto = 0;

  std::optional<double> exact() const {
    return least == most ? std::optional(least) : std::nullopt;
  }
};

/// What an attack takes. Its attempts are apart from those that give the chance, since they must be
/// played to their end.
struct Effort {
  /// For each of `attacks`.
  struct Sums : std::vector<Times> {};

  void play(const Race& race, std::uint64_t replication, Tally& tally,
            const PlayOptions& options) const;
  bool could_give(const Tally& tally) const;
  /// Attempts on one of several `drawn` networks count as one batch.
  void add(const Tally& tally, bool drawn, Sums& sums) const;
  void add_notes(const Totals& totals, PointResult& result) const;

  /// In seconds, and in blocks' worth of hashes.
  Measured duration(const Observed& o) const;
  Measured work(const Observed& o) const;

  /// The first times the successes. If every attempt ends, the last has no weights.
  std::vector<Attack> attacks;
  bool ends = false;
  double share = 0;
  double interval = 0;         ///< the seconds between finds
  std::optional<double> cost;  ///< of a block's worth of hashes
  std::optional<models::AttackTimes> without_delay;
};

/// The search for the confirmations that are needed against one attacker.
struct Needed {
  /// They lie between these, where they are known.
  std::optional<std::uint64_t> fewest;
  std::optional<std::uint64_t> most;
  std::vector<std::size_t> probes;  ///< the indices of the attacks that narrow this down
};

struct AttackPlan final : Inquiry {
  /// For each of `attacks`.
  struct Sums : std::vector<Weights> {
    std::vector<core::RatioSums> by_replication;  ///< their weights, of their attempts
  };

  std::uint64_t extra_blocks(const Plan& plan) const override;
  void play(const Plan& plan, std::uint64_t first, std::span<Tally> tallies,
            const PlayOptions& options) const override;
  bool could_give(const Tally& tally) const override;
  void add(const Tally& tally, core::Bag& sums) const override;
  void report(const Plan& plan, const Totals* totals, std::size_t points,
              PointResult& result) const override;

  /// Its interval is from 0 to 1 if the weights are too uneven to trust.
  core::Estimate success_at(const Totals& totals, std::size_t index) const;
  /// The same from the attempts alone, even where the outcome is certain.
  core::Estimate mean_weight(const Totals& totals, std::size_t index) const;
  /// Tests the chance against what theory allows. `points` share the level of the test.
  Validation validate(const Totals& totals, std::size_t points) const;

  /// The race in which attempts are played, on the draw of the network that `plan` has.
  Race race_on(const Plan& plan) const;

  MinerId attacker = 0;
  Race race;  ///< on the first draw of the network
  models::Contest contest;
  bool always_wins = false;  ///< then nothing is attempted
  std::vector<Odds> curve;   ///< by rising confirmations, the scenario's own among them
  std::size_t asked = 0;     ///< the index of those
  /// For each of the curve, and then for each probe of the standing attacker beside it.
  std::vector<Attack> attacks;
  Needed needed;
  Needed needed_if_standing;  ///< unless that is the scenario's own attacker
  Effort effort;
};

/// With so many seconds between finds, and with only what bears on the height of its chain.
Race at_fixed_difficulty(Race race, double block_interval);

/// The same, where the attacker is no way through its routes.
Race attack_race(Race race, MinerId attacker, double block_interval);

/// Without `whole_curve` only what the figures need is attempted.
/// Adds to the roster's notes, and throws InputError for an attacker that cannot be one.
AttackPlan plan_attack(Plan& plan, bool whole_curve);

struct AttackStep {
  Odds odds;
  Measured success;
};

struct Confirmations {
  std::optional<std::uint64_t> count;
  std::string from;  ///< "exact", "bound" or "simulation"; empty if no count is known
};

struct AttackResult {
  std::vector<AttackStep> curve;
  Confirmations needed;
  Confirmations needed_if_standing;
  std::uint64_t searched_to = models::most_confirmations;  ///< for those that are needed
  /// With `give_up`: those needed with no delay against an attacker that never does; 0 if none do.
  std::optional<std::uint64_t> needed_if_it_persists;
  std::optional<double> held_difficulty;  ///< beside a rule; over the first
};

inline constexpr auto double_spend_paths = keys::names("double_spend");
extern const VerdictKind double_spend_verdict;
const Measure& attack_measure(std::string_view name);

/// Adds it to the point's findings. `asked` is the index of the scenario's own confirmations.
void store_attack(const AttackResult& attack, std::size_t asked, PointResult& point);

Topic show_double_spend(const Shown& shown);
std::span<const NamedChart> double_spend_charts();

}  // namespace hashrace::sim
