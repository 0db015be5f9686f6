// From a tree to a Scenario. This is where input is checked; the result is sound only if no error
// was reported.
#pragma once

#include "sim/scenario/files.hpp"
#include "sim/scenario/vocabulary.hpp"

namespace hashrace::sim {

const KeyTable<MinerGroup>& miner_keys();
const KeyTable<Topology>& topology_keys();
const KeyTable<RelaySettings>& relay_keys();

/// `top` is the section of `root`. It has its miners as a list, and its sweep is left to the
/// caller.
Scenario read_scenario(const Node& root, const Section& top, const std::string& default_name,
                       NamedFiles& files, const Vocabulary& vocabulary);

/// Needs the scenario's market and regions; fills in its groups and miner count.
void read_miners(const Section& top, Scenario& scenario);

/// Gives each miner that plays a table its policy.
void read_policies(const Section& top, NamedFiles& files, Scenario& scenario);

/// For the `price` of the market and of a miner.
inline constexpr std::string_view with_fixed_prices = "in a market with 'pricing: fixed'";
inline constexpr AxisLabel price_label{"Price", "price", price_unit};
bool has_fixed_prices(const Scenario& scenario);
void check_price(const Section& section, std::optional<double> price, const Scenario& scenario);

/// The name of the entry at `index` of the list of miners.
std::string miner_name(const Node& entry, std::size_t index);

/// Reads the graph's file, or fills in and checks the sizes that depend on the miners.
void complete_topology(const Section& section, std::size_t miner_count, NamedFiles& files,
                       Topology& topology);

/// Links in the graph, or an upper bound.
std::uint64_t link_count(const Topology& topology);

/// Advice for a region that find_region() did not find.
std::string unknown_region(const models::Regions& regions, std::string_view name);

}  // namespace hashrace::sim
