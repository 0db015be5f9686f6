#include "sim/prepare/providers.hpp"

#include <cmath>
#include <map>
#include <numeric>

namespace hashrace::sim {
namespace {

/// Keeps a useful unit's cost finite at any lag.
constexpr double least_usefulness = 1e-100;

models::Provider provider_of(const Scenario& scenario, const ProviderGroup& group) {
  const double interval = scenario.chain.block_interval;
  return {.unit_cost = group.cost_rate.value_or(scenario.market->cost_rate) * interval,
          .usefulness = std::max(least_usefulness, std::exp(-group.lag / interval)),
          .capacity = group.capacity.value_or(core::never)};
}

}  // namespace

std::vector<models::Provider> providers_of(const Scenario& scenario) {
  std::vector<models::Provider> all;
  for (const ProviderGroup& group : scenario.market->providers)
    all.insert(all.end(), group.count, provider_of(scenario, group));
  if (all.empty()) all.push_back(provider_of(scenario, {}));
  return all;
}

models::Supply compete(const Scenario& scenario, const models::DemandCurve& demand,
                       const std::function<double(double cap)>& best_price) {
  const MarketSettings& market = *scenario.market;
  const std::vector<models::Provider> providers = providers_of(scenario);
  return market.competition == models::Competition::price
             ? models::compete_in_price(providers, market.max_price, demand, best_price)
             : models::compete_in_quantity(providers, market.max_price, demand);
}

std::vector<Sale> sales_of(const Scenario& scenario, const Presolved& presolved) {
  const models::Equilibrium& market = *presolved.market;
  const auto& supply = presolved.supply;
  const double price = supply ? supply->price
                              : std::inner_product(market.prices.begin(), market.prices.end(),
                                                   market.demands.begin(), 0.0) /
                                    market.total_demand;
  std::vector<Sale> sales;
  std::size_t first = 0;
  for (const ProviderGroup& group : scenario.market->providers) {
    const models::Provider provider = provider_of(scenario, group);
    const double useful = supply ? supply->sold[first] : market.total_demand;
    sales.push_back({price * provider.usefulness, useful / provider.usefulness, useful,
                     useful > 0 ? (price - provider.useful_cost()) * useful : 0});
    first += group.count;
  }
  return sales;
}

void settle_with_providers(const Scenario& scenario, Presolved& presolved) {
  const std::vector<ProviderGroup>& groups = scenario.market->providers;
  const std::vector<Sale> sales = sales_of(scenario, presolved);
  std::map<double, double> sold_by_lag;
  double sold = 0;
  double profit = 0;
  for (std::size_t i = 0; i < sales.size(); ++i) {
    if (sales[i].sold == 0) continue;
    sold_by_lag[groups[i].lag] += groups[i].count * sales[i].sold;
    sold += groups[i].count * sales[i].sold;
    profit += groups[i].count * sales[i].profit;
  }
  if (presolved.supply) presolved.market->profit = profit;
  presolved.hosting.clear();
  if (sold_by_lag.empty() || sold_by_lag.rbegin()->first == 0) return;
  for (const auto& [lag, units] : sold_by_lag) presolved.hosting.push_back({units / sold, lag});
}

double kept_after_lag(const Scenario& scenario, models::Hosting hosting) {
  if (hosting.empty() || scenario.chain.retarget) return 1;
  for (models::LagClass& host : hosting) host.lag /= scenario.chain.block_interval;
  const std::vector<models::LagEffect> effects = models::lag_effects(hosting);
  double kept = 0;
  for (std::size_t k = 0; k < hosting.size(); ++k) kept += hosting[k].share * effects[k].factor;
  return kept;
}

}  // namespace hashrace::sim
