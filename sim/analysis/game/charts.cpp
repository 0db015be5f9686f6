#include <fmt/format.h>

#include "sim/analysis/game/shown.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::game {
namespace {

ChartAxis choice_axis(const Choice& choice) {
  return {.name = std::string(choice.title), .unit = std::string(choice.unit), .include = {0}};
}

/// What was found, with its leeway; the paper's answer as the formula; and that of real forks.
Value value_in(const Json& entry, const Choice& choice) {
  const Json& own = value_at(entry, choice.key);
  Value value{!own.is_null(), number_from(value_at(own, "paper")),
              number_from(value_at(own, "forks"))};
  if (own.contains("value")) value.simulated = estimate_from(own, "value");
  return value;
}

Chart choice_chart(Selection& part, const Choice& choice) {
  const Shown& shown = *part.shown;
  const auto value = [&](std::size_t point, const std::string& miner) {
    return value_in(choices_of(found_at(shown[point], paths[0]), miner), choice);
  };
  const Measure* any = &measure_named("win_rate", true);
  const std::vector<LayerOf> layers{
      {Role::simulated, "In the race, and how far it can move", any,
       [](double x, const Value& each) { return mark_of(x, each.simulated); }, value},
      {Role::bound, "market.model: forks", any,
       [](double x, const Value& each) { return mark_of(x, each.refined); }, value},
      {shown.was_run() ? Role::formula : Role::value, "The paper", any,
       [](double x, const Value& each) { return mark_of(x, each.formula); }, value}};
  Chart chart{.id = fmt::format("game-{}", choice.key),
              .title = fmt::format("{} at equilibrium", choice.title),
              .caption = "A bar is how far one miner can move and lose less than the tolerance." +
                         std::string(choice.is_size() ? "" : " Each theory is at its own prices."),
              .y = choice_axis(choice)};
  for (const std::size_t point : part.points) {
    const Json findings = found_at(shown[point], paths[0]);
    const auto tell = [&](bool holds, const std::string& words) {
      if (holds && std::ranges::count(chart.scope, words) == 0) chart.scope.push_back(words);
    };
    tell(choice.is_size() && !value_at(findings, "at_limit").empty(),
         "The largest blocks are held by game.max_transactions, and are no optimum");
    tell(value_at(findings, "found") == false, "The search did not settle everywhere");
  }
  if (!part.varied().empty()) return layered_chart(part, std::move(chart), layers);

  chart.joined = false;
  chart.x = {"Miner"};
  Curve& curve = chart.curves.emplace_back();
  for (const LayerOf& layer : layers) curve.layers.push_back({layer.role, layer.label});
  const Json findings = found_at(shown[part.points.front()], paths[0]);
  for (const Json& entry : value_at(findings, "choices")) {
    const auto wanted = [&](const std::string& name) {
      return &choices_of(findings, name) == &entry;
    };
    if (!part.miners.empty() && std::ranges::none_of(part.miners, wanted)) continue;
    const auto x = static_cast<double>(chart.x.categories.size());
    chart.x.categories.push_back(label_of(entry));
    for (std::size_t i = 0; i < layers.size(); ++i)
      curve.layers[i].marks.push_back(layers[i].mark(x, value_in(entry, choice)));
  }
  return chart;
}

Chart gain_chart(Selection& part, const Choice& choice) {
  part.fit(1);
  const Json findings = found_at((*part.shown)[part.points.front()], paths[0]);
  Chart chart{.id = fmt::format("game-{}-gain", choice.key),
              .title = fmt::format("What a miner gains by another {}", uncapitalised(choice.title)),
              .caption = "The check of the answer: one miner moves, and the others stay put.",
              .x = choice_axis(choice),
              .y = {.name = "Gain over its own choice", .unit = "reward units", .include = {0}}};
  for (const Json& entry : value_at(findings, "choices")) {
    const Json& own = value_at(entry, choice.key);
    if (!own.contains("curve")) continue;
    if (chart.curves.size() == most_curves) {
      part.left_out.push_back(fmt::format("Only {} of {} kinds of miner are drawn.", most_curves,
                                          findings["choices"].size()));
      break;
    }
    Layer layer{Role::path, "Simulated, 95% interval", {mark_of(own["value"], core::Estimate{})}};
    for (const Json& move : own["curve"])
      layer.marks.push_back(mark_of(move.at("value"), estimate_from(move.at("gain"))));
    std::ranges::sort(layer.marks, {}, &Mark::x);
    chart.curves.push_back({label_of(entry), {layer}});
  }
  return chart;
}

template <std::size_t Index, bool OfGain>
NamedChart named(std::string_view name) {
  return {name,
          "this result has no game with that choice; add `game` to its scenario, and run it",
          {OfGain ? Span::one_point : Span::across, !OfGain, [](Selection& part) {
             return (OfGain ? gain_chart : choice_chart)(part, both_choices[Index]);
           }}};
}

}  // namespace

std::span<const NamedChart> charts() {
  static const std::array all{named<0, false>("game.demand"), named<1, false>("game.transactions"),
                              named<0, true>("game.demand.gain"),
                              named<1, true>("game.transactions.gain")};
  return all;
}

}  // namespace hashrace::sim::game
