#include "sim/protocol/reward.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace hashrace::sim {
namespace {

constexpr Parameter subsidy{"reward",
                            amount,
                            "For each accepted block.",
                            {"Block reward R", "reward", "reward units"},
                            10'000};
constexpr Parameter fee_halving{
    "fee_halving",
    {Quantity::number, 1e-3, 1e15},
    "The transactions after which the fee for one more has halved; by default it never falls.",
    {"Fee halving h", "fee halving", "transactions"}};
constexpr std::array reward_parameters{subsidy, transaction_fee, fee_halving};

/// The best payers go in first, as on Rizun's mempool demand curve.
double subsidy_plus_fees(const ParameterValues& values, double transactions) {
  if (const auto halving = values[fee_halving]) {
    const double decay = *halving / std::numbers::ln2;
    transactions = -decay * std::expm1(-transactions / decay);
  }
  return *values[subsidy] + *values[transaction_fee] * transactions;
}

}  // namespace

const RewardRule subsidy_and_fees{reward_parameters, subsidy_plus_fees};

}  // namespace hashrace::sim
