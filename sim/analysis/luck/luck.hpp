// A miner's odds in a period: its expected blocks, its chance of any, and the range of its pay.
#pragma once

#include "sim/analysis/analysis.hpp"

namespace hashrace::sim::luck {

/// A miner up to this size hardly affects the race that it is in.
inline constexpr double small_share = 0.05;

inline constexpr auto paths = keys::names("luck");

struct Settings {
  double period = 365 * 86400;
};

inline double period_of(const Plan& plan) { return plan.scenario->asked.find<Settings>()->period; }

/// With fewer whole periods, their 5th percentile says nothing.
inline constexpr double fewest_periods = 100;

/// Each miner's mean number of accepted blocks in a period.
struct Expectation {
  std::vector<std::optional<double>> blocks;
  bool by_theory = true;           ///< for all miners
  std::vector<std::string> notes;  ///< where stale rates come from otherwise
};

/// `totals` is null before a run.
Expectation expectation_of(const Plan& plan, const Theory& theory, const Totals* totals);

/// In so many periods, a miner had so many blocks accepted.
struct PeriodCount {
  MinerId miner = 0;
  std::uint64_t blocks = 0;
  std::uint64_t periods = 0;

  void fields(auto& archive) { archive(miner, blocks, periods); }
};

/// The whole periods that a replication's counted blocks span.
struct Periods {
  double count = 0;
  std::vector<PeriodCount> won;  ///< in order, and without those of no block

  void fields(auto& archive) { archive(count, won); }
};

Observation observing_periods(double period);
Periods periods_in(const Tally& tally);

/// The periods of all replications.
class History {
 public:
  void add(const Periods& more);

  double periods() const { return all_.x; }
  /// Those in which it had a block, of all.
  core::RatioSums lucky(MinerId miner) const;
  /// Of its blocks in a period, with an interval from the order statistics.
  core::Estimate percentile(MinerId miner, double part) const;

 private:
  struct Record {
    core::RatioSums lucky;  ///< over the replications in which it had any
    std::map<std::uint64_t, double> by_blocks;
  };

  core::RatioSums all_;
  std::map<MinerId, Record> miners_;
};

/// In the order of their declarations.
enum Figure : std::uint8_t {
  expected_blocks,
  chance_of_a_block,
  low_pay,
  median_pay,
  high_pay,
  mean_pay
};
const Measure& measure_of(Figure figure);

Topic show(const Shown& shown);
std::span<const NamedChart> charts();

}  // namespace hashrace::sim::luck
