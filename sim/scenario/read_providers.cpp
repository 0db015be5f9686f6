#include "sim/scenario/read_providers.hpp"

#include <fmt/format.h>

namespace hashrace::sim {
namespace {

/// The check of an equilibrium searches each provider's whole range.
constexpr std::uint32_t most_providers = 100;

const KeyTable<ProviderGroup>& provider_keys() {
  using S = ProviderGroup;
  using Row = KeyRow<S>;
  static const KeyTable<S> table(
      "provider", "A provider of hash power, or several that are alike.",
      {Row("name", &S::name, any_text, "By default provider-1, provider-2 and so on."),
       Row("count", &S::count, {Quantity::count, 1, most_providers},
           "Makes this many alike providers.", {"Number of providers", "providers"})
           .shown_if([](auto& s, auto&) { return s.count > 1; }),
       Row("cost_rate", &S::cost_rate, amount,
           "Its cost for a unit and a second; by default market.cost_rate.", cost_label),
       Row("capacity", &S::capacity, amount, "The most of its own units that it can sell.",
           {"Capacity", "capacity", demand_unit})
           .or_null(),
       Row("lag", &S::lag, time_span, "Its hashers hear of a new tip this much later.",
           {"Provider's lag", "lag", "s"})});
  return table;
}

void read_providers(const Section& section, const Key& key, MarketSettings& market,
                    const Scenario& scenario) {
  std::vector<ProviderGroup>& all = market.providers;
  for (const NodePtr& entry : section.list(key.name, "[{name: fog, cost_rate: 0.05}]")) {
    const Entry* name = entry->find("name");
    ProviderGroup group{.where = entry->where, .name = fmt::format("provider-{}", all.size() + 1)};
    const Section provider = section.item(
        key.name, *entry,
        name != nullptr && !name->value->text.empty() ? name->value->text : group.name);
    provider_keys().read(provider, group, scenario);
    if (std::ranges::count(all, group.name, &ProviderGroup::name) > 0)
      provider.error("name", "is already taken by an earlier entry; rename one of them");
    all.push_back(std::move(group));
  }
  if (market.provider_count() > most_providers)
    section.error(key.name,
                  fmt::format("has more than the limit of {}; use fewer", most_providers));
}

}  // namespace

KeyRow<MarketSettings> providers_row() {
  return KeyRow<MarketSettings>(
             {{"providers", {}, "Providers that compete for the miners; by default there is one."},
              nullptr,
              &provider_keys()})
      .read_by(read_providers)
      .written_by([](Json& json, auto& key, const MarketSettings& market, auto& scenario) {
        for (const ProviderGroup& group : market.providers)
          provider_keys().write(put_item(json, key), group, scenario);
      });
}

void check_providers(const Section& section, const MarketSettings& market,
                     const Scenario& scenario) {
  if (!market.has_competition()) return;
  for (const ProviderGroup& group : market.providers) {
    const auto refuse = [&](std::string_view key, const std::string& message) {
      section.error(group.where, fmt::format("market.providers.{}.{}", group.name, key), message);
    };
    if (!group.cost_rate && !section.has("cost_rate") && !scenario.follows_paper()) {
      refuse("cost_rate",
             "missing; where providers compete, their costs decide the price, so give one here, or "
             "market.cost_rate for all");
    }
    if (group.capacity && market.competition == models::Competition::price) {
      refuse("capacity",
             "conflicts with 'competition: price', which then may have no equilibrium; remove it, "
             "or write 'competition: quantity'");
    }
  }
}

void check_budget(const Section& miner, const MinerGroup& group, const MarketSettings& market) {
  if (!group.budget) return;
  const bool is_fixed = market.pricing == Pricing::fixed;
  const double price = is_fixed ? group.price.value_or(market.price.value_or(0)) : market.max_price;
  const double bill = price * group.demand.value_or(market.min_demand);
  if (bill <= *group.budget * (1 + 1e-12)) return;
  miner.error("budget", fmt::format("is below {:g}, which {} costs at {}; change one of them", bill,
                                    group.demand ? "its demand" : "market.min_demand",
                                    is_fixed ? "its price" : "market.max_price"));
}

}  // namespace hashrace::sim
