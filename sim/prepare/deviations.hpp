// The races in which one miner buys another amount, or makes blocks of another size.
#pragma once

#include "sim/prepare/presolve.hpp"

namespace hashrace::sim {

/// One point of a miner's curve. A curve's points are together, by rising factor.
struct Deviation {
  MinerId miner = 0;
  double factor = 1;
  double value = 0;      ///< the demand, within its bounds, or the transactions
  std::size_t base = 0;  ///< the index of this miner's factor 1
  double hash_share = 0;
  double block_reward = 0;
  double payment = 0;                ///< for hash power
  double reach = 0;                  ///< as in Race
  std::optional<double> stale_rate;  ///< by the paper under its rule, else to first order

  /// What the miner would earn for each block found by anyone, if none of its own went stale.
  double stake() const { return block_reward * hash_share; }
  double utility_at(double stale) const { return stake() * (1 - stale) - payment; }
};

/// Adds to `notes`, and throws InputError for a miner that does not exist.
std::vector<Deviation> plan_deviations(const Scenario& scenario, const Roster& roster,
                                       const Presolved& presolved, std::vector<std::string>& notes);

}  // namespace hashrace::sim
