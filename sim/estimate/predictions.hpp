// The closed forms of models/mining.hpp, applied to a plan.
#pragma once

#include "sim/estimate/theory.hpp"

namespace hashrace::sim {

/// Each has an entry for each miner.
struct Predictions {
  explicit Predictions(const Plan& plan);

  Theory theory;
  std::vector<double> win_rates;
  std::vector<double> stale_rates;
  std::vector<double> shares;
  std::vector<double> first_order;  ///< stale rates; empty unless honest under longest_chain
};

/// The rate over all blocks found, from each miner's over its own; nothing if there are none.
std::optional<double> overall_rate(const Plan& plan, std::span<const double> rates);

}  // namespace hashrace::sim
