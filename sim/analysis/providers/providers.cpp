#include "sim/analysis/providers/providers.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/estimate/hypothesis.hpp"
#include "sim/input/quantity.hpp"
#include "sim/prepare/providers.hpp"

namespace hashrace::sim::providers {
namespace {

constexpr VerdictKind waste_verdict{.name = "waste",
                                    .subject = "the loss to lag that the market expects",
                                    .column = "waste_verdict",
                                    .against = "theory"};

/// Up to this many block intervals of lag, a useful unit is good to about a tenth of the waste.
constexpr double short_lag = 0.2;

double longest_lag(const Plan& plan) {
  return models::longest_lag(plan.presolved.hosting) / plan.race.block_interval;
}

Json competition_json(const Plan& plan) {
  const models::Supply& supply = *plan.presolved.supply;
  Json json{{"in", keys::name_of(plan.scenario->market->competition, keys::competitions)},
            {"equilibria", keys::name_of(supply.equilibria, equilibria_names)},
            {"regret", supply.regret}};
  if (supply.is_rationed()) json["clearing_price"] = supply.clearing_price;
  return json;
}

Json providers_json(const Plan& plan) {
  const std::vector<ProviderGroup>& groups = plan.scenario->market->providers;
  const std::vector<Sale> sales = sales_of(*plan.scenario, plan.presolved);
  Json json = Json::array();
  for (std::size_t i = 0; i < sales.size(); ++i) {
    json.push_back({{"name", groups[i].name},
                    {"count", groups[i].count},
                    {"price", sales[i].price},
                    {"sold", sales[i].sold},
                    {"share", sales[i].useful / plan.presolved.market->total_demand},
                    {"profit", sales[i].profit}});
  }
  return json;
}

void note_limits(const models::Supply& supply, PointResult& result) {
  using enum models::Supply::Equilibria;
  if (supply.equilibria != one) {
    result.notes.emplace_back(supply.equilibria == none
                                  ? "No equilibrium of the providers was found, and these figures "
                                    "are of the nearest to one."
                                  : "The providers have several equilibria, and their sales, "
                                    "profit and welfare are of one.");
  }
  if (supply.is_rationed())
    result.notes.emplace_back(
        "Capacity falls short of the demand at the cap, so miners are rationed.");
}

void note_lag(const Plan& plan, PointResult& result) {
  if (!plan.race.retarget && plan.scenario->market->model == MarketModel::paper &&
      !plan.presolved.demands_given) {
    result.notes.emplace_back(
        "Miners will earn less than they expect. Their providers' lag wastes work, so at this "
        "fixed difficulty fewer blocks are accepted and paid for, and the paper's formula leaves "
        "that out. Set market.model to forks to have them allow for it.");
  }
  if (longest_lag(plan) <= short_lag) return;
  result.notes.push_back(
      fmt::format("A provider lags by {}. The market's useful units are right only to first order "
                  "in that, so its prices and sales are a rough guide.",
                  intervals_text(longest_lag(plan))));
}

/// The market's waste is of first order in the lags. Forks and the difficulty rule move the pace of
/// the blocks that start a lag.
Validation test_waste(const Plan& plan, const Totals& totals, std::size_t points,
                      const PointResult& result) {
  const double expected = *result.of("wasted_work").formula;
  const Totals::Losses losses = totals.all_losses();
  const auto& rule = plan.race.retarget;
  const double doubt = longest_lag(plan) + 2 * losses.in_forks.y / losses.in_forks.x +
                       (rule ? std::abs(rule->pace - 1) + 1 / rule->memory : 0);
  const Band allowed{expected, expected / (1 + doubt), std::min(1.0, expected * (1 + doubt))};
  const core::RatioSums wins = totals.wins(result.largest_miner);
  Validation validation = judge({.subject = "the wasted work",
                                 .claim_on = [](MinerId) { return std::nullopt; },
                                 .pooled = Claim{losses.to_lag, allowed},
                                 .pooled_title = "the loss to lag",
                                 .largest = result.largest_miner,
                                 .largest_win_rate = std::max(1.0, wins.y) / wins.x},
                                plan.race, totals, points)
                              .validation;
  validation.kind = &waste_verdict;
  if (validation.verdict == Verdict::inconclusive) return validation;
  validation.summary = fmt::format(
      "The race loses {} of its blocks to lag. The market expects {}, which is right to first "
      "order, so {} to {} would pass.",
      percent(losses.to_lag.y / losses.to_lag.x), percent(expected), percent(allowed.low),
      percent(allowed.high));
  if (validation.verdict == Verdict::agrees && is_too_wide(allowed.low, allowed.high))
    validation.verdict = Verdict::inconclusive;
  return validation;
}

/// Then all loss to lag is the providers', and each accepted block starts their lags once.
bool has_plain_waste(const Plan& plan) {
  const Race& race = plan.race;
  return race.deviants.empty() && !race.sound_difficulties && !plan.scenario->has_own_lags();
}

class Providers final : public Inquiry {
 public:
  void add(const Tally& /*tally*/, core::Bag& /*sums*/) const override {}

  void report(const Plan& plan, const Totals* totals, std::size_t points,
              PointResult& result) const override {
    result.findings.push_back({paths[0], providers_json(plan).dump()});
    if (plan.presolved.supply) result.findings.push_back({paths[1], competition_json(plan).dump()});
    // A sweep's answer names only one such point, and the CSV has only the notes.
    if (plan.presolved.supply && points > 1) note_limits(*plan.presolved.supply, result);
    if (plan.presolved.hosting.empty()) return;
    note_lag(plan, result);
    if (totals != nullptr && has_plain_waste(plan))
      result.verdicts.push_back(test_waste(plan, *totals, points, result));
  }
};

constexpr PointField regret_field[]{{"provider_regret", [](const PointResult& point) {
                                       return number_from(
                                           value_at(found_at(point, paths[1]), "regret"));
                                     }}};

NamedValues values_by_provider(const PointResult& point) {
  NamedValues values;
  for (const Json& each : found_at(point, paths[0])) {
    for (const char* field : {"price", "sold", "profit"}) {
      values.emplace_back(fmt::format("provider_{}_{}", each.at("name").get<std::string>(), field),
                          each.at(field));
    }
  }
  return values;
}

}  // namespace

extern constexpr Analysis analysis{
    .paths = paths,
    .prepare = [](Plan& plan, const Study&) -> std::shared_ptr<const Inquiry> {
      const auto& market = plan.scenario->market;
      return market && !market->providers.empty() ? std::make_shared<Providers>() : nullptr;
    },
    .point_fields = regret_field,
    .named_fields = values_by_provider,
    .verdict = &waste_verdict,
    .topic = "providers",
    .show = show,
    .charts = charts};

}  // namespace hashrace::sim::providers
