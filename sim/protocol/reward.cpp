#include "sim/protocol/reward.hpp"

#include <array>

namespace hashrace::sim {
namespace {

constexpr Parameter subsidy{"reward",
                            amount,
                            "For each accepted block.",
                            {"Block reward R", "reward", "reward units"},
                            10'000};
constexpr Parameter fee{"fee_per_transaction",
                        amount,
                        "Added to the reward.",
                        {"Fee r", "fee", "reward units per transaction"},
                        20};
constexpr std::array reward_parameters{subsidy, fee};

}  // namespace

const RewardRule subsidy_and_fees{reward_parameters,
                                  [](const ParameterValues& values, double transactions) {
                                    return *values[subsidy] + *values[fee] * transactions;
                                  }};

}  // namespace hashrace::sim
