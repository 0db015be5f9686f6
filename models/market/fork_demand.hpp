// The miners' demands under real forks, for the searches over prices.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "models/market/fork_buyer.hpp"
#include "models/market/fork_market.hpp"

namespace hashrace::models {

class ForkDemand {
 public:
  ForkDemand(const Market& market, const ForkTheory& theory, Difficulty difficulty)
      : market_(market), theory_(theory), difficulty_(difficulty) {}

  /// The second terms on a graph cost too much to be renewed at every step of a search, so they are
  /// held as they were at some demands. This has its answer found `again` with fresh ones. Terms
  /// from a sample are not smooth enough to settle, and are only renewed twice.
  Equilibrium settled(Equilibrium found,
                      const std::function<Equilibrium(const Equilibrium&)>& again);
  /// The same at its prices.
  Equilibrium settled(Equilibrium found);

  /// Moves `demands` to an equilibrium in which each miner buys at least its floor, or else to the
  /// nearest that it meets, and says which. `patience` limits the rounds of each method.
  bool solve(std::span<const double> prices, std::span<const double> floors, int patience,
             std::vector<double>& demands);

  /// The equilibrium at `prices`, or the nearest met, from `start` and if need be from elsewhere.
  Equilibrium equilibrium_from(std::span<const double> prices, std::vector<double> start);

  /// Adds the total, the profit and the regret.
  Equilibrium checked(std::vector<double> prices, std::vector<double> demands);
  double profit(std::span<const double> prices, std::span<const double> demands) const;
  std::vector<ForkIncome> incomes(std::span<const double> demands);

  /// The work so far, counted in miners' responses so that it is the same on every machine.
  double work() const { return work_; }

 private:
  bool holds_second_terms() const;
  std::vector<StaleCurve> curves(std::span<const double> demands);
  /// Of so many responses of every miner.
  double work_of(double responses) const;
  double work_of_curves() const;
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
  Difficulty difficulty_;
  std::vector<StaleCurve> held_;
  bool is_settling_ = false;
  std::vector<ForkBuyer> buyers_;
  double work_ = 0;
  int failures_ = 0;  ///< of equilibrium_from(), in a row
};

}  // namespace hashrace::models
