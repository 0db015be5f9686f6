#pragma once

#include "core/random.hpp"
#include "models/policy.hpp"

/// Any allowed action in each state, and to wait more often than the others.
inline hashrace::models::Policy random_policy(hashrace::core::Random& random, std::size_t longest) {
  using hashrace::models::Action;
  hashrace::models::Policy policy(longest);
  hashrace::models::for_each_state(longest, [&](const auto& state) {
    do {
      policy[state] = random.below(3) == 0 ? Action::wait : static_cast<Action>(random.below(4));
    } while (!state.allows(*policy[state]));
  });
  return policy;
}

/// Eyal and Sirer's strategy, or with `lead` that of a lead-stubborn miner.
inline hashrace::models::Policy selfish_policy(std::size_t longest, bool lead = false) {
  using hashrace::models::Action;
  using hashrace::models::After;
  hashrace::models::Policy policy(longest);
  hashrace::models::for_each_state(longest, [&](const auto& state) {
    const auto [own, rival, after] = state;
    if (after != After::rival) {
      policy[state] = after == After::match && own == rival + 1 ? Action::override : Action::wait;
    } else if (own < rival) {
      policy[state] = Action::adopt;
    } else {
      policy[state] = own == rival + 1 && !lead ? Action::override : Action::match;
    }
  });
  return policy;
}
