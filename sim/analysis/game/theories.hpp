// What the theories say of a game, to start its search and to set beside its answer.
#pragma once

#include "sim/analysis/game/rules.hpp"

namespace hashrace::sim::game {

struct Theories {
  /// Where miners choose sizes, both have those that are best by the paper's formula.
  explicit Theories(const Rules& rules);

  Profile paper;
  std::optional<Profile> forks;  ///< where miners choose demands, and market.model: forks applies
  /// That of real forks, or else the paper's, but for sizes and demands that the scenario gives.
  Profile start;
};

}  // namespace hashrace::sim::game
