// A result's topics, in the order in which they are shown.
#pragma once

#include "sim/show/topic.hpp"

namespace hashrace::sim {

class Page {
 public:
  /// `shown` must outlive this object. A verdict that is `tested` leads whatever the scenario.
  explicit Page(const Shown& shown, const VerdictKind* tested = nullptr);

  const Shown& shown() const { return shown_; }
  const VerdictKind* tested() const { return tested_; }
  std::string title() const;
  /// A line on what was run.
  std::string setting() const;

  /// Their measures have become tables and drawings.
  std::span<const Topic> topics() const { return topics_; }
  /// Those that give their answers unasked: the one that leads, others that were asked for, and the
  /// verdict.
  std::span<const Topic> told() const { return topics().first(told_); }
  /// Their paragraphs.
  std::vector<std::string> answers() const;

 private:
  const Shown& shown_;
  const VerdictKind* tested_;
  std::vector<Topic> topics_;
  std::size_t told_ = 1;
};

/// Every topic, with its tables and, if asked for, its charts: tools/report/page.js has the type. A
/// sweep's charts come in views to choose from, and its topics again for each miner.
Json page_json(const Page& page, bool with_charts);

/// What Python's plot() asks for; its docstring has the meanings.
struct ChartRequest {
  std::optional<std::string> name;  ///< by default the leading chart
  std::optional<std::string> x;
  std::optional<std::vector<std::string>> miners;
  Json at = Json::object();
};

/// As chart_json() gives it. Throws std::invalid_argument, with advice.
Json requested_chart(const Shown& shown, const ChartRequest& request);

}  // namespace hashrace::sim
