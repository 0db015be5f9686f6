#include "sim/analysis/deviations/deviations.hpp"

#include "sim/estimate/json_values.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim {
namespace {

constexpr std::array deviation_fields{MinerField{"best_factor", [](const PointResult& point) {
                                                   std::map<MinerId, double> best;
                                                   for (const DeviationCurve& curve :
                                                        deviations_in(point)) {
                                                     if (curve.best_factor)
                                                       best[curve.miner] = *curve.best_factor;
                                                   }
                                                   return best;
                                                 }}};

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

const DeviationPoint& DeviationCurve::at(double factor) const {
  const auto found = std::ranges::find(points, factor, &DeviationPoint::factor);
  if (found == points.end()) throw std::invalid_argument("a deviation lacks one of its factors");
  return *found;
}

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

std::vector<DeviationCurve> deviations_in(const PointResult& point) {
  std::vector<DeviationCurve> curves;
  for (const Json& json : found_at(point, deviation_paths[0])) {
    const auto name = json.at("miner").get<std::string>();
    const auto miner = std::ranges::find(point.miners, name, &MinerResult::name);
    if (miner == point.miners.end())
      throw std::invalid_argument("there is no miner " + quote(name));
    DeviationCurve& curve = curves.emplace_back(DeviationCurve{
        .miner = static_cast<MinerId>(miner - point.miners.begin()),
        .best_factor = number_from(json.at("best_factor")),
        .vary = json.at("vary") == varied_names[0] ? Vary::demand : Vary::transactions});
    for (const Json& each : json.at("curve")) {
      curve.points.push_back(
          {each.at("factor"), each.at("value"), number_from(each.at("predicted")),
           number_from(each.at("predicted_gain")), estimate_from(value_at(each, "utility")),
           estimate_from(value_at(each, "gain"))});
    }
  }
  return curves;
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
