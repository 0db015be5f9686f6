// What a block pays its finder once it is on the final chain.
#pragma once

#include "sim/protocol/parameter.hpp"

namespace hashrace::sim {

struct RewardRule {
  std::span<const Parameter> parameters;  ///< keys of `chain`
  double (*block_pay)(const ParameterValues& values, double transactions);
};

inline constexpr Parameter transaction_fee{"fee_per_transaction",
                                           amount,
                                           "Added to the reward.",
                                           {"Fee r", "fee", "reward units per transaction"},
                                           0};

/// R + r·t; or if the fee halves with every h transactions, R + r·(h/ln 2)·(1 − 2^(−t/h)).
extern const RewardRule subsidy_and_fees;

}  // namespace hashrace::sim
