#pragma once

#include <cmath>

/// Whether `count` is within four standard errors of what `trials` at `chance` each would give.
inline bool plausible_count(double count, double trials, double chance) {
  return std::abs(count - trials * chance) <= 4 * std::sqrt(trials * chance * (1 - chance));
}
