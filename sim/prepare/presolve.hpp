// All that is worked out before a race: delays, the market, and from those the hash shares.
#pragma once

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

struct Presolved {
  std::vector<double> delays;  ///< the analytical τ_i
  std::vector<double> reach;   ///< as in Race
  std::vector<double> hash_shares;
  std::optional<models::Equilibrium> market;
  std::optional<Ascent> ascent;
  std::vector<double> spread;  ///< on a graph: the percentiles of the propagation time
  std::vector<std::string> notes;

  void fields(auto& archive) { archive(delays, reach, hash_shares, market, ascent, spread, notes); }
};

/// Throws InputError if the market has no equilibrium.
Presolved presolve(const Scenario& scenario, const Roster& roster, SetUp& set_up);

}  // namespace hashrace::sim
