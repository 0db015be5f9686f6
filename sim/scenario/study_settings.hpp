// The order in which overrides, a sweep's values, presets and tables of miners reach the tree.
#pragma once

#include "sim/scenario/section.hpp"
#include "sim/scenario/setting.hpp"
#include "sim/scenario/study.hpp"

namespace hashrace::sim {

/// What all points of a study start from.
struct StudySettings {
  NodePtr root;                      ///< with the overrides that need no table
  std::vector<Setting> for_miners;   ///< the others, which wait until a point's tables are read
  std::vector<std::string> removed;  ///< by those that are made
  bool seeks = false;                ///< the last axis is the sought key's

  /// As it is written; empty if it is not.
  std::string_view format() const;
  bool sets_a_power(std::span<const Axis> axes) const;
};

/// Also reads the sweep and the sought key into `axes`.
StudySettings apply_overrides(NodePtr root, std::span<const Override> overrides,
                              std::vector<Axis>& axes, Findings& findings);

struct PointTree {
  NodePtr root;           ///< with the point's settings made and its tables read
  NodePtr listed_miners;  ///< before the settings for miners
  bool splits_by_default = false;
};

/// Notes in `study` where each axis leads. Points must come in order.
PointTree tree_of(const StudySettings& settings, std::size_t point, Study& study,
                  Findings& findings);

}  // namespace hashrace::sim
