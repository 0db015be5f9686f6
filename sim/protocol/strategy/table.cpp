// The user's own policy.
#include <map>
#include <mutex>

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
StrategyTheory work_out_theory(const ParameterValues& values, double hash_share) {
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
  theory.best_share = hash_share < 0.5 ? optimal::policy_for(values, hash_share)->yield().share : 1;
  return theory;
}

/// The points of a sweep share their table, and often the hash share and γ too. What is kept does
/// not hold the table, so that it can be dropped once the table has gone.
StrategyTheory theory_of(const ParameterValues& values, double hash_share) {
  using Theories = std::map<std::pair<double, double>, StrategyTheory>;
  static std::mutex mutex;
  static std::map<std::weak_ptr<const models::Policy>, Theories, std::owner_less<>> known;
  const std::pair key(hash_share, values[tie_gamma].value_or(0));
  std::unique_lock lock(mutex);
  std::erase_if(known, [](const auto& each) { return each.first.expired(); });
  Theories& of_table = known[values.policy];
  if (!of_table.contains(key)) {
    lock.unlock();
    StrategyTheory fresh = work_out_theory(values, hash_share);
    lock.lock();
    of_table[key] = std::move(fresh);
  }
  StrategyTheory theory = of_table[key];
  if (theory.yield) theory.policy = values.policy;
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
