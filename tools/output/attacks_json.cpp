#include <nlohmann/json.hpp>

#include "tools/output/attacks.hpp"

namespace hashrace::tools {

sim::Json attack_details(const sim::AttackResult& attack) {
  const auto theory = [](const sim::Odds& odds) {
    return sim::Json{{"low", odds.least}, {"high", odds.most}};
  };
  sim::Json json{
      {"needed_from", attack.needed_from.empty() ? sim::Json() : sim::Json(attack.needed_from)},
      {"theory", theory(attack.curve[attack.asked].odds)}};
  for (const auto& [odds, success] : attack.curve) {
    sim::Json& step = json["curve"].emplace_back();
    step["confirmations"] = odds.confirmations;
    if (success) step["success"] = estimate_json(success);
    step["theory"] = theory(odds);
    step["nakamoto"] = odds.nakamoto;
  }
  return json;
}

sim::Json risks_json(std::span<const sim::ForkRisk> risks) {
  sim::Json json;
  for (const sim::ForkRisk& risk : risks) {
    json.push_back({{"depth", risk.depth},
                    {"count", risk.count},
                    {"per_block", estimate_json(risk.per_block)},
                    {"seconds_between", estimate_json(risk.seconds)}});
  }
  return json;
}

/// A row for each length of its own branch, with a letter for each length of the rival's.
sim::Json policy_json(const models::OptimalPolicy& policy) {
  using Flag = models::OptimalPolicy::Flag;
  constexpr std::string_view letters = "aowm";  // in the order of Action
  const std::size_t longest = std::min<std::size_t>(policy.truncation(), 11);
  sim::Json json{{"truncation", policy.truncation()}, {"share", policy.yield().share}};
  for (const auto& [name, flag] : {std::pair{"after_own_block", Flag::after_own},
                                   {"after_rival_block", Flag::after_rival},
                                   {"during_match", Flag::matching}}) {
    for (std::size_t own = 0; own <= longest; ++own) {
      std::string row;
      for (std::size_t rival = 0; rival <= longest; ++rival) {
        row += policy.reaches(own, rival, flag)
                   ? letters[static_cast<std::size_t>(policy.action(own, rival, flag))]
                   : '.';
      }
      json[name].push_back(row);
    }
  }
  return json;
}

}  // namespace hashrace::tools
