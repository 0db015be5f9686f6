#include "tools/python/pictures.hpp"

#include <fmt/format.h>

#include "sim/analysis/catalogue.hpp"
#include "sim/show/case.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::python {
namespace {

using sim::Json;

const sim::Measure& public_measure(const std::string& name) {
  std::vector<std::string> names;
  for (const sim::Measure* measure : sim::catalogue().repertoire.measures) {
    std::string flat = names.emplace_back(public_name(*measure));
    std::ranges::replace(flat, '.', '_');
    if (name == names.back() || name == flat) return *measure;
  }
  throw std::invalid_argument(sim::printable(
      fmt::format("there is no measure {} for a heat map; {}", sim::quote(name),
                  sim::suggest(name, std::vector<std::string_view>(names.begin(), names.end())))));
}

/// A simulated value if the run estimates this measure, and otherwise a prediction that holds.
Json cell_json(const sim::Case& point, const sim::Measure& measure) {
  const sim::Value value = point[measure];
  const bool estimable = measure.estimate != nullptr;
  if (point.shown->was_run() && estimable) {
    if (!value.simulated) return nullptr;
    const auto [mean, low, high] = *value.simulated;
    return {{"source", "Simulated"},
            {"value", mean},
            {"low", low},
            {"high", sim::has_interval(*value.simulated) ? Json(high) : Json()}};
  }
  const auto expected = point.expected(measure).number();
  if (!expected) return nullptr;
  return {{"source", value.theory ? "Theory" : "Calculated"}, {"value", *expected}};
}

/// Longitude and latitude; none unless every node is in the graph and has them.
Json coordinates_json(const sim::Topology& topology, std::size_t nodes) {
  Json places = Json::array();
  if (!topology.listed || topology.listed->nodes.size() != nodes) return places;
  for (const sim::FileNode& node : topology.listed->nodes) {
    if (!node.coordinates) return Json::array();
    places.push_back({node.coordinates->longitude, node.coordinates->latitude});
  }
  return places;
}

}  // namespace

Json measure_grid(const sim::Shown& shown, const std::string& name,
                  const std::optional<std::string>& miner) {
  const sim::Measure& measure = public_measure(name);
  const bool per_miner = is_per_miner(measure.scope);
  if (miner && !per_miner)
    throw std::invalid_argument(sim::quote(name) + " is of the whole race, so leave out `miners`");
  const std::string whose = per_miner ? miner.value_or(shown.followed) : "";
  if (miner &&
      !shown.any([&](std::size_t at) { return sim::Case(shown, at, whose).row.has_value(); }))
    throw std::invalid_argument(sim::printable("there is no miner called " + sim::quote(whose)));
  Json axes = Json::array();
  for (const sim::SweptKey& key : shown.axes) {
    const std::string unit = key.numbers.empty() ? "" : key.unit;
    axes.push_back({{"path", key.path},
                    {"name", key.name},
                    {"unit", unit},
                    {"scale", sim::scale_of(unit)},
                    {"numbers", key.numbers},
                    {"texts", key.texts},
                    {"stride", key.stride}});
  }
  Json cells = Json::array();
  for (std::size_t point = 0; point < shown.size(); ++point)
    cells.push_back(cell_json(sim::Case(shown, point, whose), measure));
  return {{"name", name},
          {"quantity", measure.short_title()},
          {"unit", shown.in_coin(std::string(measure.display_unit()))},
          {"scale", measure.display_scale()},
          {"about_zero", measure.kind == sim::Kind::gain},
          {"was_run", shown.was_run()},
          {"miner", whose},
          {"axes", std::move(axes)},
          {"cells", std::move(cells)}};
}

Json graph_json(const sim::Scenario& scenario) {
  const sim::Roster roster = sim::draw_roster(scenario);
  const models::Graph& graph = roster.network->graph;
  Json arcs = Json::array();
  for (models::NodeId node = 0; node < graph.node_count(); ++node) {
    for (const models::Arc& arc : graph.arcs_from(node))
      arcs.push_back({node, arc.to, arc.latency});
  }
  Json miners = Json::array();
  for (std::size_t id = 0; id < roster.miners.size(); ++id) {
    miners.push_back(
        {{"node", roster.network->senders[id].node}, {"place", roster.places[id].node}});
  }
  return {{"nodes", graph.node_count()},
          {"links", graph.link_count()},
          {"is_drawn", roster.draws > 1},
          {"coordinates", coordinates_json(*scenario.network.topology, graph.node_count())},
          {"arcs", std::move(arcs)},
          {"miners", std::move(miners)}};
}

}  // namespace hashrace::python
