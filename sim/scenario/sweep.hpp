// The `sweep` section, as axes of values.
#pragma once

#include "sim/scenario/section.hpp"
#include "sim/scenario/setting.hpp"

namespace hashrace::sim {

struct Axis {
  std::string path;
  Location where;
  std::vector<NodePtr> values;  ///< not empty
  std::vector<Trail> trails;    ///< to its value in each point that has been read
  bool changes_table = false;   ///< or anything else that the miners come from
  bool known_idle = false;      ///< reading has warned that it has no effect
};

inline constexpr std::string_view same_at_all_values =
    "the results are the same at all of its values";

const KeySet& range_keys();

/// Expands ranges, and refuses more than limits::sweep_points combinations.
std::vector<Axis> read_sweep(const Node* sweep, Findings& findings);

std::size_t point_count(std::span<const Axis> axes);

/// Which of its values an axis has at a point. The first axis changes slowest.
std::size_t value_index(std::span<const Axis> axes, std::size_t axis, std::size_t point);

}  // namespace hashrace::sim
