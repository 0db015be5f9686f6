// The keys of a strategy, for settings that have a `strategy` and a `policy`: a miner, and an entry
// of its schedule.
#pragma once

#include "sim/scenario/rule_keys.hpp"

namespace hashrace::sim {

template <class Settings>
KeyRow<Settings> strategy_row() {
  return rule_choice<Settings>({"strategy", {}, "How it publishes.", {"Strategy"}},
                               &Settings::strategy, strategies());
}

template <class Settings>
KeyRow<Settings> policy_row() {
  return KeyRow<Settings>("policy", &Settings::policy, any_text,
                          "A table with the columns own, rival, after and action.", {"Policy"})
      .only("with 'strategy: table'", [](auto& s, auto&) { return s.strategy.rule->plays_table; })
      .or_null();
}

inline void check_strategy(const Section& section, const Chosen<Strategy>& chosen) {
  const auto fault = chosen.rule->fault;
  if (const auto words = fault != nullptr ? fault(chosen.values) : ""; !words.empty())
    section.error("strategy", std::string(words));
}

}  // namespace hashrace::sim
