// The user's own policy.
#include "sim/protocol/strategy/policy.hpp"

namespace hashrace::sim::table {

constexpr std::array parameters{tie_gamma};

/// As in the decision process, to adopt is also to give up a match.
Player set_up(const ParameterValues& values, double /*hash_share*/) {
  return [policy = values.policy](const Standing& standing) {
    return move_for(policy->action(state_in(standing)), Move::concede);
  };
}

/// A replication's start and end each shift about as many blocks as are at stake at any time.
StrategyTheory theory_of(const ParameterValues& values, double hash_share) {
  const models::Policy& policy = *values.policy;
  StrategyTheory theory;
  if (!policy.is_complete()) {
    theory.caveat_without_theory =
        "may here meet states that its table has no row for, and then overrides if it can and "
        "otherwise adopts; add rows to choose";
  }
  if (hash_share > 1 - 1e-12) return theory;
  const auto [yield, at_stake] =
      models::policy_yield(policy, hash_share, values[tie_gamma].value_or(0));
  theory.yield = yield;
  theory.shift = at_stake;
  theory.memory = 1 + at_stake * at_stake;
  theory.policy = values.policy;
  theory.best_share = hash_share < 0.5 ? optimal::policy_for(values, hash_share)->yield().share : 1;
  return theory;
}

bool may_trail(const ParameterValues& values) {
  return values.policy->action({0, 1, models::After::rival}) != models::Action::adopt;
}

extern const Strategy rule{.name = "table",
                           .parameters = parameters,
                           .set_up = set_up,
                           .theory_of = theory_of,
                           .theory = "the table's Markov chain",
                           .plays_table = true,
                           .may_trail = may_trail};

}  // namespace hashrace::sim::table
