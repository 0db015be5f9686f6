// Who races, and on what graph.
#pragma once

#include "sim/engine/relay_network.hpp"
#include "sim/scenario/scenario.hpp"

namespace hashrace::sim {

struct Miner {
  std::string name;
  const MinerGroup* group = nullptr;  ///< in the scenario, which outlives this
  std::uint64_t transactions = 0;     ///< t_i
  double delay = 0;                   ///< its own τ_i; on a graph, paid at every hop
  double block_reward = 0;            ///< with its fees

  /// Sets those three.
  void fill_blocks(const Scenario& scenario, std::uint64_t count);
};

/// Where a miner is on a graph.
struct Place {
  std::string node;
  std::string region;  ///< with regions
};

/// As many draws as there are replications.
inline constexpr std::uint64_t every_draw = UINT64_MAX;

struct Roster {
  std::vector<Miner> miners;
  std::vector<Place> places;                    ///< for each miner; empty without a topology
  std::shared_ptr<const RelayNetwork> network;  ///< null without a topology
  /// Of that network, which with its places is the first draw. It is 1 if nothing is left to
  /// chance.
  std::uint64_t draws = 1;
  std::vector<std::string> notes;  ///< what was assumed on the way
  bool ways_differ = false;        ///< some link is given each way, with unlike figures
};

/// What a block of so many transactions costs to send, for a miner of this group, and what it pays.
models::Payload block_of(const Scenario& scenario, const MinerGroup& group, double transactions);
double block_pay(const Scenario& scenario, double transactions);

/// With `or_group`, a group's name stands for its first member. Throws InputError about `key`.
MinerId miner_named(const Roster& roster, const std::string& name, const Location& where,
                    const std::string& key, bool or_group);

/// Throws InputError if the miners do not fit the topology.
Roster draw_roster(const Scenario& scenario);

/// The same miners on another draw of the network.
Roster redrawn(const Scenario& scenario, const Roster& roster, std::uint64_t draw);

}  // namespace hashrace::sim
