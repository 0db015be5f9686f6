// A result in each of its forms. docs/results.md describes them.
#pragma once

#include <functional>

#include "sim/estimate/result.hpp"
#include "sim/scenario/resolved.hpp"

namespace hashrace::tools {

/// Takes output piece by piece, so that a large result is never held as one text.
using Sink = std::function<void(std::string_view)>;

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

void write_csv(const sim::Study& study, const sim::StudyResult& result, const Sink& sink);

/// For a terminal of 80 columns.
void write_table(const sim::Study& study, const sim::StudyResult& result, const Sink& sink);

/// Under longest_chain, a sentence on how far off the paper's formula was; otherwise empty.
std::string formula_error_text(const sim::StudyResult& result);

/// A verdict's line, and its summary.
std::string verdict_paragraph(const sim::Validation& validation, std::string_view subject);

/// Writes each block as a line of JSON.
sim::BlockSink trace_writer(const sim::Plan& plan, Sink sink);

/// Up to `count` miners, in file order: those with a strategy, then those with the most power.
std::vector<std::size_t> leading_miners(const sim::PointResult& point, std::size_t count);

}  // namespace hashrace::tools
