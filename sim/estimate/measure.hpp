// A measure is declared once, in measures.cpp. Results, JSON, CSV, the terminal and the report
// loop over that table.
#pragma once

#include "sim/estimate/predictions.hpp"
#include "sim/estimate/totals.hpp"

namespace hashrace::sim {

/// Absent where nothing was observed.
using Measured = std::optional<core::Estimate>;

/// What a measure is of, which decides where JSON and CSV have it. Only those of a miner, of
/// the chain and of an analysis are simulated. A purchase is a miner's, in a market.
enum class Scope : std::uint8_t { miner, purchase, chain, market, network, analysis };

constexpr bool is_per_miner(Scope scope) {
  return scope == Scope::miner || scope == Scope::purchase;
}
constexpr bool is_simulated(Scope scope) {
  return scope == Scope::miner || scope == Scope::chain || scope == Scope::analysis;
}

/// A point, and for a miner's measure the miner.
struct Subject {
  const Plan& plan;
  const Predictions& predicted;
  MinerId miner = 0;
};

/// The same after the race.
struct Observed {
  const Plan& plan;
  const Totals& totals;
  core::Estimator& estimator;
  MinerId miner = 0;
};

using Formula = std::optional<double> (*)(const Subject&);

/// Whose a measure's formula is.
struct FormulaSource {
  std::string_view label = "formula";  ///< of a column; by default it is the paper's
  std::string_view field;              ///< in JSON and CSV, if not the measure's name
  std::string_view text;               ///< the formula itself, for a caption
  std::string_view remark;             ///< under a table that has the column
};

/// For a measure whose only prediction comes from a theory.
inline constexpr FormulaSource by_theory_alone{"theory"};

/// One more field beside the formula in JSON and CSV.
struct Refinement {
  std::string_view name;
  bool (*applies)(const Plan&) = nullptr;
  Formula value = nullptr;
  bool null_in_json = false;  ///< or absent, where it applies but has no value
  bool is_exact = false;      ///< so that it is shown as the theory
  std::string_view label;     ///< in a chart, if one that weighs the formula draws it
};

/// What kind of number a miner's measure is, which decides that of a group and how it is shown.
enum class Kind : std::uint8_t {
  sum,    ///< a group's is the sum of its members'
  count,  ///< such a sum of whole things
  ratio,  ///< to the miner's own blocks or power
  loss,   ///< such a ratio, which grows with its delay
  gain,   ///< such a ratio, of which the sign matters
  odds,   ///< a chance or a percentile, which only alike miners can share
};

/// What is shown has the chain's coin in its place, if it has one.
inline constexpr std::string_view reward_unit = "reward units";
inline constexpr std::string_view hourly_unit = "reward units per hour";

/// A unit that starts with % shows fractions as percentages.
constexpr double scale_of(std::string_view unit) { return unit.starts_with('%') ? 100 : 1; }

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the tables are read in this order.
struct Measure {
  std::string_view name;  ///< a dot nests it in JSON
  Scope scope = Scope::miner;
  /// An analysis's: its object in JSON, and its prefix in CSV. The name of a miner's starts with
  /// it.
  std::string_view section;
  std::string_view title;
  std::string_view quantity;  ///< on an axis or a column, if not the title
  std::string_view unit;
  std::string_view caption;
  bool (*applies)(const Subject&) = nullptr;  ///< by default, wherever its scope exists
  std::string_view needs;                     ///< that condition in words
  Measured (*estimate)(const Observed&) = nullptr;
  Formula formula = nullptr;
  FormulaSource source;
  Band (*theory)(const Subject&) = nullptr;   ///< where one other than the formula applies
  bool (*has_theory)(const Plan&) = nullptr;  ///< if that may not give this measure
  Refinement refinement;
  Kind kind = Kind::sum;
  bool counts_pay = false;  ///< its predictions leave out the rewards for uncles
  std::string_view topic;   ///< of the race, that shows it; an analysis shows its own

  bool is_ratio() const { return kind == Kind::ratio || kind == Kind::loss || kind == Kind::gain; }
  bool is_in_miners_section() const { return scope == Scope::miner && !section.empty(); }
  std::string_view short_title() const { return quantity.empty() ? title : quantity; }
  std::string_view name_of_formula() const { return source.field.empty() ? name : source.field; }
  /// People read a probability as a percentage.
  std::string_view display_unit() const { return unit == "probability" ? "%" : unit; }
  double display_scale() const { return scale_of(display_unit()); }
};

inline bool is_in_scope(const Measure& measure, const Plan& plan) {
  const Scope scope = measure.scope;
  if (scope == Scope::purchase || scope == Scope::market) return plan.presolved.market.has_value();
  if (measure.is_in_miners_section()) return plan.scenario->gives(measure.section);
  return scope != Scope::network || plan.roster.network != nullptr;
}

/// Those that no analysis declares, in the order of their fields and columns.
std::span<const Measure> race_measures();

/// Where a miner's or a point's JSON has a measure's estimate or else its formula, with dots.
std::string json_path(const Measure& measure, bool simulated);
std::string theory_path(const Measure& measure);
std::string refined_path(const Measure& measure);

/// What users call it, such as "gain", "chain.stale_rate" or "profit".
std::string public_name(const Measure& measure);

/// The race's measure with this name, of a miner or else of a point; null if there is none.
const Measure* find_measure(std::string_view name, bool per_miner);

/// The same for a name that must exist.
const Measure& measure_named(std::string_view name, bool per_miner);

}  // namespace hashrace::sim
