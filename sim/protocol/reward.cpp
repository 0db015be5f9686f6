#include "sim/protocol/reward.hpp"

#include <array>

namespace hashrace::sim {
namespace {

constexpr Parameter subsidy{.name = "reward",
                            .high = 1e30,
                            .fallback = 10'000,
                            .label = "Block reward R",
                            .brief = "reward",
                            .unit = "reward units",
                            .help = "For each accepted block."};
constexpr Parameter fee{.name = "fee_per_transaction",
                        .high = 1e30,
                        .fallback = 20,
                        .label = "Fee r",
                        .brief = "fee",
                        .unit = "reward units per transaction",
                        .help = "Added to the reward."};
constexpr std::array reward_parameters{subsidy, fee};

}  // namespace

const RewardRule subsidy_and_fees{reward_parameters,
                                  [](const ParameterValues& values, double transactions) {
                                    return *values[subsidy] + *values[fee] * transactions;
                                  }};

}  // namespace hashrace::sim
