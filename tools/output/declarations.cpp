#include <nlohmann/json.hpp>

#include "tools/output/writers.hpp"

namespace hashrace::tools {

sim::Json measures_json() {
  sim::Json all;
  for (const sim::Measure& measure : sim::measures()) {
    sim::Json& entry = all.emplace_back();
    const auto path = [&](const char* field, bool present, const std::string& text) {
      entry[field] = present ? sim::Json(text) : sim::Json();
    };
    entry["name"] = public_name(measure);
    entry["per_miner"] = is_per_miner(measure.scope);
    entry["title"] = measure.title;
    entry["quantity"] = measure.short_title();
    entry["unit"] = measure.unit;
    entry["scale"] = sim::scale_of(measure.unit);
    entry["caption"] = measure.caption;
    path("simulated", measure.estimate != nullptr, json_path(measure, true));
    path("theory", measure.theory != nullptr, theory_path(measure));
    path("refined", measure.refinement.value != nullptr, refined_path(measure));
    entry["refined_title"] = measure.refinement.title;
    path("formula", measure.formula != nullptr, json_path(measure, false));
    entry["formula_title"] = measure.estimate != nullptr ? measure.formula_title : "Calculated";
    entry["logarithmic"] = measure.logarithmic;
    entry["ranked_by"] = name_of(measure.cause);
    entry["tabled"] = measure.tabled;
  }
  return all;
}

sim::Json label_json(std::string_view path) {
  const auto [name, brief, unit] = sim::label_of(path);
  sim::Json label{{"name", name}, {"brief", brief}};
  if (!unit.empty()) label["unit"] = unit;
  return label;
}

}  // namespace hashrace::tools
