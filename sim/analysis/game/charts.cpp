#include <fmt/format.h>

#include "sim/analysis/game/shown.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::game {
namespace {

ChartAxis choice_axis(const Choice& choice) {
  return {.name = std::string(choice.title), .unit = std::string(choice.unit), .include = {0}};
}

/// The layers' marks: what was found, with its leeway; the theory of real forks; and the paper.
Mark mark_in(double x, const Field& entry, const Choice& choice, std::size_t layer) {
  const Field own = entry[choice.key];
  if (layer > 0) return mark_of(x, own[layer == 1 ? "forks" : "paper"].number());
  return own["value"] ? mark_of(x, own.estimate()) : Mark{x};
}

Chart choice_chart(Selection& part, const Choice& choice) {
  const Shown& shown = *part.shown;
  const auto mark = [&](std::size_t layer) {
    return [&choice, layer](double x, const Case& miner) {
      return mark_in(x, entry_of(miner), choice, layer);
    };
  };
  const std::vector<LayerOf> layers{
      {Role::simulated, "Simulated, and the range that is as good", mark(0)},
      {Role::bound, "Theory of real forks", mark(1)},
      {shown.was_run() ? Role::formula : Role::value, "Paper's formula", mark(2)}};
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
  if (!part.varied().empty())
    return layered_chart(part, std::move(chart), of_miner("win_rate"), layers);

  chart.joined = false;
  chart.x = {"Miner"};
  Curve& curve = chart.curves.emplace_back();
  for (const LayerOf& layer : layers) curve.layers.push_back({layer.role, layer.label});
  const Field game = game_at({shown, part.points.front()});
  for (const Field& entry : game["choices"].items()) {
    const auto wanted = [&](const std::string& name) {
      return &choices_of(game.json(), name) == &entry.json();
    };
    if (!part.miners.empty() && std::ranges::none_of(part.miners, wanted)) continue;
    const auto x = static_cast<double>(chart.x.categories.size());
    chart.x.categories.push_back(label_of(entry).text);
    for (std::size_t i = 0; i < layers.size(); ++i)
      curve.layers[i].marks.push_back(mark_in(x, entry, choice, i));
  }
  return chart;
}

Chart gain_chart(Selection& part, const Choice& choice) {
  part.fit(1);
  const std::vector<Field> entries = game_at({*part.shown, part.points.front()})["choices"].items();
  Chart chart{.id = fmt::format("game-{}-gain", choice.key),
              .title = fmt::format("What a miner gains by another {}", uncapitalised(choice.title)),
              .caption = "The check of the answer: one miner moves, and the others stay put.",
              .x = choice_axis(choice),
              .y = {.name = "Gain over its own choice", .unit = "reward units", .include = {0}}};
  for (const Field& entry : entries) {
    const Json& own = value_at(entry.json(), choice.key);
    if (!own.contains("curve")) continue;
    if (chart.curves.size() == most_curves) {
      part.left_out.push_back(
          fmt::format("Only {} of {} kinds of miner are drawn.", most_curves, entries.size()));
      break;
    }
    Layer layer{Role::path, "Simulated, 95% interval", {mark_of(own["value"], core::Estimate{})}};
    for (const Json& move : own["curve"])
      layer.marks.push_back(mark_of(move.at("value"), estimate_from(move.at("gain"))));
    std::ranges::sort(layer.marks, {}, &Mark::x);
    chart.curves.push_back({label_of(entry).text, {layer}});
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
