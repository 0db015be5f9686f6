// The best price for each miner, by branch and bound over the total demand and the number of miners
// pushed down. Profit has several local maxima, so a region is dropped only on an upper bound.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <queue>

#include "models/market/market.hpp"
#include "models/market/numeric.hpp"
#include "models/market/water_filling.hpp"

namespace hashrace::models {
namespace {

constexpr double search_gap = 1e-9;    // a region must promise this much more profit, relatively
constexpr double promised_gap = 1e-6;  // the answer is not called exhaustive beyond this
constexpr double profit_rounding = 1e-13;
constexpr std::size_t max_divisions = 100'000;

struct Region {
  double low = 0;  ///< totals in [low, high]
  double high = 0;
  std::size_t fewest = 0;  ///< counts pushed down in [fewest, most]
  std::size_t most = 0;
  double bound = std::numeric_limits<double>::infinity();

  double middle() const { return std::clamp(std::sqrt(low) * std::sqrt(high), low, high); }
  bool operator<(const Region& other) const { return bound < other.bound; }
};

using Halves = std::array<Region, 2>;

class PriceSearch {
 public:
  PriceSearch(const Market& market, const Equilibrium& uniform)
      : market_(market),
        filling_(market),
        lowest_total_(uniform.total_demand),
        profit_(uniform.profit) {}

  /// Returns an upper bound on the profit at any prices.
  double branch_and_bound() {
    const std::size_t fewest = filling_.fewest_pushed();
    // With x_min = 0 a miner pushed down pays nothing, which the water level already allows for.
    const std::size_t most = market_.min_demand > 0 ? market_.values.size() - 1 : fewest;
    std::priority_queue<Region> open;
    open.push(assess({lowest_total_, std::numeric_limits<double>::max(), fewest, most}));
    double unresolved = 0;
    for (std::size_t divisions = 0; !open.empty(); ++divisions) {
      const Region region = open.top();
      open.pop();
      if (!is_promising(region) || divisions == max_divisions) {
        return std::max({profit_, region.bound, unresolved});
      }
      if (region.fewest == region.most && !has_inner_total(region)) {
        unresolved = std::max(unresolved, region.bound);
        continue;
      }
      for (const Region& half : divide(region)) open.push(half);
    }
    return std::max(profit_, unresolved);
  }

  /// The best prices found, or none if nothing beats the cap for everyone.
  std::optional<std::vector<double>> prices() const {
    if (!best_) return std::nullopt;
    return filling_.prices(polish(*best_));
  }

 private:
  static bool has_inner_total(const Region& region) {
    return region.low < region.middle() && region.middle() < region.high;
  }

  bool is_promising(const Region& region) const {
    return region.bound > profit_ * (1 + search_gap);
  }

  /// Tightens the region's bound, and tries a split inside it.
  Region assess(Region region) {
    region.high = std::min(region.high, filling_.capacity(region.fewest));
    if (region.high < region.low) return {.bound = 0};
    const double total = region.middle();
    const Split relaxed =
        filling_.relax(total, region.fewest, region.most, market_.max_price * region.low);
    // A bound that overflows to NaN is never the least, and so proves nothing.
    region.bound =
        std::min({region.bound, (market_.max_price - market_.unit_cost) * region.high,
                  filling_.bound(relaxed, region.low, region.high, region.fewest, region.most)});
    if (is_promising(region)) {
      try_split(total, relaxed.pushed);
      // Profit often peaks where everyone who is not pushed down buys x_max.
      const double full = filling_.capacity(relaxed.pushed);
      if (region.low <= full && full <= region.high) try_split(full, relaxed.pushed);
    }
    return region;
  }

  void try_split(double total, std::size_t pushed) {
    const Split split = filling_.fill(total, pushed);
    const double profit = filling_.tangent(split).value;
    if (std::isfinite(profit) && profit > profit_) {
      best_ = split;
      profit_ = profit;
    }
  }

  Halves divide_totals(const Region& region) {
    Halves halves{region, region};
    halves[0].high = halves[1].low = region.middle();
    return {assess(halves[0]), assess(halves[1])};
  }

  Halves divide_counts(const Region& region) {
    Halves halves{region, region};
    halves[0].most = region.fewest + (region.most - region.fewest) / 2;
    halves[1].fewest = halves[0].most + 1;
    return {assess(halves[0]), assess(halves[1])};
  }

  /// Halves the counts whenever that disposes of a half, and otherwise the totals. Dividing the
  /// counts sooner can leave a region for every miner.
  Halves divide(const Region& region) {
    if (region.fewest < region.most) {
      const Halves halves = divide_counts(region);
      if (!std::ranges::all_of(halves, [&](const Region& half) { return is_promising(half); }) ||
          !has_inner_total(region)) {
        return halves;
      }
    }
    return divide_totals(region);
  }

  /// Profit is flat at its peak, so a total that is close in profit is less close in prices. This
  /// moves to where the slope changes sign, and on a plateau to the lowest total.
  Split polish(const Split& start) const {
    const auto at = [&](double total) { return filling_.fill(total, start.pushed); };
    const auto rising = [&](double total) { return filling_.tangent(at(total)).slope() > 0; };
    const double highest_total = std::max(start.total, filling_.capacity(start.pushed));
    double low = start.total;
    double high = start.total;
    double step = 1e-9;
    for (; high < highest_total && rising(high); step *= 2) {
      high = std::min(high * (1 + step), highest_total);
    }
    for (; low > lowest_total_ && !rising(low); step *= 2) {
      low = std::max(low / (1 + step), lowest_total_);
    }
    const Split peak = at(last_where(low, high, rising));
    const double rounding = profit_rounding * static_cast<double>(market_.values.size());
    return filling_.tangent(peak).value >= profit_ * (1 - rounding) ? peak : start;
  }

  const Market& market_;
  WaterFilling filling_;
  double lowest_total_;  ///< with everyone at the cap
  double profit_;
  std::optional<Split> best_;
};

}  // namespace

Equilibrium best_discriminatory_prices(const Market& market) {
  Equilibrium best = best_uniform_price(market);
  // Lower prices raise the total demand. That cannot pay if every unit sells at a loss, and cannot
  // happen if demands are fixed, or if no miner has both a rival and a reward to compete for.
  if (market.max_price <= market.unit_cost || market.min_demand == market.max_demand ||
      market.values.size() == 1 || std::ranges::max(market.values) < least_value) {
    return best;
  }

  if (!market.budgets.empty()) {
    // A budget can only lower what a miner pays.
    Market unlimited = market;
    unlimited.budgets.clear();
    Equilibrium ideal = best_discriminatory_prices(unlimited);
    for (std::size_t i = 0; i < market.values.size(); ++i) {
      if (ideal.demands[i] > market.most_demand(i, ideal.prices[i]))
        return best_prices_within_budgets(market, std::move(best));
    }
    return ideal;
  }

  PriceSearch search(market, best);
  const double bound = search.branch_and_bound();
  if (const auto prices = search.prices()) {
    Equilibrium found = equilibrium_at(market, *prices);
    if (found.profit > best.profit * (1 + profit_rounding)) best = std::move(found);
  }
  best.exhaustive = bound <= best.profit * (1 + promised_gap);
  return best;
}

}  // namespace hashrace::models
