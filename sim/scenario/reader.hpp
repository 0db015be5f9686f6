// From a tree to a Scenario. This is where input is checked; the result is sound only if no error
// was reported.
#pragma once

#include "sim/scenario/files.hpp"
#include "sim/scenario/scenario.hpp"

namespace hashrace::sim {

/// `top` has its miners as a list, and its sweep is left to the caller.
Scenario read_scenario(const Section& top, const std::string& default_name, NamedFiles& files);

/// Needs the scenario's market and regions; fills in its groups and miner count.
void read_miners(const Section& top, Scenario& scenario);

/// The `price` of the market or of a miner; `market` is null if there is none.
std::optional<double> read_price(const Section& section, const MarketSettings* market);

/// The name of the entry at `index` of the list of miners.
std::string miner_name(const Node& entry, std::size_t index);

Topology read_topology(const Section& section, NamedFiles& files);

/// Fills in and checks the sizes of a generated graph, which depend on the miners.
void size_topology(const Section& section, std::size_t miner_count, Topology& topology);

/// Links in the graph, or an upper bound.
std::uint64_t link_count(const Topology& topology);

/// Advice for a region that find_region() did not find.
std::string unknown_region(const models::Regions& regions, std::string_view name);

}  // namespace hashrace::sim
