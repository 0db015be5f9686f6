// Where providers compete in quantity, each sells until its margin times the slope of the demand is
// what it sells. So an equilibrium is a price at which those quantities sum to the demand. The
// slope jumps wherever a miner reaches a bound, and is as if infinite above the cap.
#include "models/market/providers.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

using enum Supply::Equilibria;

constexpr double endless = std::numeric_limits<double>::infinity();

/// Of a price, for the slope of the demand. A root is found to about this too.
constexpr double nudge = 1e-7;

/// Where miners have no equilibrium, their demand is ragged and has edges everywhere.
constexpr std::size_t most_candidates = 16;

class QuantitySearch {
 public:
  QuantitySearch(std::span<const Provider> providers, double max_price, const DemandCurve& demand)
      : providers_(providers), cap_(max_price), demand_(demand) {}

  Supply run() const {
    std::vector<Supply> candidates;
    for (const double price : candidate_prices()) {
      Supply& supply = candidates.emplace_back(supply_at(price));
      supply.regret = quantity_regret(providers_, cap_, demand_, supply);
      if (supply.regret > provider_regret_limit) try_other_splits(supply);
    }
    const auto holds = [](const Supply& each) { return each.regret <= provider_regret_limit; };
    const auto first = std::ranges::find_if(candidates, holds);
    if (first == candidates.end()) {
      Supply nearest = std::ranges::min(candidates, {}, &Supply::regret);
      nearest.equilibria = none;
      return nearest;
    }
    if (std::ranges::count_if(candidates, holds) > 1) first->equilibria = several_prices;
    return *first;
  }

 private:
  double total_at(double price) const { return demand_(price).total_demand; }

  /// How fast the demand falls between these two multiples of the price.
  double slope(double price, double from, double to) const {
    return std::max(0.0, (total_at(price * from) - total_at(price * to)) / (price * (to - from)));
  }

  std::vector<double> quantities(double price, double slope) const {
    std::vector<double> all;
    all.reserve(providers_.size());
    for (const Provider& each : providers_) {
      const double margin = price - each.useful_cost();
      all.push_back(margin > 0 ? std::min(margin * slope, each.useful_capacity()) : 0);
    }
    return all;
  }

  /// Whether providers would rather sell more than the miners buy at this price.
  bool is_glutted(double price) const {
    const double total = total_at(price);
    // This form is exact for a demand in inverse proportion to the price.
    const double falls = (1 - total / total_at(price * (1 - nudge))) * total / (price * nudge);
    return sum_of(quantities(price, std::max(0.0, falls))) > total;
  }

  /// From the highest down: the cap unless it is glutted, and each edge of a glut.
  std::vector<double> candidate_prices() const {
    const std::vector<double> grid = price_grid(providers_, cap_);
    std::vector<double> prices;
    bool was_glutted = is_glutted(cap_);
    if (!was_glutted) prices.push_back(cap_);
    for (std::size_t i = 1; i < grid.size() && prices.size() < most_candidates; ++i) {
      const bool glutted = i + 1 < grid.size() && is_glutted(grid[i]);
      if (was_glutted != glutted) prices.push_back(edge_of_glut(grid[i], grid[i - 1], was_glutted));
      was_glutted = glutted;
    }
    return prices;
  }

  double edge_of_glut(double low, double high, bool glutted_above) const {
    while (high - low > nudge / 100 * high) {
      const double middle = std::sqrt(low) * std::sqrt(high);
      (is_glutted(middle) == glutted_above ? high : low) = middle;
    }
    return high;
  }

  /// At a kink, a split that is in proportion to the margins may fail where another holds.
  void try_other_splits(Supply& supply) const {
    if (supply.is_rationed()) return;
    const auto ranges = content_quantities(providers_, cap_, demand_, supply.price);
    const auto split = [&](double slope) {
      std::vector<double> sold = quantities(supply.price, slope);
      for (std::size_t k = 0; k < sold.size(); ++k)
        sold[k] = std::min(std::max(sold[k], ranges[k].first), ranges[k].second);
      return sold;
    };
    const double total = total_at(supply.price);
    Supply other = supply;
    other.sold = split(last_where(0, std::numeric_limits<double>::max(),
                                  [&](double slope) { return sum_of(split(slope)) <= total; }));
    if (std::abs(sum_of(other.sold) - total) > 1e-9 * total) return;
    other.regret = quantity_regret(providers_, cap_, demand_, other);
    other.equilibria = several_splits;
    if (other.regret <= provider_regret_limit) supply = std::move(other);
  }

