// The analyses' findings, read from their JSON.
#pragma once

#include "sim/analysis/deep_forks/deep_forks.hpp"
#include "sim/analysis/deviations/deviations.hpp"
#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/analysis/over_time/over_time.hpp"
#include "sim/estimate/json_values.hpp"

namespace hashrace::sim {

struct DeepForks {
  std::optional<Depths> depths;
  std::vector<ForkRisk> all;  ///< these two under longest_chain
  std::vector<ForkRisk> adopted;
};

inline DeepForks deep_forks_in(const PointResult& point) {
  DeepForks forks;
  if (const Json depths = found_at(point, "chain.fork_depths"); depths.is_object()) {
    forks.depths.emplace();
    for (auto entry = depths.begin(); entry != depths.end(); ++entry)
      (*forks.depths)[std::stoull(entry.key())] = *entry;
  }
  const Json risks = found_at(point, "chain.fork_risk");
  for (const auto& [name, list] : {std::pair{"all", &forks.all}, {"adopted", &forks.adopted}}) {
    for (const Json& risk : value_at(risks, name)) {
      list->push_back({risk.at("depth"), risk.at("count"),
                       estimate_from(risk.at("per_block")).value(),
                       estimate_from(risk.at("seconds_between")).value()});
    }
  }
  return forks;
}

struct TriedCurve : DeviationCurve {
  const DeviationPoint& at(double factor) const {
    return points.at(std::ranges::find(points, factor, &DeviationPoint::factor) - points.begin());
  }
};

inline std::vector<TriedCurve> deviations_in(const PointResult& point) {
  std::vector<TriedCurve> curves;
  for (const Json& json : found_at(point, "deviations")) {
    TriedCurve& curve = curves.emplace_back();
    curve.best_factor = number_from(json.at("best_factor"));
    for (const Json& each : json.at("curve")) {
      curve.points.push_back(
          {each.at("factor"), each.at("value"), number_from(each.at("predicted")),
           number_from(each.at("predicted_gain")), estimate_from(value_at(each, "utility")),
           estimate_from(value_at(each, "gain"))});
    }
  }
  return curves;
}

inline AttackResult attack_in(const PointResult& point) {
  const Json json = found_at(point, double_spend_paths[0]);
  AttackResult attack;
  if (value_at(json, "needed_from").is_string()) attack.needed.from = json["needed_from"];
  if (!json.is_null()) attack.searched_to = json.at("searched_to");
  for (const Json& step : value_at(json, "curve")) {
    attack.curve.push_back({{step.at("confirmations"), step.at("theory").at("low"),
                             step.at("theory").at("high"), step.at("nakamoto")},
                            estimate_from(value_at(step, "success"))});
  }
  return attack;
}

inline std::vector<TimeStep> steps_in(const PointResult& point) {
  std::vector<TimeStep> steps;
  const Json json = found_at(point, "chain.course");
  for (const Json& entry : value_at(json, "steps")) {
    TimeStep& step = steps.emplace_back(TimeStep{entry.at("time")});
    for (const auto& [name, member] : time_levels) {
      const Json& level = entry.at(name);
      step.*member = {estimate_from(level),
                      number_from(value_at(level, "least")).value_or(core::never),
                      number_from(value_at(level, "most")).value_or(core::never)};
    }
  }
  return steps;
}

}  // namespace hashrace::sim
