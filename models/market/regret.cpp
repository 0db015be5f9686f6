// The check on an equilibrium. It works from each miner's utility, and shares no formula with the
// search for the demands.
#include <algorithm>
#include <cmath>

#include "models/market/market.hpp"
#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

/// Utility over a_i is x/(x + rivals) − ratio·x, with ratio = p_i/a_i.
double miner_regret(const Market& market, double ratio, double most, double demand, double rivals) {
  if (rivals == 0) {
    if (demand == 0) return 1;  // any demand at all would win every block
    return demand > market.min_demand ? ratio * (demand - market.min_demand) : 0;
  }
  const double best =
      std::clamp(std::sqrt(rivals) / std::sqrt(ratio) - rivals, market.min_demand, most);
  if (best == demand) return 0;
  return best / (best + rivals) - demand / (demand + rivals) - ratio * (best - demand);
}

}  // namespace

double max_regret(const Market& market, std::span<const double> prices,
                  std::span<const double> demands) {
  // Taking the largest demand from the total could cancel, so its rivals are summed directly.
  const auto largest =
      static_cast<std::size_t>(std::ranges::max_element(demands) - demands.begin());
  CompensatedSum rest;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    if (i != largest) rest.add(demands[i]);
  }

  double worst = 0;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    if (market.values[i] < least_value) continue;
    const double rivals = rest.value() + (demands[largest] - demands[i]);
    const double regret = miner_regret(market, prices[i] / market.values[i],
                                       market.most_demand(i, prices[i]), demands[i], rivals);
    if (std::isnan(regret)) return regret;  // std::max would hide it from the caller's check
    worst = std::max(worst, regret);
  }
  return worst;
}

}  // namespace hashrace::models
