#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "sim/input/limits.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

std::shared_ptr<const GraphFile> read_links(const Section& topology) {
  auto graph = std::make_shared<GraphFile>(GraphFile{.origin = topology.where("links")});
  std::unordered_map<std::string, std::uint32_t> index_of;
  const auto end_of = [&](const Section& link, std::string_view key) {
    link.require(key, "a link is {from: a, to: b}");
    const std::string name = link.text(key).value_or("");
    const auto [known, added] = index_of.try_emplace(name, graph->nodes.size());
    if (added) graph->nodes.push_back({.id = name, .line = link.where().line});
    return known->second;
  };
  for (const NodePtr& entry : topology.list("links", "[{from: a, to: b, latency: 20ms}]")) {
    const Section link =
        topology.item("links", *entry, std::to_string(graph->links.size()), keys::link);
    const FileLink& added = graph->links.emplace_back(
        FileLink{end_of(link, "from"), end_of(link, "to"), link.number("latency", duration),
                 link.number("bandwidth", bit_rate), entry->where.line});
    if (added.from == added.to && !graph->nodes[added.to].id.empty()) {
      link.error("to", "links a node to itself; name another node");
    }
    if (graph->nodes.size() > limits::nodes || graph->links.size() > limits::links) {
      topology.diagnostics().fail(
          link.where(), topology.path_of("links"),
          fmt::format("more than the limit of {} nodes or {} links", limits::nodes, limits::links));
    }
  }
  return graph;
}

/// Each pair of regions needs a latency, which either of the two may give.
void read_region_latencies(std::span<const Section> sections, models::Regions& regions) {
  constexpr double unknown = -1;
  std::vector<std::string_view> names;
  for (models::Region& region : regions) {
    names.emplace_back(region.name);
    region.latency.assign(regions.size(), unknown);
  }
  for (std::size_t a = 0; a < regions.size(); ++a) {
    const Section latencies = sections[a].section("latency", names);
    for (std::size_t b = 0; b < regions.size(); ++b) {
      const auto latency = latencies.number(names[b], duration);
      if (!latency) continue;
      if (regions[a].latency[b] != unknown && regions[a].latency[b] != *latency) {
        latencies.error(names[b], "differs from the latency the other way; give it once");
      }
      regions[a].latency[b] = regions[b].latency[a] = *latency;
    }
  }
  for (std::size_t a = 0; a < regions.size(); ++a) {
    for (std::size_t b = a; b < regions.size(); ++b) {
      if (regions[a].latency[b] != unknown) continue;
      sections[a].error("latency", fmt::format("no latency to {}; add one, as in {{{}: 50ms}}",
                                               quote(names[b]), names[b]));
    }
  }
}

models::Regions read_own_regions(const Section& topology) {
  models::Regions regions;
  std::vector<Section> sections;
  const auto entries = topology.list("regions", "[{name: east, latency: {east: 10ms}}]");
  if (entries.size() > limits::regions) {
    topology.error("regions", fmt::format("more than the limit of {}; use fewer", limits::regions));
    return regions;
  }
  for (const NodePtr& entry : entries) {
    const Section& section = sections.emplace_back(
        topology.item("regions", *entry, std::to_string(regions.size()), keys::region));
    section.require("name", "each region needs one");
    models::Region region{.name = section.text("name").value_or("")};
    if (models::find_region(regions, region.name)) {
      section.error("name", "another region has this name; rename one of them");
    }
    assign(region.share, section.number("share", {parse_fraction, 0, 1e30}));
    assign(region.download, section.number("download", bit_rate));
    assign(region.upload, section.number("upload", bit_rate));
    regions.push_back(std::move(region));
  }
  read_region_latencies(sections, regions);
  if (!regions.empty() && std::ranges::max(regions, {}, &models::Region::share).share == 0) {
    topology.error("regions", "every share is 0; give some region more");
  }
  return regions;
}

void read_regions(const Section& section, Topology& topology) {
  if (!section.has("regions")) return;
  topology.bundled_regions = section.find("regions")->kind == Node::Kind::scalar;
  if (topology.bundled_regions) section.choice<std::size_t>("regions", keys::region_tables);
  topology.regions = topology.bundled_regions ? models::internet_2019() : read_own_regions(section);
}

}  // namespace

Topology read_topology(const Section& section, NamedFiles& files) {
  Topology topology{.where = section.where()};
  if (section.has("file") && !section.has("links")) topology.kind = TopologyKind::file;
  if (!section.has("file") && !section.has("links")) {
    section.require("kind", fmt::format("use one of: {}", fmt::join(keys::kinds, ", ")));
    topology.kind = TopologyKind::random;  // takes the most keys, so raises the fewest echoes
  }
  assign(topology.kind, section.choice<TopologyKind>("kind", keys::kinds));
  const auto is = [&](TopologyKind kind) { return topology.kind == kind; };

  if (section.applies_if(is(TopologyKind::links), "links", "with 'kind: links'")) {
    section.require("links", "list them, as in [{from: a, to: b, latency: 20ms}]");
    topology.listed = read_links(section);
  }
  if (section.applies_if(is(TopologyKind::file), "file", "with 'kind: file'")) {
    section.require("file", "name a GraphML, DOT or CSV file");
    topology.listed = files.graph(section);
    assign(topology.file, section.text("file"));
  }
  if (section.applies_if(is(TopologyKind::file), "latency_from_distance", "with 'kind: file'")) {
    assign(topology.latency_from_distance,
           section.choice<bool>("latency_from_distance", keys::booleans));
  }
  if (section.applies_if(is(TopologyKind::small_world), "rewiring", "with 'kind: small_world'")) {
    assign(topology.rewiring, section.number("rewiring", chance));
  }
  section.applies_if(topology.generated(), "nodes", "with a generated kind, such as random");
  section.applies_if(topology.has_degree(), "degree",
                     "with the kinds ring, random, small_world and scale_free");
  topology.latency = section.number("latency", duration);
  assign(topology.bandwidth, section.number("bandwidth", bit_rate));
  read_regions(section, topology);
  return topology;
}

void size_topology(const Section& section, std::size_t miner_count, Topology& topology) {
  if (!topology.generated() || miner_count == 0) return;
  topology.nodes =
      static_cast<models::NodeId>(section.count("nodes", 1, limits::nodes).value_or(miner_count));
  if (topology.has_degree()) {
    const models::NodeId most = std::max(1U, topology.nodes - 1);
    topology.degree = std::min(most, topology.kind == TopologyKind::ring ? 1U : 8U);
    assign(topology.degree, section.count("degree", 1, limits::nodes));
    if (topology.degree > most) {
      section.error("degree", fmt::format("each of {} nodes can open at most {} links; lower it, "
                                          "or raise nodes",
                                          topology.nodes, most));
    }
  }
  if (link_count(topology) > limits::links) {
    section.error("nodes", fmt::format("makes {} links, more than the limit of {}; use fewer nodes "
                                       "or a sparser graph",
                                       link_count(topology), limits::links));
  }
}

std::uint64_t link_count(const Topology& topology) {
  if (!topology.generated()) return topology.listed ? topology.listed->links.size() : 0;
  const std::uint64_t nodes = topology.nodes;
  const std::uint64_t pairs = nodes * (nodes - 1) / 2;
  return topology.has_degree() ? std::min(pairs, nodes * topology.degree) : pairs;
}

std::string unknown_region(const models::Regions& regions, std::string_view name) {
  std::vector<std::string_view> names;
  for (const models::Region& region : regions) names.emplace_back(region.name);
  return fmt::format("unknown region {}; {}", quote(name), suggest(name, names));
}

}  // namespace hashrace::sim
