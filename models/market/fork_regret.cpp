// The check on an equilibrium under real forks. It compares utilities over each miner's whole
// range, and shares no first-order condition or root finder with the search for the demands.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <utility>

#include "models/market/fork_market.hpp"
#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

/// Where `loss` is least in [low, high], for a loss that falls and then rises. The golden section
/// divides the bit patterns, so it finds about nine digits at any scale.
template <class Loss>
double least_at(double low, double high, Loss loss) {
  const auto bits = [](double x) { return static_cast<double>(std::bit_cast<std::int64_t>(x)); };
  const auto number = [](double x) { return std::bit_cast<double>(static_cast<std::int64_t>(x)); };
  constexpr double section = 2 - std::numbers::phi;
  double near = bits(low);
  double far = bits(high);
  double best = near + section * (far - near);
  double least = loss(number(best));
  while (std::abs(far - near) > 0x1p22) {
    const double trial = best + section * (far - best);
    const double found = loss(number(trial));
    if (found < least) {
      near = std::exchange(best, trial);
      least = found;
    } else {
      far = std::exchange(near, trial);
    }
  }
  return number(best);
}

/// `ratio` is the price over the value.
ForkRegret regret_of_miner(const Market& market, double ratio, double exposure, double demand,
                           double rivals) {
  if (rivals == 0) {
    if (demand == 0) return {1, 0, market.max_demand};  // any demand at all would win every block
    return {demand > market.min_demand ? ratio * (demand - market.min_demand) : 0, 0,
            market.min_demand};
  }
  const auto utility = [&](double x) {
    const double w = rivals / (x + rivals);
    return x / (x + rivals) * std::max(0.0, 1 - exposure * w * w) - (x > 0 ? ratio * x : 0);
  };
  ForkRegret result{0, 0, demand};
  const auto consider = [&](double x) {
    const double gain = x == demand ? 0 : utility(x) - utility(demand);
    if (gain > result.regret || std::isnan(gain)) result = {gain, 0, x};
  };
  consider(market.min_demand);
  consider(market.max_demand);

  // Utility is concave in the demand while the rivals' share w is below this, and convex beyond.
  // So the best demand is at a bound, or is the one peak of the concave part.
  const double bend = exposure > 1.0 / 3 ? 0.25 + std::sqrt(0.0625 + 1 / (6 * exposure)) : 1;
  const double low =
      std::max(rivals / (rivals + market.max_demand), std::numeric_limits<double>::min());
  const double high = std::min(rivals / (rivals + market.min_demand), bend);
  if (low < high) {
    const double peak = least_at(low, high, [&](double w) {
      return w + (1 - w) * (exposure * w * w + ratio * rivals / w);  // 1 − utility
    });
    consider(std::clamp(rivals * (1 - peak) / peak, market.min_demand, market.max_demand));
  }
  return result;
}

ForkRegret worst_regret(const Market& market, std::span<const double> exposures,
                        std::span<const double> prices, std::span<const double> demands) {
  const std::vector<double> rivals = sums_of_others(demands);
  ForkRegret worst{0, 0, demands.empty() ? 0 : demands[0]};
  for (std::size_t i = 0; i < demands.size(); ++i) {
    if (market.values[i] < least_value) continue;
    const ForkRegret found =
        regret_of_miner(market, prices[i] / market.values[i], exposures[i], demands[i], rivals[i]);
    if (found.regret > worst.regret || std::isnan(found.regret)) {
      worst = {found.regret, i, found.best_demand};
    }
  }
  return worst;
}

}  // namespace

ForkRegret fork_regret(const Market& market, std::span<const double> stale_rates,
                       std::span<const double> prices, std::span<const double> demands) {
  std::vector<double> exposures = sums_of_others(demands);
  for (std::size_t i = 0; i < demands.size(); ++i) {
    const double w = exposures[i] / (exposures[i] + demands[i]);
    exposures[i] = w * w > 0 ? stale_rates[i] / (w * w) : 0;
  }
  return worst_regret(market, exposures, prices, demands);
}

ForkRegret fork_regret(const Market& market, const ForkTheory& theory,
                       std::span<const double> prices, std::span<const double> demands) {
  return worst_regret(market, theory.exposures(demands), prices, demands);
}

}  // namespace hashrace::models
