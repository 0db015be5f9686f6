// The two layouts of the terminal table.
#pragma once

#include "tools/output/writers.hpp"

namespace hashrace::tools {

using Cells = std::vector<std::string>;

inline constexpr const char* moving_shares_text =
    "Hash power moves, so a gain is against the share of all hashes spent. α is the share at time "
    "0, "
    "with any hoppers mining.";

/// The measures that a terminal lists unasked: those of miners, or those of a point.
std::vector<const sim::Measure*> tabled_measures(bool per_miner);

/// Its name in words, for a column among percentages.
std::string heading_of(const sim::Measure& measure);

/// A measure's formula in its unit and to its digits, or "-".
std::string formula_cell(const sim::Measure& measure, const sim::Value& value);

/// The columns that set a measure's predictions beside its estimate.
struct Comparison {
  const sim::Measure& measure;
  bool simulated = true;
  bool formula = measure.formula != nullptr;
  bool refined = false;
  bool theory = false;  ///< it then comes first, and the formula last

  /// Those that a measure has at a point which was only solved, or also `run`.
  static Comparison of(const sim::Measure& measure, bool run) {
    return {measure, run && measure.estimate != nullptr};
  }
  /// With a theory, and with the formula, only if one of these points has it.
  Comparison as_known_at(std::span<const sim::PointResult> points) const;
  Cells headings() const;
  Cells cells(const sim::Value& value) const;
};

/// Revenue per hour around the first retarget, which both layouts show.
Cells revenue_headings();
Cells revenue_cells(const sim::PointResult& point, std::size_t miner);

/// What the table opens with.
std::string verdict_text(const sim::StudyResult& result);

/// A grid for each curve.
std::string deviation_table(const sim::Scenario& scenario, const sim::PointResult& point);

/// A row for each miner.
std::string point_table(const sim::Scenario& scenario, const sim::PointResult& point);

/// A row for each point.
std::string sweep_table(const sim::Study& study, const sim::StudyResult& result);

}  // namespace hashrace::tools
