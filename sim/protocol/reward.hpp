// What a block pays its finder once it is on the final chain.
#pragma once

#include "sim/protocol/parameter.hpp"

namespace hashrace::sim {

struct RewardRule {
  std::span<const Parameter> parameters;  ///< keys of `chain`
  double (*block_pay)(const ParameterValues& values, double transactions);
};

/// R + r·t; or if the fee halves with every h transactions, R + r·(h/ln 2)·(1 − 2^(−t/h)).
extern const RewardRule subsidy_and_fees;

}  // namespace hashrace::sim
