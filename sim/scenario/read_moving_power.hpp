// The keys that move a miner's hash power: `schedule` and `hop`.
#pragma once

#include "sim/scenario/hash_powers.hpp"
#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {

inline constexpr Domain any_power{Quantity::hash_power, 0, 1e100};
inline constexpr AxisLabel power_label{"Hash power", "power", "relative units"};

const KeySet& change_keys();
const KeyTable<Hopping>& hop_keys();

void read_schedule(const Section& miner, MinerGroup& group, HashPowers& powers,
                   const Scenario& scenario);
void write_schedule(Json& json, const Key& key, const MinerGroup& group, const Scenario& scenario);

/// The first difficulty needs some power to suit, and the clock can resolve only so much more.
void check_moving_power(const Section& top, const Scenario& scenario);

}  // namespace hashrace::sim
