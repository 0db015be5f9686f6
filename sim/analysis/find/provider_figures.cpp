#include "sim/analysis/find/provider_figures.hpp"

#include <fmt/format.h>

#include "sim/prepare/providers.hpp"
#include "sim/scenario/setting.hpp"

namespace hashrace::sim::find {
namespace {

template <double Sale::* Member>
std::optional<double> of_sale(const Subject& s) {
  return sales_of(*s.plan.scenario, s.plan.presolved).at(s.miner).*Member;
}

std::optional<double> useful_share(const Subject& s) {
  return of_sale<&Sale::useful>(s).value() / s.plan.presolved.market->total_demand;
}

constexpr Measure figure(std::string_view name, std::string_view title, std::string_view unit,
                         Formula formula) {
  return {.name = name, .scope = Scope::market, .title = title, .unit = unit, .formula = formula};
}

/// As the result's market.providers has them.
constexpr std::array figures{
    figure("price", "Price", "reward units per unit", of_sale<&Sale::price>),
    figure("sold", "Amount sold", "units", of_sale<&Sale::sold>),
    figure("share", "Share", "% of useful units", useful_share),
    figure("profit", "Profit", reward_unit, of_sale<&Sale::profit>)};

}  // namespace

Watched provider_figure(const Plan& plan, const Settings& settings) {
  const auto choose = [&](const auto& all, std::string_view name, std::string_view what) {
    std::vector<std::string_view> names;
    names.reserve(all.size());
    for (const auto& each : all) names.emplace_back(each.name);
    const auto found = std::ranges::find(names, name);
    if (found != names.end()) return static_cast<MinerId>(found - names.begin());
    throw InputError(settings.where_at, "find.where",
                     fmt::format("{} {}; {}", what, quote(name), suggest(name, names)));
  };
  const auto& market = plan.scenario->market;
  const std::string_view path = settings.where;
  const MinerId entry = choose(market ? market->providers : std::vector<ProviderGroup>(),
                               provider_in(path), "market.providers has no entry");
  return {
      &figures.at(choose(figures, path.substr(path.rfind('.') + 1), "a provider has no figure")),
      entry};
}

}  // namespace hashrace::sim::find
