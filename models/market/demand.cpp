// The miners' equilibrium at given prices.
//
// At a total demand S, miner i wants the share clamp(1 − S·p_i/a_i, x_min/S, x_max/S), where its
// budget may lower x_max. Every share falls as S grows, so the shares sum to 1 at one S.
#include <algorithm>
#include <cmath>
#include <limits>

#include "models/market/market.hpp"
#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

constexpr double never_buys = std::numeric_limits<double>::infinity();

/// Each miner's p_i/a_i. The leader, who buys the most, is kept apart: its share can round to 1,
/// while what it leaves to its rivals is still known to full precision.
struct Bidders {
  std::size_t leader = 0;
  double leader_ratio = 0;
  double leader_most = 0;
  std::vector<double> rival_ratios;  ///< in file order, without the leader
  std::vector<double> rival_mosts;   ///< with budgets: the most that each buys

  double most_of(std::size_t rival, const Market& market) const {
    return rival_mosts.empty() ? market.max_demand : rival_mosts[rival];
  }
};

Bidders find_bidders(const Market& market, std::span<const double> prices) {
  std::vector<double> ratios(prices.size());
  for (std::size_t i = 0; i < ratios.size(); ++i) {
    ratios[i] = market.values[i] < least_value ? never_buys : prices[i] / market.values[i];
  }
  const auto lowest = std::ranges::min_element(ratios);
  Bidders bidders{static_cast<std::size_t>(lowest - ratios.begin()), *lowest};
  bidders.leader_most = market.most_demand(bidders.leader, prices[bidders.leader]);
  for (std::size_t i = 0; i < market.budgets.size(); ++i) {
    if (i != bidders.leader) bidders.rival_mosts.push_back(market.most_demand(i, prices[i]));
  }
  ratios.erase(lowest);
  bidders.rival_ratios = std::move(ratios);
  return bidders;
}

/// With a positive min_demand there is always an equilibrium. Without one it takes two buyers, or
/// one who pays nothing.
void require_buyers(const Market& market, const Bidders& bidders) {
  if (market.min_demand > 0 || bidders.leader_ratio == 0) return;
  if (bidders.leader_ratio == never_buys) {
    throw NoEquilibrium("market.min_demand",
                        "no miner expects any reward, so nobody buys hash power; raise the reward, "
                        "shorten the delays, or set market.min_demand above 0");
  }
  if (std::ranges::all_of(bidders.rival_ratios, [](double ratio) { return ratio == never_buys; })) {
    throw NoEquilibrium("market.min_demand",
                        "only one miner expects a reward, and it wins every block with any demand "
                        "above 0, so no demand is its best; add a rival, or set market.min_demand "
                        "above 0");
  }
}

double solve_total_demand(const Market& market, const Bidders& bidders) {
  const auto miners = static_cast<double>(market.values.size());
  const double lowest = std::max(miners * market.min_demand, std::numeric_limits<double>::min());
  const double highest = std::min(miners * market.max_demand, std::numeric_limits<double>::max());
  if (bidders.leader_ratio == never_buys) return lowest;
  return last_where(lowest, highest, [&](double total) {
    const double least = market.min_demand / total;
    double wanted = 0;
    for (std::size_t i = 0; i < bidders.rival_ratios.size(); ++i) {
      wanted += std::min(std::max(1 - total * bidders.rival_ratios[i], least),
                         bidders.most_of(i, market) / total);
    }
    const double left =
        std::clamp(total * bidders.leader_ratio, 1 - bidders.leader_most / total, 1 - least);
    // A leader who is alone and pays nothing is content with any demand: it takes the largest.
    return wanted > left || (wanted == left && bidders.leader_ratio == 0);
  });
}

/// Scales the rivals' demands that are off their bounds so that all of them sum to `target`.
void rescale_free_demands(const Market& market, const Bidders& bidders, double target,
                          std::vector<double>& demands) {
  const auto is_free = [&](std::size_t i) {
    return market.min_demand < demands[i] && demands[i] < bidders.most_of(i, market);
  };
  CompensatedSum free;
  CompensatedSum bound;
  for (std::size_t i = 0; i < demands.size(); ++i) (is_free(i) ? free : bound).add(demands[i]);
  for (std::size_t i = 0; i < demands.size(); ++i) {
    if (!is_free(i)) continue;
    demands[i] = std::clamp(demands[i] / free.value() * (target - bound.value()), market.min_demand,
                            bidders.most_of(i, market));
  }
}

std::vector<double> solve_demands(const Market& market, const Bidders& bidders) {
  const double total = solve_total_demand(market, bidders);
  const auto demand = [&](double ratio, double most) {
    return std::clamp(total * (1 - total * ratio), market.min_demand, most);
  };
  std::vector<double> demands;
  demands.reserve(market.values.size());
  for (const double ratio : bidders.rival_ratios)
    demands.push_back(demand(ratio, bidders.most_of(demands.size(), market)));

  // The rivals of a dominant miner have shares that are small differences of numbers near 1. The
  // leader's own optimality gives their sum without that cancellation.
  const double lead = demand(bidders.leader_ratio, bidders.leader_most);
  const double left = total * bidders.leader_ratio;
  if (left < 0.25 && lead < bidders.leader_most)
    rescale_free_demands(market, bidders, total * left, demands);

  demands.insert(demands.begin() + static_cast<std::ptrdiff_t>(bidders.leader), lead);
  return demands;
}

Equilibrium settle_market(const Market& market, std::vector<double> prices) {
  if (market.values.empty()) throw NoEquilibrium("miners", "the market has no miners; add some");
  if (prices.size() != market.values.size()) {
    throw std::invalid_argument("the market needs one price for each miner");
  }
  const Bidders bidders = find_bidders(market, prices);
  require_buyers(market, bidders);

  Equilibrium result = sales_at(market, std::move(prices), solve_demands(market, bidders));
  result.max_regret = max_regret(market, result.prices, result.demands);

  if (!std::isfinite(result.total_demand) || !std::isfinite(result.profit)) {
    throw NoEquilibrium("market.max_demand",
                        "the total demand or the profit is too large to compute; lower "
                        "market.max_demand, or use larger units");
  }
  const bool is_sound = result.total_demand > 0 && result.max_regret < 1e-9;  // false for NaN
  if (!is_sound) {
    throw NoEquilibrium("market.min_demand",
                        "the demands are too small to compute; raise market.min_demand, or use "
                        "smaller units");
  }
  return result;
}

}  // namespace

Equilibrium sales_at(const Market& market, std::vector<double> prices,
                     std::vector<double> demands) {
  CompensatedSum total;
  CompensatedSum profit;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    total.add(demands[i]);
    profit.add((prices[i] - market.unit_cost) * demands[i]);
  }
  return {std::move(prices), std::move(demands), total.value(), profit.value()};
}

Equilibrium equilibrium_at(const Market& market, std::span<const double> prices) {
  return settle_market(market, {prices.begin(), prices.end()});
}

// Revenue never falls and demand never rises with a shared price, so the cap is best at any cost.
Equilibrium best_uniform_price(const Market& market) {
  return settle_market(market, std::vector<double>(market.values.size(), market.max_price));
}

}  // namespace hashrace::models
