// An analysis is a question that is asked on top of the race. It is one folder here, and one entry
// in list.cpp. Each layer below declares the part that it needs of one, and the catalogue hands
// those parts down.
#pragma once

#include "sim/estimate/inquiry.hpp"
#include "sim/scenario/vocabulary.hpp"
#include "sim/show/topic_source.hpp"

namespace hashrace::sim {

/// A column of the CSV beside the measures, with a value for some miners.
struct MinerField {
  std::string_view name;
  std::map<MinerId, double> (*values)(const PointResult&) = nullptr;
};

/// The same with one value for the whole point.
struct PointField {
  std::string_view name;
  std::optional<double> (*value)(const PointResult&) = nullptr;
};

/// More such columns, whose names are the user's.
using NamedValues = std::vector<std::pair<std::string, double>>;

struct Analysis {
  /// Where the JSON result has its findings, with dots. They are all that it may read when it is
  /// shown, so a stored result gives what a fresh one does.
  std::span<const std::string_view> paths;
  /// Its section of a scenario, if it has one; and what that needs, which is named after the
  /// section.
  KeyRow<Scenario> (*key)() = nullptr;
  Feature (*feature)() = nullptr;
  /// As in Planner.
  decltype(Planner::admit) admit = nullptr;
  decltype(Planner::prepare) prepare = nullptr;
  std::span<const Measure> measures;
  std::span<const MinerField> fields;
  std::span<const PointField> point_fields;
  NamedValues (*named_fields)(const PointResult&) = nullptr;
  const VerdictKind* verdict = nullptr;
  /// Whether a scenario gets that verdict; only for a kind that says what it `needs`.
  bool (*judges)(const Scenario&) = nullptr;
  /// As in TopicSource.
  std::string_view topic;
  decltype(TopicSource::show) show = nullptr;
  decltype(TopicSource::charts) charts = nullptr;

  TopicSource topic_source() const {
    return {topic, paths, measures.empty() ? nullptr : measures.data(), show, charts};
  }
};

}  // namespace hashrace::sim
