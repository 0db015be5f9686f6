#include "sim/scenario/policies.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/protocol/strategy/policy.hpp"
#include "sim/scenario/rule_keys.hpp"

namespace hashrace::sim {
using models::Action;
using models::After;
using models::PolicyState;

void check_policy_table(const PolicyTable& table, double gamma, const Location& where,
                        const std::string& key, Diagnostics& diagnostics) {
  constexpr std::size_t most_told = 10;
  std::size_t told = 0;
  models::walk_states(table.policy.longest(), gamma, [&](const PolicyState& state) {
    const std::optional<Action> action = table.policy[state];
    if (action && state.allows(*action)) return action;
    if (++told > most_told) return std::optional<Action>();
    if (action) {
      diagnostics.error(
          {table.file, table.lines[state]}, "action",
          "play reaches a state that this row covers, and " + why_not_allowed(state, *action));
    } else {
      diagnostics.error(
          where, key,
          fmt::format("play reaches {}, and {} has no row for it; add one, such as {},{},{},{}",
                      state_text(state), quote(*table.file), state.own, state.rival,
                      name_of(state.after), name_of(state.last_resort())));
    }
    return std::optional<Action>();
  });
}

std::string policy_csv(const models::Policy& policy) {
  std::string csv = fmt::format("{}\n", fmt::join(policy_columns, ","));
  std::pair<std::size_t, std::size_t> merged;
  models::for_each_state(policy.longest(), [&](const PolicyState& state) {
    if (!policy[state] || merged == std::pair(state.own, state.rival)) return;
    const bool for_all = std::ranges::all_of(models::all_afters, [&](After after) {
      const PolicyState other{state.own, state.rival, after};
      return !other.can_occur() || policy[other] == policy[state];
    });
    if (for_all) merged = {state.own, state.rival};
    csv += fmt::format("{},{},{},{}\n", state.own, state.rival, for_all ? "" : name_of(state.after),
                       name_of(*policy[state]));
  });
  return csv;
}

std::string optimal_policy_csv(const std::string& hash_share, const std::string& gamma,
                               const std::string& truncation) {
  constexpr Parameter share{"share", chance};
  constexpr std::array parameters{share, tie_gamma, optimal::truncation};
  const std::array texts{hash_share, gamma, truncation};
  KeySet allowed;
  Node given{.kind = Node::Kind::map};
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    allowed.keys.push_back({parameters[i]});
    if (i == 0 || !texts[i].empty())
      given.entries.push_back({std::string(parameters[i].name), {}, make_scalar(texts[i], {})});
  }
  Diagnostics diagnostics;
  Findings findings{diagnostics, allowed};
  const Section section(findings, &given, "", allowed, {});
  const Strategy rule{.parameters = parameters};
  Chosen<Strategy> chosen{&rule};
  read_parameters(section, chosen);
  if (chosen.values[share] >= 0.5) {
    section.refuse(share.name,
                   "from half the power up, withholding for ever takes every block, which no "
                   "table can say; give less than 50%");
  }
  diagnostics.throw_if_errors();
  return policy_csv(*optimal::policy_for(chosen.values, *chosen.values[share]));
}

std::string tabulate_policy(const AskPolicy& ask, std::size_t longest, const std::string& key) {
  if (longest < 1 || longest > models::longest_policy) {
    throw InputError({}, key,
                     fmt::format("the longest branch is {}; give 1 to {} blocks", longest,
                                 models::longest_policy));
  }
  models::Policy policy(longest);
  const auto enter = [&](const PolicyState& state, bool needed) {
    const std::string word = ask(state.own, state.rival, name_of(state.after), needed);
    try {
      const auto action = action_named(word);
      if (state.allows(action)) policy[state] = action;
      if (needed && !policy[state]) throw InputError({}, key, why_not_allowed(state, action));
    } catch (const BadValue& bad) {
      if (needed)
        throw InputError({}, key, fmt::format("at {}: {}", state_text(state), bad.what()));
    }
    return policy[state];
  };
  models::walk_states(longest, 0.5, [&](const PolicyState& state) { return enter(state, true); });
  // Delays and retargeting lead to others too.
  models::for_each_state(longest, [&](const PolicyState& state) {
    if (!policy[state]) enter(state, false);
  });
  return policy_csv(policy);
}

}  // namespace hashrace::sim
