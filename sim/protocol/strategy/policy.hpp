// What the strategies that follow a policy share.
#pragma once

#include "sim/protocol/strategy.hpp"

namespace hashrace::sim {

/// Where the branches differ in difficulty, its own counts as long as its work makes it.
inline models::PolicyState state_in(const Standing& standing) {
  const auto [blocks, rival] = standing.branches();
  const double own =
      blocks == 0 ? 0 : std::max(0.0, static_cast<double>(rival) + standing.blocks_ahead());
  return {static_cast<std::size_t>(own), rival,
          !standing.found ? models::After::rival
          : standing.tied ? models::After::match
                          : models::After::own};
}

/// `giving_up` is the move that adopts.
inline Move move_for(models::Action action, Move giving_up) {
  const std::array moves{giving_up, Move::overtake, Move::wait, Move::match};
  return moves[static_cast<std::size_t>(action)];
}

namespace optimal {

inline constexpr Parameter truncation{
    "truncation",
    {Quantity::count, 2, models::longest_policy},
    "The longest branch that the policy considers; by default it follows from the hash share.",
    {"Truncation", "truncation", "blocks"}};

/// For a share below a half. One that is still in use is not solved again.
std::shared_ptr<const models::OptimalPolicy> policy_for(const ParameterValues& values,
                                                        double hash_share);

}  // namespace optimal
}  // namespace hashrace::sim
