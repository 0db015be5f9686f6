// A price for each miner, where budgets limit what they pay.
//
// At a total demand S, a miner with the share y pays min(a·y·(1 − y), p_max·S·y, B), which is
// concave in y; or p_max·x_min, if it is left at the cap and wants no more. So the best split of S
// gives all the others one marginal revenue. S itself is scanned, and nothing is proved.
#include <algorithm>
#include <cmath>

#include "models/market/market.hpp"
#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

class BudgetSplit {
 public:
  BudgetSplit(const Market& market, double total)
      : market_(market),
        total_(total),
        at_cap_(market.max_price * total),
        least_(market.min_demand / total),
        most_(std::min(1.0, market.max_demand / total)) {}

  /// If the shares jump past 1 where some miners cease to be left at the cap, each side of that
  /// jump gives a candidate too.
  std::vector<std::vector<double>> candidates() const {
    const Levels jump = balance(std::nullopt);
    std::vector<std::vector<double>> all{prices(jump, std::nullopt)};
    for (std::size_t i = 0; i < market_.values.size(); ++i) {
      if (is_left(i, jump.low) == is_left(i, jump.high)) continue;
      for (const double side : {jump.low, jump.high}) all.push_back(prices(balance(side), side));
      break;
    }
    return all;
  }

 private:
  /// Two marginal revenues, between which the shares sum to 1.
  struct Levels {
    double low = 0;
    double high = 0;
  };
  /// The level that decides who is left at the cap, if not that of the split itself.
  using Held = std::optional<double>;

  Levels balance(Held held) const {
    Levels levels{-std::ranges::max(market_.values), at_cap_};
    for (int halving = 0; halving < 44; ++halving) {
      const double level = (levels.low + levels.high) / 2;
      (sum_of_shares(level, held) > 1 ? levels.low : levels.high) = level;
    }
    return levels;
  }

  /// The miners whose shares jump between the two make up the rest, in file order.
  std::vector<double> prices(const Levels& levels, Held held) const {
    double rest = std::max(0.0, 1 - sum_of_shares(levels.high, held));
    std::vector<double> prices(market_.values.size(), market_.max_price);
    for (std::size_t i = 0; i < prices.size(); ++i) {
      const double sure = share(i, levels.high, held);
      const double y = sure + std::clamp(share(i, levels.low, held) - sure, 0.0, rest);
      rest = std::max(0.0, rest - (y - sure));
      if (y > least_) prices[i] = std::min(prices[i], payment(i, y) / (y * total_));
    }
    return prices;
  }

  double payment(std::size_t i, double y) const {
    return std::min({market_.values[i] * y * (1 - y), at_cap_ * y, market_.budgets[i]});
  }

  /// That which maximises its payment less `level` times the share.
  double served_share(std::size_t i, double level) const {
    const double value = market_.values[i];
    const double budget = market_.budgets[i];
    if (value < least_value) return least_;
    double y = std::max((1 - level / value) / 2, 1 - at_cap_ / value);
    if (4 * budget <= value) {
      // It pays its whole budget between two shares.
      const double last = (1 + std::sqrt(1 - 4 * budget / value)) / 2;
      const double first = std::max(budget / value / last, budget / at_cap_);
      if (first <= last) y = level > 0 ? std::min(y, first) : std::max(y, last);
    }
    return std::clamp(y, least_, most_);
  }

  bool is_left(std::size_t i, double level) const {
    if (market_.values[i] * (1 - least_) > at_cap_) return false;  // it would buy more
    const double y = served_share(i, level);
    return (at_cap_ - level) * least_ > payment(i, y) - level * y;
  }

  double share(std::size_t i, double level, Held held) const {
    return is_left(i, held.value_or(level)) ? least_ : served_share(i, level);
  }

  double sum_of_shares(double level, Held held) const {
    CompensatedSum sum;
    for (std::size_t i = 0; i < market_.values.size(); ++i) sum.add(share(i, level, held));
    return sum.value();
  }

  const Market& market_;
  double total_;
  double at_cap_;  ///< what all of the total would bring there
  double least_;
  double most_;
};

}  // namespace

Equilibrium best_prices_within_budgets(const Market& market, Equilibrium uniform) {
  Equilibrium best = std::move(uniform);
  const double lowest = best.total_demand;
  const double capacity = market.max_demand * static_cast<double>(market.values.size());
  // Beyond this, the cost is more than all that the miners could pay.
  const double highest = std::min(
      {capacity, 1e6 * lowest, std::ranges::max(market.values) / market.unit_cost + lowest});
  double centre = lowest;
  const auto consider = [&](double total) {
    if (total < lowest || total > highest) return;
    for (const std::vector<double>& prices : BudgetSplit(market, total).candidates()) {
      Equilibrium found = equilibrium_at(market, prices);
      if (found.profit <= best.profit + 1e-13 * std::abs(best.profit)) continue;
      best = std::move(found);
      centre = total;
    }
  };
  constexpr int scanned = 64;
  double factor = std::pow(highest / lowest, 1.0 / scanned);
  for (int step = 1; step <= scanned; ++step)
    consider(std::min(highest, lowest * std::pow(factor, step)));
  for (int halving = 0; halving < 24; ++halving) {
    factor = std::sqrt(factor);
    const double from = centre;
    consider(from * factor);
    consider(from / factor);
  }
  best.exhaustive = false;
  return best;
}

}  // namespace hashrace::models
