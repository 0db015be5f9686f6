// The level at which attempts hold a difficulty that a rule would move.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// Over the first difficulty: that at which the chain grows at the rule's long-run pace while every
/// miner is honest. It is 1 without a rule. Nothing if no difficulty is low enough.
std::optional<double> held_difficulty(const Plan& plan);

}  // namespace hashrace::sim
