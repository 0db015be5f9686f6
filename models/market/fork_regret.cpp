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

constexpr double widest_cell = 1.0 / 24;

/// Where `loss` is least in [low, high], for a loss that falls and then rises. The golden section
/// divides the bit patterns, so it finds about eight digits at any scale.
template <class Loss>
double least_at(double low, double high, Loss loss) {
  const auto bits = [](double x) { return static_cast<double>(std::bit_cast<std::int64_t>(x)); };
  const auto number = [](double x) { return std::bit_cast<double>(static_cast<std::int64_t>(x)); };
  constexpr double section = 2 - std::numbers::phi;
  double near = bits(low);
  double far = bits(high);
  double best = near + section * (far - near);
  double least = loss(number(best));
  while (std::abs(far - near) > 0x1p25) {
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

/// `ratio` is the price over the value, and `limit` the most that it may buy.
ForkRegret regret_of_miner(const Market& market, double ratio, double limit, const auto& yield,
                           double demand, double rivals) {
  if (rivals == 0) {
    if (demand == 0) return {1, 0, limit};  // any demand at all would win every block
    return {demand > market.min_demand ? ratio * (demand - market.min_demand) : 0, 0,
            market.min_demand};
  }
  const auto utility = [&](double x) {
    return x > 0 ? x / (x + rivals) * yield(rivals / (x + rivals)) - ratio * x : 0;
  };
  const double present = utility(demand);
  ForkRegret result{0, 0, demand};
  const auto consider = [&](double x) {
    const double gain = x == demand ? 0 : utility(x) - present;
    if (gain > result.regret || std::isnan(gain)) result = {gain, 0, x};
  };
  consider(market.min_demand);
  consider(limit);

  // Utility may have a trough as well as a peak, so we search around every peak on a grid of the
  // rivals' share w. Nobody pays more than a block is worth.
  const double most = ratio * limit > 1 ? 1 / ratio : limit;
  const double low = std::max(rivals / (rivals + most), std::numeric_limits<double>::min());
  const double high = rivals / (rivals + market.min_demand);
  if (!(low < high)) return result;
  const auto loss = [&](double w) {
    return 1 - (1 - w) * (yield(w) - ratio * rivals / w);  // 1 − utility
  };
  const int cells = static_cast<int>(std::ceil((high - low) / widest_cell));
  const auto point = [&](int k) {
    return std::lerp(low, high, static_cast<double>(std::clamp(k, 0, cells)) / cells);
  };
  double here = loss(low);
  bool has_fallen = true;
  for (int k = 0; k <= cells; ++k) {
    const double next = k < cells ? loss(point(k + 1)) : here;
    if (has_fallen && here <= next) {
      const double peak = least_at(point(k - 1), point(k + 1), loss);
      consider(std::clamp(rivals * (1 - peak) / peak, market.min_demand, limit));
    }
    has_fallen = next < std::exchange(here, next);
  }
  return result;
}

}  // namespace

ForkRegret fork_regret(const Market& market, std::span<const StaleCurve> curves,
                       Difficulty difficulty, std::span<const double> prices,
                       std::span<const double> demands) {
  const std::vector<double> rivals = sums_of_others(demands);
  ForkRegret worst{0, 0, demands.empty() ? 0 : demands[0]};
  for (std::size_t i = 0; i < demands.size(); ++i) {
    if (market.values[i] < least_value) continue;
    const ForkRegret found = regret_of_miner(
        market, prices[i] / market.values[i], market.most_demand(i, prices[i]),
        [&](double w) { return curves[i].yield(w, difficulty); }, demands[i], rivals[i]);
    if (found.regret > worst.regret || std::isnan(found.regret)) {
      worst = {found.regret, i, found.best_demand};
    }
  }
  return worst;
}

}  // namespace hashrace::models
