// The user's own formulas for a miner's rates, put to the test of the paper's formula.
#pragma once

#include "sim/analysis/analysis.hpp"
#include "sim/analysis/hypothesis/value_table.hpp"

namespace hashrace::sim::hypothesis {

inline constexpr auto paths = keys::names("hypothesis");

/// The measures that can be predicted, each under the key of its name.
enum Rate : std::uint8_t { win_rate, stale_rate, share };
inline constexpr std::array rates{win_rate, stale_rate, share};
inline constexpr auto rate_names = keys::names("win_rate", "stale_rate", "share");

struct Settings {
  std::array<std::optional<std::string>, rates.size()> expressions;
  /// Where the expression is `table(NAME)`.
  std::array<std::shared_ptr<const ValueTable>, rates.size()> tables;
  std::array<Location, rates.size()> places;
  double tolerance = 0;
  std::vector<std::string> miners;  ///< empty for all
  Location place_of_miners;
};

KeyRow<Scenario> key();

/// By the name of each table that the scenario's hypothesis has, the variables at which it will be
/// read. This prepares the race as far as that needs. Throws InputError.
std::map<std::string, std::vector<Variables>> rows_needed(const Scenario& scenario, SetUp& set_up);

class Predicted final : public Inquiry {
 public:
  /// Throws InputError for a value that is no fraction, or that a table lacks.
  explicit Predicted(const Plan& plan);

  void add(const Tally& /*tally*/, core::Bag& /*sums*/) const override {}
  void report(const Plan& plan, const Totals* totals, std::size_t points,
              PointResult& result) const override;

  std::optional<double> of(Rate rate, MinerId miner) const {
    return values[rate].empty() || !tested[miner] ? std::nullopt
                                                  : std::optional(values[rate][miner]);
  }
  bool tests_all() const { return std::ranges::count(tested, false) == 0; }

  const Settings& settings;
  std::vector<bool> tested;                              ///< each miner
  std::array<std::vector<double>, rates.size()> values;  ///< empty without an expression
};

/// Where miners find blocks by their hash shares, a win rate follows from the stale rate. That
/// leaves out the luck of who finds a block.
inline bool follows_from_stale_rate(const Race& race, MinerId miner) {
  return !race.retarget && race.hash_shares[miner] > 0;
}

/// A miner's measure for each rate, and then the overall stale rate.
extern const std::array<Measure, rates.size() + 1> declared;
inline const Measure& measure_of(Rate rate) { return declared[rate]; }
inline const Measure& overall_measure() { return declared.back(); }
extern const VerdictKind verdict;

Topic show(const Shown& shown);
std::span<const NamedChart> charts();

}  // namespace hashrace::sim::hypothesis
