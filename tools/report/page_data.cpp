#include "tools/report/page_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "sim/estimate/validation.hpp"

namespace hashrace::tools {
namespace {

using sim::Json;
using sim::Measure;

Json layer(std::string_view role, std::string_view label, const std::string& path) {
  return {{"role", role}, {"label", label}, {"path", path}};
}

std::string page_key(std::string_view kind, const Measure& measure) {
  std::string key = fmt::format("{}_{}", kind, measure.name);
  std::ranges::replace(key, '.', '_');
  return key;
}

Json layers_of(const Measure& measure) {
  Json layers = Json::array();
  if (measure.estimate != nullptr) {
    layers.push_back(layer("simulated", "Simulated, 95% interval", json_path(measure, true)));
  }
  if (measure.formula != nullptr) {
    const std::string path = json_path(measure, false);
    layers.push_back(measure.estimate != nullptr ? layer("formula", measure.formula_title, path)
                                                 : layer("value", "Calculated", path));
  }
  if (measure.theory != nullptr) {
    layers.push_back(
        layer("refined", "Theory, with its band", "page." + page_key("theory", measure)));
  }
  if (measure.refinement.value != nullptr) {
    layers.push_back(
        layer("refined", measure.refinement.title, "page." + page_key("refined", measure)));
  }
  return layers;
}

std::string_view section_of(const Measure& measure) {
  if (measure.topic == sim::Topic::strategy) return "strategy";
  if (measure.topic == sim::Topic::market) return "market";
  // In the order of Scope.
  constexpr std::array usual{"mining", "market", "chain", "market", "chain", "attack"};
  return usual.at(static_cast<std::size_t>(measure.scope));
}

Json chart_of(const Measure& measure) {
  const bool per_miner = is_per_miner(measure.scope);
  const bool twin = !per_miner && sim::find_measure(measure.name, true) != nullptr;
  std::string id = fmt::format("{}{}", twin ? "overall-" : "", measure.name);
  std::ranges::replace_if(id, [](char c) { return c == '_' || c == '.'; }, '-');
  std::string caption(measure.caption);
  if (!measure.formula_text.empty())
    caption += fmt::format(" The formula is {}.", measure.formula_text);
  return {{"id", id},
          {"title", measure.title},
          {"y",
           {{"name", measure.short_title()},
            {"unit", measure.unit},
            {"log", measure.logarithmic},
            {"whole", measure.whole}}},
          {"caption", caption},
          {"layers", layers_of(measure)},
          {"perMiner", per_miner},
          {"section", section_of(measure)},
          {"rankedBy", name_of(measure.cause)},
          {"tabled", measure.tables != sim::Tables::none},
          {"tile", !per_miner && measure.tables == sim::Tables::all}};
}

/// A chart in the same section and units as a measure's own, but with other content.
Json variant_of(const Measure& measure, const Json& changes) {
  Json chart = chart_of(measure);
  chart["tabled"] = chart["tile"] = false;
  chart.update(changes);
  return chart;
}

Json error_chart(const Measure& measure) {
  std::string name(measure.title);
  name.front() = static_cast<char>(std::tolower(static_cast<unsigned char>(name.front())));
  return variant_of(
      measure,
      {{"id", chart_of(measure)["id"].get<std::string>() + "-error"},
       {"title", "Formula’s error in the " + name},
       {"y", {{"name", "Formula ÷ simulated − 1"}, {"unit", "%"}, {"include", {0}}}},
       {"caption", fmt::format("Above zero, the paper’s formula overstates the {}. An interval "
                               "that spans zero is consistent with no error.",
                               name)},
       {"layers",
        {layer("simulated", "Error, 95% interval", "page." + page_key("error", measure))}},
       {"noisy", true}});  // in a crowd, where each miner has few blocks
}

Json selfish_share_chart() {
  const Measure& share = sim::measure_named("share", true);
  Json layers = layers_of(share);
  layers = {layers[0], layer("formula", "Hash share", "hash_share"),
            layer("refined", share.refinement.title, refined_path(share)),
            layer("refined", "Theory of its strategy", "page.strategy_share")};
  return variant_of(
      share, {{"id", "selfish-share"},
              {"title", "Withholding miner’s share"},
              {"caption",
               "Withholding raises a miner’s share where it lies above the hash share. A theory "
               "needs one such miner with under half the power, no delay and a known γ."},
              {"layers", layers},
              {"section", "strategy"}});
}

Json retarget_chart() {
  const Measure& revenue = sim::measure_named("revenue_per_hour", true);
  const auto path = [](const char* name) {
    return json_path(sim::measure_named(name, true), true);
  };
  const std::string after = path("revenue_per_hour_after_retarget");
  return variant_of(
      revenue,
      {{"id", "retarget"},
       {"title", "Revenue before and after the retarget"},
       {"caption",
        "Until the difficulty first changes, and from then on. The formula assumes honest "
        "miners and a fixed difficulty."},
       {"layers",
        {layer("earlier", "Before, 95% interval", path("revenue_per_hour_before_retarget")),
         layer("simulated", "After, 95% interval", after), layers_of(revenue)[1]}},
       {"needs", after}});
}

/// How Algorithm 1 went is a fact about the solver, and no measure of the model.
Json ascent_chart(const std::string& field, const Json& y, const char* title, const char* caption) {
  return variant_of(sim::measure_named("profit", false),
                    {{"id", "gradient-" + field},
                     {"title", fmt::format("Algorithm 1: {}", title)},
                     {"y", y},
                     {"caption", caption},
                     {"layers", {layer("value", "Calculated", "market.gradient." + field)}}});
}

Json charts() {
  std::vector<Json> all{selfish_share_chart(), chart_of(sim::measure_named("gain", true))};
  all.back()["y"]["include"] = {0};
  all.push_back(variant_of(sim::measure_named("gain", true),
                           {{"id", "strategy-gain"},
                            {"title", "Gain from withholding"},
                            {"y", all.back()["y"]},
                            {"section", "strategy"},
                            {"caption",
                             "Its share of the chain ÷ its hash share − 1. A strategy pays where "
                             "this is above zero."}}));
  std::vector<Json> errors;  // they follow the last of the neighbours that have one
  for (const Measure& measure : sim::measures()) {
    if (!measure.charts_error)
      std::ranges::move(std::exchange(errors, {}), std::back_inserter(all));
    if (measure.topic == sim::Topic::none || measure.name == "gain") continue;
    Json& chart = all.emplace_back(chart_of(measure));
    if (measure.name == "gamma") chart["y"]["include"] = {0, 1};
    if (measure.name == "profit") {
      chart["layers"].push_back(layer("refined", "Best profit", "market.gradient.best_profit"));
    }
    if (measure.charts_error) errors.push_back(error_chart(measure));
  }
  std::ranges::move(errors, std::back_inserter(all));
  all.push_back(retarget_chart());
  all.push_back(ascent_chart(
      "gap", {{"name", "Gap"}, {"unit", "% of the best profit"}, {"include", {0, 1e-4}}},
      "gap to the best profit", "How far the gradient method ends below the global solver."));
  all.push_back(
      ascent_chart("iterations", {{"name", "Iterations"}, {"whole", true}, {"include", {0}}},
                   "iterations", "Steps until the prices converged, or until the limit."));
  return all;
}

void add_derived(Json& page, const Measure& measure, const sim::Value& value, bool run) {
  if (const auto& band = value.theory; band && sim::exactly(value.formula.value_or(-1)) != *band) {
    page[page_key("theory", measure)] =
        band->low == band->high ? Json(band->value)
                                : estimate_json(core::Estimate{band->value, band->low, band->high});
  } else if (value.refined) {
    page[page_key("refined", measure)] = *value.refined;
  }
  // A prediction of zero is 100% too low whatever happens, which is not worth a chart.
  if (measure.charts_error && run && value.formula > 0) {
    page[page_key("error", measure)] =
        estimate_json(core::error_of(*value.formula, value.simulated));
  }
}

Json derived(const sim::PointResult& point, bool per_miner, std::size_t miner) {
  Json page = Json::object();
  for (const Measure& measure : sim::measures()) {
    if (is_per_miner(measure.scope) != per_miner) continue;
    add_derived(page, measure, point.of(measure, miner), point.run.has_value());
  }
  return page;
}

/// A running rate's distance from its prediction, and the distance that chance explains.
Json convergence(const sim::RunResult& run, double predicted,
                 std::uint64_t sim::Checkpoint::* count) {
  Json steps = Json::array();
  for (const sim::Checkpoint& at : run.checkpoints) {
    const auto found = static_cast<double>(at.found);
    // Until a few events are due, the error is just the predicted rate, and says nothing.
    if (found * predicted < 2 || predicted >= 1) continue;
    steps.push_back({{"found", at.found},
                     {"error", std::abs(static_cast<double>(at.*count) / found - predicted)},
                     {"band", core::expected_error(predicted, found)}});
  }
  return steps;
}

/// With the members of a miner that the chart of stale rates reads.
Json pool_json(const sim::Pool& pool) {
  Json json{{"delay", pool.mean_delay}};
  json["analytic"]["stale_rate"] = *pool.stale_rate.formula;
  json["simulated"]["stale_rate"] = estimate_json(pool.stale_rate.simulated);
  add_derived(json["page"], sim::measure_named("stale_rate", true), pool.stale_rate, true);
  return json;
}

}  // namespace

Json page_data(const sim::Study& study, const sim::StudyResult& result) {
  Json axes = Json::object();
  for (const sim::Axis& axis : study.axes) axes[axis.path] = label_json(axis.path);
  const Json theory{{"title", result.theory ? result.theory->theory.title : ""},
                    {"whyNone", result.points.front().theory.why_none},
                    {"formulaError", formula_error_text(result)},
                    {"approximate", !std::ranges::all_of(result.points, [](const auto& point) {
                       return point.theory.is_formula;
                     })}};
  return {{"charts", charts()},
          {"significance", sim::significance},
          {"axes", axes},
          {"theory", theory}};
}

Json point_page_data(const sim::Scenario& scenario, const sim::PointResult& point) {
  Json page = derived(point, false, 0);
  page["exact"] = scenario.chain.stale_rule == sim::StaleRule::window;
  if (!point.run || point.run->checkpoints.empty() || !point.of("stale_rate").formula) return page;
  page["win_convergence"] =
      convergence(*point.run, *point.of("win_rate", point.largest_miner).formula,
                  &sim::Checkpoint::watched_won);
  page["stale_convergence"] =
      convergence(*point.run, *point.of("stale_rate").formula, &sim::Checkpoint::stale);
  for (const sim::Pool& pool : point.run->pools) page["pools"].push_back(pool_json(pool));
  return page;
}

Json miner_page_data(const sim::PointResult& point, std::size_t miner) {
  Json page = derived(point, true, miner);
  const sim::Value share = point.of("share", miner);
  if (point.miners[miner].deviant() && share.theory && !share.refined)
    page["strategy_share"] = share.theory->value;
  return page;
}

}  // namespace hashrace::tools
