// All that is worked out before a race: delays, the market, and from those the hash shares.
#pragma once

#include "models/network/fork_survey.hpp"
#include "sim/prepare/roster.hpp"
#include "sim/prepare/set_up.hpp"

namespace hashrace::sim {

/// How the paper's Algorithm 1 went, beside the global solver.
struct Ascent {
  std::vector<models::GradientStep> steps;
  std::uint64_t iterations = 0;
  bool converged = false;
  double best_profit = 0;
  double gap = 0;  ///< best_profit less the profit reached, over the size of best_profit

  void fields(auto& archive) { archive(steps, iterations, converged, best_profit, gap); }
};

/// What miners buy, where the market's solver does not decide that.
struct Purchases {
  std::vector<double> prices;
  std::vector<double> demands;
};

struct Presolved {
  std::vector<double> delays;  ///< the analytical τ_i
  std::vector<double> reach;   ///< as in Race
  std::vector<double> hash_shares;
  std::optional<models::Equilibrium> market;
  bool demands_given = false;  ///< so that the market need be no equilibrium
  std::optional<Ascent> ascent;
  std::vector<double> spread;               ///< on a graph: the percentiles of the propagation time
  std::optional<models::ForkSurvey> forks;  ///< for honest miners under longest_chain
  std::optional<double> fork_regret;        ///< of the market, by that theory
  std::vector<std::string> notes;

  /// For hash power.
  double payment(MinerId miner) const {
    return market ? market->prices[miner] * market->demands[miner] : 0;
  }

  void fields(auto& archive) {
    archive(delays, reach, hash_shares, market, demands_given, ascent, spread, forks, fork_regret,
            notes);
  }
};

/// A flood rounds at every hop, and must still end within the bound that this makes of its time.
inline double flood_bound(double time, double block_interval) {
  return time + (1e-9 * time + 1e-5 * block_interval);
}

std::vector<double> shares_of(std::vector<double> powers);

/// Throws InputError if the market has no equilibrium.
Presolved presolve(const Scenario& scenario, const Roster& roster, SetUp& set_up,
                   const std::optional<Purchases>& given = std::nullopt);

/// Only the delays, the market and the hash shares, which are all that a race needs.
Presolved presolve_race(const Scenario& scenario, const Roster& roster);

}  // namespace hashrace::sim
