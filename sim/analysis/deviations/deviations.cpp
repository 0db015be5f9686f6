#include "sim/analysis/deviations/deviations.hpp"

#include "sim/estimate/json_values.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim {
namespace {

std::map<MinerId, double> best_factors(const PointResult& point) {
  std::map<MinerId, double> best;
  for (const Json& curve : found_at(point, deviation_paths[0])) {
    const auto miner =
        std::ranges::find(point.miners, curve.at("miner").get<std::string>(), &MinerResult::name);
    if (const auto factor = number_from(curve.at("best_factor")))
      best[static_cast<MinerId>(miner - point.miners.begin())] = *factor;
  }
  return best;
}

constexpr std::array deviation_fields{MinerField{"best_factor", best_factors}};

Feature deviations_feature() {
  return {
      .needs = {needs::fixed_shares("leaves out the luck of finding by fixed hash shares"),
                needs::sampled_work("their races share random numbers, and so use sampled work"),
                {{"precision"},
                 "simulation.precision watches chain.stale_rate, and not the gains of the "
                 "deviations; their verdict says how many blocks they need",
                 Outcome::noted}}};
}

}  // namespace

void store_deviations(std::span<const DeviationCurve> curves, PointResult& point) {
  Json all;
  for (const DeviationCurve& curve : curves) {
    Json json{{"miner", point.miners[curve.miner].name},
              {"vary", keys::name_of(curve.vary, varied_names)},
              {"best_factor", number_json(curve.best_factor)}};
    for (const DeviationPoint& each : curve.points) {
      Json& entry = json["curve"].emplace_back();
      entry["factor"] = each.factor;
      entry["value"] = curve.vary == Vary::demand ? Json(each.value)
                                                  : Json(static_cast<std::uint64_t>(each.value));
      entry["predicted"] = number_json(each.predicted);
      entry["predicted_gain"] = number_json(each.predicted_gain);
      if (!point.run) continue;
      entry["utility"] = estimate_json(each.utility);
      entry["gain"] = estimate_json(each.gain);
    }
    all.push_back(std::move(json));
  }
  point.findings.push_back({deviation_paths[0], all.dump()});
}

extern constexpr Analysis deviations_analysis{
    .paths = deviation_paths,
    .key = [] { return asking_for("deviations", deviation_keys()); },
    .feature = deviations_feature,
    .prepare = [](Plan& plan, const Study&) -> std::shared_ptr<const Inquiry> {
      const auto* settings = plan.scenario->asked.find<DeviationSettings>();
      return settings != nullptr ? std::make_shared<Deviations>(*settings, plan) : nullptr;
    },
    .fields = deviation_fields,
    .verdict = &equilibrium_verdict,
    .judges =
        [](const Scenario& scenario) {
          const auto* settings = scenario.asked.find<DeviationSettings>();
          return settings != nullptr && settings->vary == Vary::demand;
        },
    .topic = "deviations",
    .show = show_deviations,
    .charts = deviation_charts};

}  // namespace hashrace::sim
