#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <numeric>

#include "models/market/fork_market.hpp"

namespace hashrace::models {
namespace {

double share_of_the_chain(const ForkTheory& theory, std::vector<double> powers, std::size_t miner) {
  const double total = std::accumulate(powers.begin(), powers.end(), 0.0);
  if (total == 0) return 0;
  for (double& power : powers) power /= total;
  const std::vector<double> stale = theory.stale_rates(powers);
  return powers[miner] * (1 - stale[miner]) /
         (1 - std::inner_product(powers.begin(), powers.end(), stale.begin(), 0.0));
}

}  // namespace

std::optional<Equilibrium> adapted_equilibrium(const Market& market, const ForkTheory& theory,
                                               const Equilibrium& start) {
  std::vector<double> demands = start.demands;
  for (int round = 0; round < 300; ++round) {
    double moved = 0;
    double regret = 0;
    for (std::size_t miner = 0; miner < demands.size(); ++miner) {
      const double before = demands[miner];
      const double price = start.prices[miner];
      const auto loss = [&](double demand) {
        demands[miner] = demand;
        return price * demand - market.values[miner] * share_of_the_chain(theory, demands, miner);
      };
      // Nobody pays more than a block is worth.
      const double most =
          price > 0 ? std::clamp(market.values[miner] / price, market.min_demand, market.max_demand)
                    : market.max_demand;
      const auto at = [&](double part) { return std::lerp(market.min_demand, most, part); };
      const double inner = at(boost::math::tools::brent_find_minima(
                                  [&](double part) { return loss(at(part)); }, 0.0, 1.0, 26)
                                  .first);
      const double best = std::ranges::min({inner, market.min_demand, most}, {}, loss);
      if (market.values[miner] > 0)
        regret = std::max(regret, (loss(before) - loss(best)) / market.values[miner]);
      // Whole steps can cycle, and halves never reach a bound.
      demands[miner] = std::abs(best - before) < 1e-4 * start.total_demand && best != inner
                           ? best
                           : std::midpoint(before, best);
      moved += std::abs(best - before);
    }
    if (moved > 1e-5 * start.total_demand || regret > regret_limit / 10) continue;
    Equilibrium found = sales_at(market, start.prices, std::move(demands));
    found.max_regret = regret;
    found.exhaustive = false;
    return found;
  }
  return std::nullopt;
}

}  // namespace hashrace::models
