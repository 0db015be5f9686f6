// The miners' demands under real forks, for the searches over prices.
#pragma once

#include <span>
#include <vector>

#include "models/market/fork_market.hpp"

namespace hashrace::models {

/// One miner's choice. With w its rivals' share, its revenue over its value is (1 − w)(1 − c·w²).
struct ForkBuyer {
  double ratio = 0;     ///< price over value
  double exposure = 0;  ///< c
  double least = 0;
  double most = 0;

  /// Over its value, as are the next two.
  double revenue(double demand, double rivals) const;
  double utility(double demand, double rivals) const;
  double marginal_revenue(double demand, double rivals) const;
  /// Its marginal revenue over what that would be if no block were lost.
  double marginal_factor(double rivals_share) const;
};

class ForkDemand {
 public:
  ForkDemand(const Market& market, const ForkTheory& theory) : market_(market), theory_(theory) {}

  /// Moves `demands` to an equilibrium in which each miner buys at least its floor, or else to the
  /// nearest that it meets, and says which. `patience` limits the rounds of each method.
  bool solve(std::span<const double> prices, std::span<const double> floors, int patience,
             std::vector<double>& demands);

  /// The equilibrium at `prices`, or the nearest met, from `start` and if need be from elsewhere.
  Equilibrium equilibrium_from(std::span<const double> prices, std::vector<double> start);

  /// Adds the total, the profit and the regret.
  Equilibrium checked(std::vector<double> prices, std::vector<double> demands);
  double profit(std::span<const double> prices, std::span<const double> demands) const;
  std::vector<double> exposures(std::span<const double> demands);

  /// The work so far, counted in miners' responses so that it is the same on every machine.
  double work() const { return work_; }

 private:
  void expose(std::span<const double> demands);
  bool clear_market(std::vector<double>& demands);
  void follow_shares(int rounds, std::vector<double>& demands);
  void take_turns(double damping, std::vector<double>& demands);
  void polish(std::vector<double>& demands);
  double largest_gain(std::span<const double> demands);
  bool balance(std::span<const double> prices, std::span<const std::size_t> buyers,
               std::vector<double>& demands);
  Equilibrium try_sets_of_buyers(Equilibrium nearest);

  const Market& market_;
  const ForkTheory& theory_;
  std::vector<ForkBuyer> buyers_;
  double work_ = 0;
};

}  // namespace hashrace::models
