// The best policy where nothing is delayed, after Sapirshtein, Sompolinsky and Zohar, "Optimal
// Selfish Mining Strategies in Bitcoin".
#include <array>
#include <map>
#include <mutex>

#include "sim/protocol/strategy/policy.hpp"

namespace hashrace::sim {
namespace selfish {
extern const Strategy rule;
}

namespace optimal {

using Policy = models::OptimalPolicy;

constexpr std::array parameters{tie_gamma, truncation};

std::shared_ptr<const Policy> policy_for(const ParameterValues& values, double hash_share) {
  static std::mutex mutex;
  static std::map<std::tuple<double, double, std::size_t>, std::weak_ptr<const Policy>> known;
  const std::tuple key(hash_share, values[tie_gamma].value_or(0),
                       values[truncation] ? static_cast<std::size_t>(*values[truncation])
                                          : Policy::usual_truncation(hash_share));
  std::unique_lock lock(mutex);
  if (auto solved = known[key].lock()) return solved;
  lock.unlock();
  auto solved = std::make_shared<const Policy>(std::make_from_tuple<Policy>(key));
  lock.lock();
  std::erase_if(known, [](const auto& each) { return each.second.expired(); });
  known[key] = solved;
  return solved;
}

/// From half the power up, withholding for ever takes every block.
Player set_up(const ParameterValues& values, double hash_share) {
  if (hash_share >= 0.5) return selfish::rule.set_up(values, hash_share);
  return [policy = policy_for(values, hash_share)](const Standing& standing) {
    const models::PolicyState state = state_in(standing);
    return policy->covers(state) ? move_for(policy->action(state), Move::adopt) : Move::adopt;
  };
}

StrategyTheory theory_of(const ParameterValues& values, double hash_share) {
  if (hash_share >= 0.5)
    return {
        .caveat =
            "has half the hash power or more, so it mines selfishly, which then takes every block"};
  const auto policy = policy_for(values, hash_share);
  const double shift = policy->yield().accepted < 1 ? hash_share * lead_memory(hash_share) : 0;
  const bool cut_short =
      hash_share > 0.45 + 1e-9 || 3 * policy->longest() < 2 * Policy::usual_truncation(hash_share);
  return {policy->yield(), shift, lead_memory(hash_share), policy,
          cut_short ? "gives up at the length of its truncation, and a longer one may earn more; "
                      "raise that key to see"
                    : ""};
}

extern const Strategy rule{.name = "optimal",
                           .parameters = parameters,
                           .set_up = set_up,
                           .theory_of = theory_of,
                           .theory = "the theory of optimal withholding",
                           .needs_fixed_share = true,
                           .scout = &selfish::rule};

}  // namespace optimal
}  // namespace hashrace::sim
