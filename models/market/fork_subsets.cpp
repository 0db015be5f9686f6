// The last resort for the demands under real forks. With strong economies of scale an equilibrium
// can repel every series of best responses. Newton's method reaches it all the same, once it is
// told who buys more than min_demand, so we try likely sets of such buyers.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/market/fork_demand.hpp"
#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

using Miners = std::vector<std::size_t>;

/// Every set of the first few miners, and each longer run from the first.
std::vector<Miners> likely_sets(const Miners& ranked) {
  const std::size_t few = std::min<std::size_t>(ranked.size(), 6);
  std::vector<Miners> sets;
  for (unsigned members = 1; members < 1U << few; ++members) {
    sets.emplace_back();
    for (std::size_t rank = 0; rank < few; ++rank) {
      if ((members >> rank & 1U) != 0) sets.back().push_back(ranked[rank]);
    }
  }
  for (std::size_t size = few + 1; size <= std::min<std::size_t>(ranked.size(), 20); ++size) {
    sets.emplace_back(ranked.begin(), ranked.begin() + static_cast<std::ptrdiff_t>(size));
  }
  return sets;
}

/// Solves a few linear equations, each a row that ends with its right-hand side.
std::vector<double> eliminate(std::vector<std::vector<double>> rows) {
  const std::size_t size = rows.size();
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t i = k + 1; i < size; ++i) {
      if (std::abs(rows[i][k]) > std::abs(rows[k][k])) rows[i].swap(rows[k]);
    }
    for (std::size_t i = 0; i < size; ++i) {
      if (i == k) continue;
      const double factor = rows[i][k] / rows[k][k];
      for (std::size_t j = k; j <= size; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  std::vector<double> solution(size);
  for (std::size_t k = 0; k < size; ++k) solution[k] = rows[k][size] / rows[k][k];
  return solution;
}

}  // namespace

/// Moves the demands of `buyers` until each pays its marginal revenue, or less at its greatest
/// demand.
bool ForkDemand::balance(std::span<const double> prices, std::span<const std::size_t> buyers,
                         std::vector<double>& demands) {
  const auto errors = [&](std::span<const double> x) {
    const std::vector<ForkIncome> income = incomes(x);
    const std::vector<double> rivals = sums_of_others(x);
    std::vector<double> found;
    for (const std::size_t i : buyers) {
      const double margin = market_.values[i] * income[i].marginal_revenue(x[i], rivals[i]);
      found.push_back(std::max((prices[i] - margin) / market_.max_price,
                               x[i] / market_.most_demand(i, prices[i]) - 1));
    }
    return found;
  };
  for (int step = 0; step < 25; ++step) {
    const std::vector<double> error = errors(demands);
    if (std::ranges::all_of(error, [](double e) { return std::abs(e) < 1e-12; })) return true;
    std::vector<std::vector<double>> rows(buyers.size());  // by the logarithms of the demands
    for (const std::size_t i : buyers) {
      std::vector<double> nudged = demands;
      nudged[i] *= 1 - 1e-6;
      const std::vector<double> moved = errors(nudged);
      for (std::size_t k = 0; k < rows.size(); ++k) rows[k].push_back((error[k] - moved[k]) / 1e-6);
    }
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k].push_back(-error[k]);
    const std::vector<double> moves = eliminate(std::move(rows));
    double damping = 1;
    for (const double move : moves) {
      if (!std::isfinite(move)) return false;
      damping = std::max(damping, 2 * std::abs(move));
    }
    for (std::size_t k = 0; k < moves.size(); ++k) {
      double& x = demands[buyers[k]];
      x = std::clamp(x * (1 + moves[k] / damping), market_.min_demand,
                     market_.most_demand(buyers[k], prices[buyers[k]]));
    }
  }
  return false;
}

Equilibrium ForkDemand::try_sets_of_buyers(Equilibrium nearest) {
  Miners ranked(nearest.demands.size());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::ranges::stable_sort(ranked, {}, [&](std::size_t i) {
    return std::pair(-nearest.demands[i],
                     nearest.prices[i] / std::max(market_.values[i], least_value));
  });
  const double work_limit = work_ + 3e6;
  const double total = nearest.total_demand;
  for (const double taper :
       {1.0, 0.5, 2.0, 0.1, 10.0}) {  // the last buyer's start over the others'
    for (const Miners& buyers : likely_sets(ranked)) {
      if (work_ > work_limit || nearest.max_regret < regret_limit) return nearest;
      std::vector<double> demands(ranked.size(), market_.min_demand);
      const double each = total / (static_cast<double>(buyers.size()) - 1 + taper);
      for (const std::size_t i : buyers) {
        demands[i] = std::clamp(i == buyers.back() ? taper * each : each, market_.min_demand,
                                market_.most_demand(i, nearest.prices[i]));
      }
      if (!balance(nearest.prices, buyers, demands)) continue;
      Equilibrium found = checked(nearest.prices, std::move(demands));
      if (found.max_regret < nearest.max_regret) nearest = std::move(found);
    }
  }
  return nearest;
}

}  // namespace hashrace::models
