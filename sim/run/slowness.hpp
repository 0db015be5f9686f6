// What makes a long run long, and which keys to change.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// The work in hand, as far as it can be foreseen.
struct Load {
  const Plan& plan;                ///< of the slowest point
  std::uint64_t replications = 0;  ///< that this point is likely to need
  double blocks = 0;               ///< in the races of all points, without what analyses add
};

/// A clause to follow "because", and then the remedy. The text is static.
std::string_view why_slow(const Load& load);

}  // namespace hashrace::sim