  Supply supply_at(double price) const {
    Supply supply{.price = price, .sold = quantities(price, endless), .clearing_price = price};
    const double total = total_at(price);
    if (const double most = sum_of(supply.sold); most <= total) {
      if (price == cap_ && most < total) supply.clearing_price = price_that_clears(most);
      return supply;
    }
    const auto falls_short = [&](double slope) {
      return sum_of(quantities(price, slope)) <= total;
    };
    supply.sold = quantities(price, last_where(0, std::numeric_limits<double>::max(), falls_short));
    if (has_other_splits(supply)) supply.equilibria = several_splits;
    return supply;
  }

  double price_that_clears(double quantity) const {
    double high = cap_;
    for (double last = endless; total_at(high) > quantity; high *= 16) {
      if (std::exchange(last, total_at(high)) == total_at(high)) {
        throw NoEquilibrium(
            "market.providers",
            "the providers that can sell below market.max_price have less capacity "
            "than the miners must buy; raise a capacity, or lower market.min_demand");
      }
    }
    return last_where(cap_, high, [&](double price) { return total_at(price) >= quantity; });
  }

  /// At a kink or at the cap, each provider is content with a range of quantities.
  bool has_other_splits(const Supply& supply) const {
    const double price = supply.price;
    const std::vector<double> least = quantities(price, slope(price, 1 - 3 * nudge, 1 - 2 * nudge));
    const std::vector<double> most =
        quantities(price, price == cap_ ? endless : slope(price, 1 + nudge, 1 + 2 * nudge));
    const double slack = 1e-3 * sum_of(supply.sold);
    for (std::size_t giver = 0; giver < least.size(); ++giver) {
      for (std::size_t taker = 0; taker < most.size(); ++taker) {
        if (giver != taker && supply.sold[giver] > least[giver] + slack &&
            supply.sold[taker] < most[taker] - slack)
          return true;
      }
    }
    return false;
  }

  std::span<const Provider> providers_;
  double cap_;
  const DemandCurve& demand_;
};

void require_a_seller(std::span<const Provider> providers, double max_price) {
  const auto sells = [&](const Provider& each) {
    return each.useful_cost() < max_price && each.capacity > 0;
  };
  if (std::ranges::any_of(providers, sells)) return;
  throw NoEquilibrium("market.max_price",
                      "no provider with any capacity can make a useful unit for less, so none "
                      "would sell; raise it, "
                      "or lower a cost_rate or a lag");
}

}  // namespace

Supply compete_in_quantity(std::span<const Provider> providers, double max_price,
                           const DemandCurve& demand) {
  require_a_seller(providers, max_price);
  return QuantitySearch(providers, max_price, demand).run();
}

Supply compete_in_price(std::span<const Provider> providers, double max_price,
                        const DemandCurve& demand,
                        const std::function<double(double cap)>& best_price) {
  require_a_seller(providers, max_price);
  const double least = least_cost(providers);
  double next = max_price;
  Supply supply;
  for (const Provider& each : providers) {
    supply.sold.push_back(each.useful_cost() <= least * (1 + 1e-12) ? 1 : 0);
    if (supply.sold.back() == 0) next = std::min(next, each.useful_cost());
  }
  const double sellers = sum_of(supply.sold);
  supply.price = supply.clearing_price = sellers > 1 ? least : best_price(next);
  const double each = demand(supply.price).total_demand / sellers;
  for (double& sold : supply.sold) sold *= each;
  supply.regret = price_regret(providers, max_price, demand, supply);
  if (supply.regret > provider_regret_limit) supply.equilibria = none;
  return supply;
}

}  // namespace hashrace::models
