// What is shown of an analysis.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

class Shown;
struct Topic;
struct NamedChart;

struct TopicSource {
  std::string_view name;                    ///< for the key `show`
  std::span<const std::string_view> paths;  ///< of its findings
  const Measure* first_measure = nullptr;
  Topic (*show)(const Shown& shown) = nullptr;
  std::span<const NamedChart> (*charts)() = nullptr;

  /// One without findings is there if its first measure is.
  bool is_in(const PointResult& point) const {
    if (paths.empty() && first_measure != nullptr)
      return !point.column(*first_measure).applies.empty();
    return std::ranges::any_of(paths, [&](auto path) { return point.finding(path) != nullptr; });
  }
};

/// All that a result could have, whether or not it does.
struct Repertoire {
  std::vector<const Measure*> measures;  ///< in the order of their fields and columns
  std::vector<TopicSource> topics;

  /// What the key `show` can name: each measure, and each topic.
  std::vector<std::string> names() const;
};

}  // namespace hashrace::sim
