#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "sim/input/limits.hpp"
#include "sim/scenario/latency_key.hpp"
#include "sim/scenario/table_keys.hpp"

namespace hashrace::sim {
namespace {

constexpr Domain bit_rate{Quantity::bandwidth, 1e-6, models::unlimited};
constexpr AxisLabel bandwidth_label{"Link bandwidth", "bandwidth", "bit/s"};
constexpr auto region_tables = keys::names("internet-2019");

struct NamedLink {
  std::string from;
  std::string to;
  std::optional<double> latency;
  std::optional<double> bandwidth;
  models::Jitter jitter;
};

const KeyTable<NamedLink>& link_keys() {
  using S = NamedLink;
  using Row = KeyRow<S>;
  constexpr std::string_view form = "a link is {from: a, to: b}";
  static const KeyTable<S> table(
      "link", "Works both ways, unless it is also given the other way or the graph is directed.",
      {Row("from", &S::from, any_text, "A miner or a relay.").required(form),
       Row("to", &S::to, any_text, "A miner or a relay.").required(form),
       latency_row<S>("One way."),
       Row("bandwidth", &S::bandwidth, bit_rate, "For each way that it works.", bandwidth_label)});
  return table;
}

void read_links(const Section& topology, const Key& key, Topology& settings,
                const Scenario& scenario) {
  topology.require(key.name, "list them, as in [{from: a, to: b, latency: 20ms}]");
  auto graph = std::make_shared<GraphFile>(GraphFile{.origin = topology.where(key.name)});
  NodeIndex index(graph->nodes, topology.diagnostics());
  for (const NodePtr& entry : topology.list(key.name, "[{from: a, to: b, latency: 20ms}]")) {
    const Section link = topology.item(key.name, *entry, std::to_string(graph->links.size()));
    NamedLink named;
    link_keys().read(link, named, scenario);
    graph->links.emplace_back(FileLink{
        index.find_or_add(named.from, link.where()), index.find_or_add(named.to, link.where()),
        named.latency, named.bandwidth, entry->where.line, Direction::unstated, named.jitter});
    if (named.from == named.to && !named.to.empty()) {
      link.error("to", "links a node to itself; name another node");
    }
    if (graph->nodes.size() > limits::nodes || graph->links.size() > limits::links) {
      topology.diagnostics().fail(
          link.where(), topology.path_of("links"),
          fmt::format("more than the limit of {} nodes or {} links", limits::nodes, limits::links));
    }
  }
  settings.listed = std::move(graph);
}

void write_links(Json& json, const Key& key, const Topology& topology, const Scenario& scenario) {
  const auto& nodes = topology.listed->nodes;
  for (const FileLink& link : topology.listed->links) {
    link_keys().write(
        put_item(json, key),
        {nodes[link.from].id, nodes[link.to].id, link.latency, link.bandwidth, link.jitter},
        scenario);
  }
}

const KeyTable<models::Region>& region_keys() {
  using S = models::Region;
  using Row = KeyRow<S>;
  static const KeyTable<S> table(
      "region", "A region of nodes.",
      {Row("name", &S::name, any_text, "For miners and other regions to name.")
           .required("each region needs one"),
       Row("share", &S::share, {Quantity::fraction, 0, amount.high}, "Of the nodes, in any unit."),
       Row("download", &S::download, bit_rate, "Of a node."),
       Row("upload", &S::upload, bit_rate, "Of a node."),
       Row({{"latency", time_span, "One way to each region, by name; give each pair once.",
             latency_label},
            nullptr,
            nullptr,
            /*by_name=*/true})
           .written_by([](Json& json, auto& key, auto& region, auto& all) {
             const models::Regions& regions = all.network.topology->regions;
             Json& latencies = put_section(json, key);
             for (std::size_t i = 0; i < regions.size(); ++i)
               put(latencies, {regions[i].name, key.domain}, region.latency[i]);
           })});
  return table;
}

/// Each pair of regions needs a latency, which either of the two may give.
void read_region_latencies(std::span<const Section> sections, models::Regions& regions) {
  constexpr double unknown = -1;
  KeySet others;
  for (models::Region& region : regions) {
    others.keys.push_back({{region.name, region_keys().find("latency")->domain}});
    region.latency.assign(regions.size(), unknown);
  }
  const std::vector<std::string_view> names = others.names();
  for (std::size_t a = 0; a < regions.size(); ++a) {
    const Section latencies = sections[a].section("latency", others);
    for (std::size_t b = 0; b < regions.size(); ++b) {
      const auto latency = latencies.number(names[b], others.keys[b].domain);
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

models::Regions read_own_regions(const Section& topology, const Scenario& scenario) {
  models::Regions regions;
  std::vector<Section> sections;
  const auto entries = topology.list("regions", "[{name: east, latency: {east: 10ms}}]");
  if (entries.size() > limits::regions) {
    topology.refuse("regions",
                    fmt::format("more than the limit of {}; use fewer", limits::regions));
    return regions;
  }
  for (const NodePtr& entry : entries) {
    const Section& section =
        sections.emplace_back(topology.item("regions", *entry, std::to_string(regions.size())));
    models::Region region;
    region_keys().read(section, region, scenario);
    if (models::find_region(regions, region.name)) {
      section.error("name", "another region has this name; rename one of them");
    }
    regions.push_back(std::move(region));
  }
  // The names are the keys of the latencies.
  if (std::ranges::none_of(regions, [](auto& region) { return region.name.empty(); }))
    read_region_latencies(sections, regions);
  if (!regions.empty() && std::ranges::max(regions, {}, &models::Region::share).share == 0) {
    topology.error("regions", "every share is 0; give some region more");
  }
  return regions;
}

void read_regions(const Section& section, const Key& key, Topology& topology,
                  const Scenario& scenario) {
  if (!section.has(key.name)) return;
  topology.bundled_regions = section.find(key.name)->kind == Node::Kind::scalar;
  if (topology.bundled_regions) section.value(key);  // reports an unknown table
  topology.regions =
      topology.bundled_regions ? models::internet_2019() : read_own_regions(section, scenario);
}

void write_regions(Json& json, const Key& key, const Topology& topology, const Scenario& scenario) {
  if (topology.bundled_regions) return put(json, key, std::string(region_tables.front()));
  for (const auto& region : topology.regions)
    region_keys().write(put_item(json, key), region, scenario);
}

void read_kind(const Section& section, const Key& key, Topology& topology, const Scenario&) {
  topology.where = section.where();
  if (section.has("file") && !section.has("links")) topology.kind = TopologyKind::file;
  if (!section.has("file") && !section.has("links")) {
    topology.kind = TopologyKind::random;  // takes the most keys, so the most values are checked
    if (!section.has(key.name) && section.is_map())
      section.refuse(key.name,
                     fmt::format("missing; use one of: {}", fmt::join(keys::kinds, ", ")));
  }
  assign(topology.kind, section.value(key));
}

const KeyTable<GraphColumns>& column_keys() {
  using S = GraphColumns;
  using Row = KeyRow<S>;
  static const KeyTable<S> table(
      "graph_columns",
      "The file's columns or attributes, where their names are not the usual ones.",
      {Row("from", &S::from, any_text, "Of an edge list."),
       Row("to", &S::to, any_text, "Of an edge list."),
       Row("latency", &S::latency, any_text, "Such as weight."),
       Row("bandwidth", &S::bandwidth, any_text, "Such as capacity_Mbps.")});
  return table;
}

/// A link that a file leaves blank would take no time, where the others do.
void check_gaps(const Section& section, const Topology& topology) {
  if (topology.latency || !topology.regions.empty()) return;
  const GraphFile& file = *topology.listed;
  const auto gap = std::ranges::find_if(file.links, [&](const FileLink& link) {
    const bool has_length = file.nodes[link.from].coordinates && file.nodes[link.to].coordinates;
    return !link.latency && link.from != link.to && !(has_length && topology.latency_from_distance);
  });
  if (gap == file.links.end() ||
      std::ranges::none_of(file.links, [](auto& link) { return link.latency.has_value(); }))
    return;
  section.error({file.origin.file, gap->line}, "latency",
                "this link has none, though others do; fill it in, or set network.topology.latency "
                "for such links");
}

}  // namespace

const KeyTable<Topology>& topology_keys() {
  using S = Topology;
  using Row = KeyRow<S>;
  constexpr Domain node_count{Quantity::count, 1, limits::nodes};
  const auto is_file = [](auto& s, auto&) { return s.kind == TopologyKind::file; };
  constexpr std::string_view with_file = "with 'kind: file'";
  constexpr auto options_of = [](auto& s) -> auto& { return s.reading.table; };
  static const KeyTable<S> table(
      "topology", "A relay graph.",
      {Row("kind", &S::kind, one_of(keys::kinds), "Where the graph comes from.")
           .with_default(std::nullopt)
           .read_by(read_kind),
       Row({{"links", {}, "Names that are not miners are relays."}, nullptr, &link_keys()})
           .only("with 'kind: links'", [](auto& s, auto&) { return s.kind == TopologyKind::links; })
           .read_by(read_links)
           .written_by(write_links),
       Row("file", &S::file, any_text, "GraphML, DOT or a CSV edge list.").only(with_file, is_file),
       Row("latency_from_distance", &S::latency_from_distance, {Quantity::flag},
           "Derive latencies from a file's coordinates.")
           .only(with_file, is_file),
       Row("round_trip_times", [](auto& s) -> auto& { return s.reading.round_trip_times; },
           {Quantity::flag},
           "Whether the file's latencies are there and back, and so must be halved; by default, if "
           "their name says so.",
           {"Round-trip times", "round-trip times"})
           .only(with_file, is_file),
       Row(
           "columns", [](auto& s) -> auto& { return s.reading.columns; }, column_keys())
           .only(with_file, is_file)
           .shown_if([](auto& s, auto&) { return s.reading.columns != GraphColumns{}; }),
       ignore_row<S>(options_of).only(with_file, is_file),
       unit_row<S>(
           "latency_unit", [](auto& s) -> auto& { return s.reading.latency_unit; }, parse_duration,
           "Of the file's latencies that have none, such as ms.")
           .only(with_file, is_file),
       unit_row<S>(
           "bandwidth_unit", [](auto& s) -> auto& { return s.reading.bandwidth_unit; },
           parse_bandwidth, "Of the file's bandwidths that have none, such as Mbit/s.")
           .only(with_file, is_file),
       Row(
           "zero_is_link", [](auto& s) -> auto& { return s.reading.zero_is_link; },
           {Quantity::flag}, "Whether 0 in a matrix is a link that takes no time, or no link.")
           .only(with_file, is_file),
       Row(
           "square", [](auto& s) -> auto& { return s.reading.square; }, {Quantity::flag},
           "Whether each node of a matrix must have both a row and a column.")
           .only(with_file, is_file),
       decimal_comma_row<S>(options_of).only(with_file, is_file),
       comments_row<S>(options_of).only(with_file, is_file),
       Row("nodes", &S::nodes, node_count, "Miners plus relays, for generated kinds.",
           {"Number of nodes", "nodes"})
           .with_default(std::nullopt)
           .only("with a generated kind, such as random",
                 [](auto& s, auto&) { return s.generated(); }),
       Row("degree", &S::degree, node_count, "Links that each node opens.",
           {"Links that each node opens", "degree"})
           .with_default(std::nullopt)
           .only("with the kinds ring, random, small_world and scale_free",
                 [](auto& s, auto&) { return s.has_degree(); }),
       Row("rewiring", &S::rewiring, chance, "For small_world: the chance that a link moves.",
           {"Rewiring probability", "rewiring"})
           .only("with 'kind: small_world'",
                 [](auto& s, auto&) { return s.kind == TopologyKind::small_world; }),
       Row("directed", &S::directed, {Quantity::flag},
           "Whether every link is one-way, from its first end to its second; by default, as a file "
           "says."),
       latency_row<S>("For links that give none.").with_default(0),
       Row("bandwidth", &S::bandwidth, bit_rate, "For links that give none.", bandwidth_label),
       Row({{"regions", one_of(region_tables), "Latency and bandwidth by region."},
            nullptr,
            &region_keys()})
           .read_by(read_regions)
           .written_by(write_regions),
       Row("draws", &S::draws, {Quantity::count, 1, 1e9},
           "How many times to draw its links, regions and places; by default, for each "
           "replication.",
           {"Graphs drawn", "draws"})
           .or_null()});
  return table;
}

void complete_topology(const Section& section, std::size_t miner_count, NamedFiles& files,
                       Topology& topology) {
  if (topology.kind == TopologyKind::file) {
    section.require("file", "name a GraphML, DOT or CSV file");
    topology.listed = files.graph(section, topology.reading);
    if (topology.listed && !section.diagnostics().has_errors()) check_gaps(section, topology);
  }
  if (topology.one_way() && topology.kind == TopologyKind::scale_free) {
    section.error("directed",
                  "scale_free links each node to earlier ones only, so no block could "
                  "get to a later one; remove this key, or use 'kind: random'");
  }
  if (!topology.generated() || miner_count == 0) return;
  if (topology.nodes == 0) topology.nodes = static_cast<models::NodeId>(miner_count);
  if (topology.has_degree()) {
    const models::NodeId most = std::max(1U, topology.nodes - 1);
    if (topology.degree == 0)
      topology.degree = std::min(most, topology.kind == TopologyKind::ring ? 1U : 8U);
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
  const std::uint64_t pairs = nodes * (nodes - 1) / (topology.one_way() ? 1 : 2);
  return topology.has_degree() ? std::min(pairs, nodes * topology.degree) : pairs;
}

std::string unknown_region(const models::Regions& regions, std::string_view name) {
  std::vector<std::string_view> names;
  for (const models::Region& region : regions) names.emplace_back(region.name);
  return fmt::format("unknown region {}; {}", quote(name), suggest(name, names));
}

}  // namespace hashrace::sim
