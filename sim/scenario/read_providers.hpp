// The providers of a market, and what its miners can pay.
#pragma once

#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {

inline constexpr AxisLabel cost_label{"Cost c", "cost", "reward units per unit and second"};

KeyRow<MarketSettings> providers_row();

/// Once all keys of the market are read.
void check_providers(const Section& section, const MarketSettings& market,
                     const Scenario& scenario);

/// A budget must pay for what its miner has to buy.
void check_budget(const Section& miner, const MinerGroup& group, const MarketSettings& market);

}  // namespace hashrace::sim
