// The keys `timestamps`, of the chain and of a miner.
#pragma once

#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {

const KeyTable<TimestampBounds>& timestamp_keys();
void check_median_limit(const Section& timestamps, const ChainSettings& chain);
KeyRow<MinerGroup> stamper_row();

}  // namespace hashrace::sim
