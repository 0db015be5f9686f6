#include "sim/estimate/measure.hpp"

#include <stdexcept>

namespace hashrace::sim {

std::string json_path(const Measure& measure, bool simulated) {
  if (measure.is_in_miners_section()) {
    return std::string(measure.name).insert(measure.section.size(), simulated ? ".simulated" : "");
  }
  // In the order of Scope.
  const std::array<std::string_view, 6> formulas{"analytic", "",        "analytic",
                                                 "market",   "network", measure.section};
  const std::array<std::string_view, 6> estimates{"simulated", "", "chain",
                                                  "",          "", measure.section};
  const std::string object(
      (simulated ? estimates : formulas).at(static_cast<std::size_t>(measure.scope)));
  return object + (object.empty() ? "" : ".") +
         std::string(simulated ? measure.name : measure.name_of_formula());
}

std::string theory_path(const Measure& measure) { return "theory." + std::string(measure.name); }

std::string refined_path(const Measure& measure) {
  if (measure.refinement.name.empty()) return "";
  return json_path(
      {.name = measure.refinement.name, .scope = measure.scope, .section = measure.section}, false);
}

std::string public_name(const Measure& measure) {
  return is_simulated(measure.scope) && !is_per_miner(measure.scope) ? json_path(measure, true)
                                                                     : std::string(measure.name);
}

const Measure* find_measure(std::string_view name, bool per_miner) {
  for (const Measure& measure : race_measures()) {
    if (measure.name == name && is_per_miner(measure.scope) == per_miner) return &measure;
  }
  return nullptr;
}

const Measure& measure_named(std::string_view name, bool per_miner) {
  const Measure* measure = find_measure(name, per_miner);
  if (measure == nullptr) throw std::logic_error("no measure " + std::string(name));
  return *measure;
}

}  // namespace hashrace::sim
