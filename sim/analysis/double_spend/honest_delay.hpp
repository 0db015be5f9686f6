// The delays that bound a double spend.
#pragma once

#include "models/double_spend.hpp"
#include "sim/engine/race.hpp"

namespace hashrace::sim {

/// Within this many block intervals of an honest block, every honest miner has one as high. It is 0
/// for a lone honest miner, who never forks, and infinite if the attacker's node cuts them apart.
double longest_honest_delay(const Race& race, MinerId attacker);

/// With the lags. `race` is an attack_race().
models::Contest contest_in(const Race& race, MinerId attacker);

}  // namespace hashrace::sim
