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
  std::optional<models::Supply> supply;  ///< where providers compete
};

/// What the replications on one draw of the network need to know of it.
struct DrawFacts {
  std::vector<double> reach;        ///< as in Race
  std::vector<double> stale_rates;  ///< by the mean hops; empty without the theory of real forks

  void fields(auto& archive) { archive(reach, stale_rates); }
};

/// Where the network is drawn, what is presolved is the mean over its first draws. A margin is half
/// the 95% interval that their spread gives it.
struct OverDraws {
  std::vector<DrawFacts> each;
  std::vector<double> stale_rates;  ///< the mean of theirs
  std::vector<double> margins;      ///< of each miner's stale rate, and last of the overall one
  std::vector<std::uint8_t> node_varies;  ///< these two for each miner
  std::vector<std::uint8_t> region_varies;
  /// Those of `each`, in the process that surveyed them and if they are small.
  std::vector<std::shared_ptr<const RelayNetwork>> networks;

  void fields(auto& archive) { archive(each, stale_rates, margins, node_varies, region_varies); }
};

/// The theory of real forks, for the scenario's difficulty rule.
struct SurveyedForks : models::ForkPrediction {
  models::ForkRange range;
  double longest_lag = 0;  ///< in block intervals

  SurveyedForks() = default;
  SurveyedForks(const Scenario& scenario, const models::ForkSurvey& survey,
                std::span<const double> hash_shares, const models::Hosting& hosting);

  /// Whether its rates can be relied on.
  bool hold() const { return range.holds() && speed <= fastest; }

  /// Where a difficulty rule must speed the finds up further, it nears a pace that cannot be had.
  static constexpr double fastest = 3;

  void fields(auto& archive) {
    ForkPrediction::fields(archive);
    archive(range, longest_lag);
  }
};

struct Presolved {
  std::vector<double> delays;  ///< the analytical τ_i
  std::vector<double> reach;   ///< as in Race, on the first draw
  std::vector<double> hash_shares;
  std::optional<models::Equilibrium> market;
  bool demands_given = false;            ///< so that the market need be no equilibrium
  std::optional<models::Supply> supply;  ///< where providers compete
  models::Hosting hosting;
  std::optional<Ascent> ascent;
  models::Spread spread;               ///< on a graph
  std::optional<SurveyedForks> forks;  ///< for honest miners under longest_chain
  std::optional<double> fork_regret;   ///< of the market, by that theory
  std::vector<std::string> notes;
  std::optional<OverDraws> draws;

  /// For hash power.
  double payment(MinerId miner) const {
    return market ? market->prices[miner] * market->demands[miner] : 0;
  }

  /// Its own, plus that of the providers that it buys from.
  double mean_lag(const Miner& miner) const { return miner.group->lag + models::mean_lag(hosting); }

  void fields(auto& archive) {
    archive(delays, reach, hash_shares, market, demands_given, supply, hosting, ascent, spread,
            forks, fork_regret, notes, draws);
  }
};

/// A flood rounds at every hop, and must still end within the bound that this makes of its time.
inline double flood_bound(double time, double block_interval) {
  return time + (1e-9 * time + 1e-5 * block_interval);
}

/// Whether the theory of real forks speaks of the scenario's race.
bool has_real_forks(const Scenario& scenario);

models::Ties ties_of(const Scenario& scenario);
/// Miners plan without `hosting`, which the useful units that they buy allow for.
models::ForkRules fork_rules_of(const Scenario& scenario, const models::Hosting& hosting = {});

/// Nothing at a fixed difficulty.
std::optional<models::Adaptation> adaptation_of(const Scenario& scenario);

std::vector<double> shares_of(std::vector<double> powers);

/// Throws InputError if the market has no equilibrium.
Presolved presolve(const Scenario& scenario, const Roster& roster, SetUp& set_up,
                   const std::optional<Purchases>& given = std::nullopt);

/// Of a market: only the delays, its equilibrium and the hash shares.
Presolved presolve_race(const Scenario& scenario, const Roster& roster);

}  // namespace hashrace::sim
