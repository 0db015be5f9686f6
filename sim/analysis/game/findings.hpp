// What a game reports. docs/game.md defines each field.
#pragma once

#include "sim/analysis/game/provider.hpp"
#include "sim/estimate/json_values.hpp"

namespace hashrace::sim::game {

inline constexpr auto paths = keys::names("game");

/// The theories' answers alone.
Json solved_findings(const Rules& rules, const Theories& theories);

Json played_findings(const Arena& arena, const Theories& theories, const Check& answer,
                     const std::optional<Accounts>& accounts);

Validation verdict_of(const Rules& rules, const Check& answer);

const Measure& regret();
Topic show(const Shown& shown);
std::span<const NamedChart> charts();

/// The entry of `choices` that has this miner; null if there is none.
const Json& choices_of(const Json& findings, const std::string& miner);

}  // namespace hashrace::sim::game
