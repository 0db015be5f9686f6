// A result in each of its forms. docs/results.md describes them.
#pragma once

#include <functional>

#include "sim/estimate/result.hpp"
#include "sim/scenario/resolved.hpp"

namespace hashrace::tools {

/// Takes output piece by piece, so that a large result is never held as one text.
using Sink = std::function<void(std::string_view)>;

inline constexpr int result_format = 1;

/// How the JSON in a report differs.
struct ForPage {
  /// Lists at most this many miners of a point, and adds `miner_count`. A sweep keeps the first
  /// of each group, which are the same at every point; a single result keeps the largest.
  std::size_t miners = 0;
  /// What each point and each miner gains, as `page`.
  sim::Json (*of_point)(const sim::Scenario&, const sim::PointResult&) = nullptr;
  sim::Json (*of_miner)(const sim::PointResult&, std::size_t) = nullptr;
};

void write_json(const sim::Study& study, const sim::StudyResult& result, const Sink& sink,
                std::optional<ForPage> page = std::nullopt);

sim::Json estimate_json(const sim::Measured& estimate);

/// Where a miner's or a point's JSON has a measure's estimate or else its formula, with dots.
std::string json_path(const sim::Measure& measure, bool simulated);
std::string theory_path(const sim::Measure& measure);
std::string refined_path(const sim::Measure& measure);

/// Each measure's names, unit and paths, for whatever draws results outside this program.
sim::Json measures_json();
/// How to label a swept key.
sim::Json label_json(std::string_view path);

void write_csv(const sim::Study& study, const sim::StudyResult& result, const Sink& sink);
/// The same, given each point's swept values.
void write_rows(const sim::StudyResult& result,
                const std::function<sim::Json(std::size_t)>& settings_at, const Sink& sink);
/// The same for the JSON that any release wrote. Throws InputError for anything else.
void write_stored_csv(std::string_view json, const Sink& sink);

/// For a terminal of 80 columns.
void write_table(const sim::Study& study, const sim::StudyResult& result, const Sink& sink);

/// Under longest_chain, a sentence on how far off the paper's formula was; otherwise empty.
std::string formula_error_text(const sim::StudyResult& result);

/// A verdict's line, and its summary.
std::string verdict_paragraph(const sim::Validation& validation, std::string_view subject);

/// What reading the scenario found.
void tell_warnings(const sim::Study& study, const Sink& tell);

/// What else a result should not be read without.
void tell_warnings(const sim::Study& study, const sim::StudyResult& result, const Sink& tell);

/// Writes each block as a line of JSON.
sim::BlockSink trace_writer(const sim::Plan& plan, Sink sink);

/// Up to `count` miners, in file order: those with a strategy, then those with the most power.
std::vector<std::size_t> leading_miners(const sim::PointResult& point, std::size_t count);

}  // namespace hashrace::tools
