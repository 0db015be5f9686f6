// Deviations: the races in which one miner buys another amount, or makes blocks of another size.
#pragma once

#include "sim/analysis/analysis.hpp"
#include "sim/analysis/payoff/equilibrium.hpp"
#include "sim/analysis/payoff/payoff.hpp"

namespace hashrace::sim {

enum class Vary { demand, transactions };
inline constexpr auto varied_names = keys::names("demand", "transactions");

struct DeviationSettings {
  Location where;
  Vary vary = Vary::demand;
  std::vector<std::string> miners;                                 ///< empty for the default
  std::vector<double> factors{0.5, 0.75, 0.9, 1, 1.1, 1.25, 1.5};  ///< rising, with 1 among them
  double tolerance = 0.001;
};

const KeyTable<DeviationSettings>& deviation_keys();

/// One point of a miner's curve. A curve's points are together, by rising factor.
struct Deviation {
  MinerId miner = 0;
  double factor = 1;
  double value = 0;      ///< the demand, within its bounds, or the transactions
  std::size_t base = 0;  ///< the index of this miner's factor 1
  double hash_share = 0;
  double block_reward = 0;
  double payment = 0;                ///< for hash power
  double reach = 0;                  ///< as in Race
  std::optional<double> stale_rate;  ///< by the theory that fits
  double accepted = 1;               ///< where the difficulty adapts: of all blocks, by that theory

  /// What the miner would earn for each block found by anyone, if none of its own went stale.
  double stake() const { return block_reward * hash_share; }
  double utility_at(double stale) const { return stake() * (1 - stale) - payment; }
  double predicted_utility() const { return stake() * (1 - *stale_rate) / accepted - payment; }
};

/// Adds to the roster's notes, and throws InputError for a miner that does not exist.
std::vector<Deviation> plan_deviations(const DeviationSettings& settings, Plan& plan);

/// A replication plays each deviation too, on its own draws.
class Deviations final : public Inquiry {
 public:
  /// For each deviation: its miner's counts in each batch of that race.
  using Counts = std::vector<std::vector<MinerCount>>;
  /// With retargeting or uncles, in their place.
  using AllTakings = std::vector<std::vector<Takings>>;
  /// For each deviation: its miner's stale blocks of its finds, paired with those at factor 1. With
  /// takings, what their worth falls short of their finds counts as stale, and may be negative.
  struct Sums : std::vector<core::PairedSums> {};

  Deviations(const DeviationSettings& asked, Plan& plan)
      : settings(asked),
        all(plan_deviations(asked, plan)),
        by_takings(plan.race.retarget || plan.race.uncles) {}

  std::uint64_t extra_blocks(const Plan& plan) const override;
  void play(const Plan& plan, std::uint64_t first, std::span<Tally> tallies,
            const PlayOptions& options) const override;
  bool could_give(const Tally& tally) const override;
  void add(const Tally& tally, core::Bag& sums) const override;
  void report(const Plan& plan, const Totals* totals, std::size_t points,
              PointResult& result) const override;

  const DeviationSettings& settings;
  const std::vector<Deviation> all;
  const bool by_takings;
};

struct DeviationPoint {
  double factor = 1;
  double value = 0;
  std::optional<double> predicted;  ///< the utility
  std::optional<double> predicted_gain;
  Measured utility;
  Measured gain;  ///< over factor 1
};

struct DeviationCurve {
  MinerId miner = 0;
  std::optional<double> best_factor;  ///< as simulated, or else if every point is predicted
  std::vector<DeviationPoint> points;
  Vary vary = Vary::demand;
};

inline constexpr auto deviation_paths = keys::names("deviations");

/// Adds them to the point's findings.
void store_deviations(std::span<const DeviationCurve> curves, PointResult& point);

Topic show_deviations(const Shown& shown);
std::span<const NamedChart> deviation_charts();

}  // namespace hashrace::sim
