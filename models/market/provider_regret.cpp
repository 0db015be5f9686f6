// The check on the providers' equilibrium. It compares profits at all the prices that one provider
// can bring about, and shares no first-order condition with the search.
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "models/market/numeric.hpp"
#include "models/market/providers.hpp"

namespace hashrace::models {
namespace {

class PriceScan {
 public:
  /// The grid is finer around the present price.
  PriceScan(std::span<const Provider> providers, double max_price, const DemandCurve& demand,
            double present)
      : demand_(demand), grid_(price_grid(providers, max_price)) {
    grid_.push_back(present);
    for (const double near : {1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1}) {
      grid_.push_back(present * (1 - near));
      grid_.push_back(std::min(present * (1 + near), max_price));
    }
    std::ranges::sort(grid_);
    grid_.erase(std::unique(grid_.begin(), grid_.end()), grid_.end());
  }

  /// The most of `profit(price, total demand)`, at prices up to `limit`.
  double best(double limit, const auto& profit) {
    const auto at = [&](double price) {
      return profit(std::min(price, limit), total_at(std::min(price, limit)));
    };
    const auto peak = std::ranges::max_element(grid_, {}, at);
    double low = *(peak == grid_.begin() ? peak : peak - 1);
    double high = *(peak + 1 == grid_.end() ? peak : peak + 1);
    double middle = *peak;
    // The golden section, which keeps the best price so far in the middle.
    for (int step = 0; step < 40 && high - low > 1e-6 * high; ++step) {
      const double far = high - middle > middle - low ? high : low;
      const double trial = middle + (2 - std::numbers::phi) * (far - middle);
      if (at(trial) > at(middle)) {
        (trial > middle ? low : high) = std::exchange(middle, trial);
      } else {
        (trial > middle ? high : low) = trial;
      }
    }
    return at(middle);
  }

 private:
  double total_at(double price) {
    const auto [known, is_new] = totals_.try_emplace(price);
    if (is_new) known->second = demand_(price).total_demand;
    return known->second;
  }

  const DemandCurve& demand_;
  std::vector<double> grid_;
  std::map<double, double> totals_;
};

/// `best_of(k, all)` is the most that provider k could make, where `all` is sold in all.
double largest_gain(std::span<const Provider> providers, const Supply& supply,
                    const auto& best_of) {
  const double all = sum_of(supply.sold);
  double largest = 0;
  for (std::size_t k = 0; k < providers.size(); ++k) {
    const double present = (supply.price - providers[k].useful_cost()) * supply.sold[k];
    largest = std::max(largest, std::max(0.0, best_of(k, all)) - present);
  }
  return largest > 0 ? largest / (supply.price * all) : 0;
}

}  // namespace

std::vector<double> price_grid(std::span<const Provider> providers, double max_price) {
  constexpr double ratio = 0.96;
  const double floor = std::max(least_cost(providers), 1e-12 * max_price);
  const double steps =
      std::clamp(std::ceil(std::log(floor / max_price) / std::log(ratio)), 48.0, 700.0);
  std::vector<double> grid{max_price};
  for (int step = 1; step <= steps; ++step)
    grid.push_back(max_price * std::pow(floor / max_price, step / steps));
  return grid;
}

/// A move to another price changes a provider's sales by as much as it changes the demand. It pays
/// from some quantity on if the price rises, and up to some quantity if it falls.
std::vector<std::pair<double, double>> content_quantities(std::span<const Provider> providers,
                                                          double max_price,
                                                          const DemandCurve& demand, double price) {
  constexpr double least_move = 9e-5;  // the price is too near a kink for less to show its slopes
  PriceScan scan(providers, max_price, demand, price);
  const double all = demand(price).total_demand;
  std::vector<std::pair<double, double>> ranges;
  for (const Provider& each : providers) {
    const auto even_at = [&](double other, double total) {
      return (other - each.useful_cost()) * (total - all) / (price - other);
    };
    const double most = std::min(all, each.useful_cost() < price ? each.useful_capacity() : 0);
    const double least = scan.best(max_price, [&](double other, double total) {
      if (other > price * (1 - least_move)) return 0.0;
      return std::min(even_at(other, total), each.useful_capacity() - (total - all));
    });
    const double spared = scan.best(max_price, [&](double other, double total) {
      return other < price * (1 + least_move) ? 0 : most - even_at(other, total);
    });
    ranges.emplace_back(least, std::clamp(most - spared, 0.0, most));
  }
  return ranges;
}

/// To choose a quantity is to choose the price at which miners buy that and the others' too.
double quantity_regret(std::span<const Provider> providers, double max_price,
                       const DemandCurve& demand, const Supply& supply) {
  PriceScan scan(providers, max_price, demand, supply.price);
  return largest_gain(providers, supply, [&](std::size_t k, double all) {
    return scan.best(max_price, [&](double price, double total) {
      const double own = total - (all - supply.sold[k]);
      return (price - providers[k].useful_cost()) *
             std::clamp(own, 0.0, providers[k].useful_capacity());
    });
  });
}

/// A provider that sells nothing offers its cost. One that asks more than another sells nothing,
/// and by asking a hair less it sells everything.
double price_regret(std::span<const Provider> providers, double max_price,
                    const DemandCurve& demand, const Supply& supply) {
  PriceScan scan(providers, max_price, demand, supply.price);
  return largest_gain(providers, supply, [&](std::size_t k, double /*all*/) {
    double rival = max_price;
    for (std::size_t j = 0; j < providers.size(); ++j) {
      if (j != k)
        rival = std::min(rival, supply.sold[j] > 0 ? supply.price : providers[j].useful_cost());
    }
    return scan.best(rival, [&](double price, double total) {
      return (price - providers[k].useful_cost()) * total;
    });
  });
}

}  // namespace hashrace::models
