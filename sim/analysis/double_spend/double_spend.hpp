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
  double least = 0;  ///< with no delay
  double most = 1;   ///< with the longest delay between all honest miners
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
  std::optional<double> cost;  ///< of a block's worth of hashes
  std::optional<models::AttackTimes> without_delay;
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

  MinerId attacker = 0;
  Race race;                    ///< its attack_race(), on the first draw of the network
  bool always_wins = false;     ///< then nothing is attempted
  std::vector<Odds> curve;      ///< by rising confirmations, the scenario's own among them
  std::size_t asked = 0;        ///< the index of those
  std::vector<Attack> attacks;  ///< for each of the curve
  /// The confirmations needed lie between these, where they are known.
  std::optional<std::uint64_t> fewest_needed;
  std::optional<std::uint64_t> most_needed;
  std::vector<std::uint64_t> probes;  ///< those of the curve that narrow this down
  Effort effort;
};

/// The race in which attempts are played. The attacker is no way through its routes.
Race attack_race(Race race, MinerId attacker);

/// Without `whole_curve` only what the figures need is attempted.
/// Adds to the roster's notes, and throws InputError for an attacker that cannot be one.
AttackPlan plan_attack(Plan& plan, bool whole_curve);

struct AttackStep {
  Odds odds;
  Measured success;
};

struct AttackResult {
  std::vector<AttackStep> curve;
  std::string needed_from;  ///< "exact", "bound" or "simulation"; empty if none is known
  std::uint64_t searched_to = models::most_confirmations;  ///< for those that are needed
  /// With `give_up`: those needed with no delay against an attacker that never does; 0 if none do.
  std::optional<std::uint64_t> needed_if_it_persists;
};

inline constexpr auto double_spend_paths = keys::names("double_spend");
extern const VerdictKind double_spend_verdict;
const Measure& attack_measure(std::string_view name);

/// Adds it to the point's findings. `asked` is the index of the scenario's own confirmations.
void store_attack(const AttackResult& attack, std::size_t asked, PointResult& point);

Topic show_double_spend(const Shown& shown);
std::span<const NamedChart> double_spend_charts();

}  // namespace hashrace::sim
