// What is shown is decided here, once, as an ordered list of topics. The terminal, the report and
// Python only lay them out.
#pragma once

#include "sim/show/chart.hpp"
#include "sim/show/table.hpp"

namespace hashrace::sim {

/// How a chart takes in a sweep.
enum class Span {
  across,     ///< a swept key is its horizontal axis
  per_point,  ///< it has an axis of its own, and a curve for each point
  one_point,
};

/// Draws a chart of a selection, which it may narrow. The chart is empty if there is nothing to
/// draw.
struct Drawing {
  Span span = Span::across;
  bool per_miner = false;
  std::function<Chart(Selection&)> chart;
  /// Or in its place the data of a picture that only the report draws; null if there is none.
  std::function<Json(const Selection&)> picture;
};

/// A chart that Python's plot() can ask for.
struct NamedChart {
  std::string_view name;
  std::string_view lacking;  ///< what to say where there is nothing to draw
  Drawing drawing;
};

/// The topic with the highest leads. From `told` up, a topic gives its answer even if another
/// leads.
enum class Rank {
  detail,
  win_rates,
  stale_rate,
  gain,
  told,
  lag,
  market,
  providers,
  work,
  withholding,
  pay,
  over_time,
  profit,
  steadiness,
  deviations,
  question,   ///< the scenario asks it outright
  sought,     ///< a value, at which all else is shown
  breakdown,  ///< which leaves nothing else to answer
  shown,      ///< the scenario's `show` names it
};

struct Topic {
  std::string id;
  std::string title;
  Rank rank = Rank::detail;
  std::vector<Phrase> answer;       ///< paragraphs
  bool states_assumptions = false;  ///< but for the rule and the delay, which every answer gets
  std::vector<Phrase> more;         ///< paragraphs for when everything is shown
  std::vector<Tabulate> tables;
  std::vector<Drawing> drawings;
  /// Each gets its usual table and chart, unless an earlier topic has had them.
  std::vector<const Measure*> measures;
  bool own_parts_lead = false;  ///< otherwise the first measure's table and the measures' charts do
  std::size_t leading_tables = 1;
  std::string_view covers;   ///< the id of a topic whose answer this one makes needless
  std::string_view verdict;  ///< for its colour: agrees (in full), inconclusive or differs
};

}  // namespace hashrace::sim
