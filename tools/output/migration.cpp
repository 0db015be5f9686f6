#include "tools/output/migration.hpp"

#include <fmt/format.h>

#include "models/double_spend.hpp"
#include "sim/estimate/json_values.hpp"
#include "tools/output/writers.hpp"

namespace hashrace::tools {
namespace {

using sim::Json;
using sim::value_at;

constexpr std::array verdict_fields{"verdict", "p_value", "blocks_needed", "summary", "partial"};

/// Format 1 has the verdict on the paper's formula where format 2 has that on the theory that fits.
/// Release 1.0 had no other, and under the window rule the two are one.
void move_verdicts(Json& validation, const Json& point) {
  Json formula;
  for (const char* name : verdict_fields) {
    if (validation.contains(name)) formula[name] = validation[name];
    validation.erase(name);
  }
  const bool is_window = value_at(point, "theory.name") == "window";
  if (!validation.contains("theory") && is_window) {
    validation["theory"] = formula;
    validation["theory"]["name"] = "window";
  }
  const Json theory = validation["theory"].is_null()
                          ? Json{{"verdict", "inconclusive"},
                                 {"p_value", 1.0},
                                 {"summary", value_at(point, "theory.reason")},
                                 {"partial", false}}
                          : validation["theory"];
  for (const char* name : verdict_fields) {
    if (theory.contains(name)) validation[name] = theory[name];
  }
  validation["formula"] = std::move(formula);
  // Before there was a field for it, the summary said so.
  const auto mark_partial = [](Json& verdict) {
    verdict.emplace("partial",
                    verdict.value("summary", "").find("left untested") != std::string::npos);
  };
  for (Json& each : validation) {
    if (each.is_object()) mark_partial(each);
  }
  mark_partial(validation);
}

void point_from_format_1(Json& point) {
  const Json& scenario = point.at("scenario");
  const bool is_window = value_at(scenario, "chain.orphaning") == "window";
  const Json warmup = value_at(scenario, "simulation.warmup");
  const bool moves = std::ranges::any_of(scenario.at("miners"), [](const Json& entry) {
    return entry.contains("schedule") || entry.contains("hop");
  });
  point["format"] = 2;
  if (!point.contains("theory")) {
    point["theory"] = is_window ? Json{{"name", "window"}}
                                : Json{{"name", nullptr},
                                       {"reason",
                                        "Release 1.0 tested only the paper's formula, which is not "
                                        "meant for longest_chain."}};
  }
  if (point.contains("network")) point["network"]["draws"] = 1;
  if (point.contains("double_spend"))
    point["double_spend"].emplace("searched_to", models::usual_confirmations);
  if (!point.contains("simulation")) return;
  Json& simulation = point["simulation"];
  simulation["warmup"] = warmup.is_null() ? Json(0) : warmup;
  simulation["intervals"] = !moves || simulation.at("replications") != 1;
  move_verdicts(point.at("validation"), point);
}

}  // namespace

void migrate_result(Json& result) {
  const auto format = result.at("format").get<int>();
  if (format > result_format) {
    throw sim::InputError(
        fmt::format("this result has format {}, and this release reads up to {}; upgrade hashrace",
                    format, result_format));
  }
  if (format == result_format) return;
  if (!result.contains("points")) return point_from_format_1(result);
  result["format"] = 2;
  for (Json& point : result["points"]) point_from_format_1(point);
  if (result.contains("validation")) move_verdicts(result["validation"], result["points"].at(0));
}

}  // namespace hashrace::tools
