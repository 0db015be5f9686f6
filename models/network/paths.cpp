#include "models/network/paths.hpp"

// clang-format off: disjoint_sets.hpp needs this header before it, and does not include it
#include <boost/property_map/property_map.hpp>
#include <boost/pending/disjoint_sets.hpp>
// clang-format on

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <boost/property_map/function_property_map.hpp>

namespace hashrace::models {
namespace {

using Csr =
    boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                       boost::no_property, NodeId, std::uint32_t>;

/// Edge i of the result is arc i of `graph`.
Csr to_csr(const Graph& graph) {
  std::vector<std::pair<NodeId, NodeId>> ends;
  ends.reserve(graph.arcs().size());
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    for (const Arc& arc : graph.arcs_from(node)) ends.emplace_back(node, arc.to);
  }
  return {boost::edges_are_sorted, ends.begin(), ends.end(),
          static_cast<NodeId>(graph.node_count())};
}

}  // namespace

std::vector<NodeId> components(std::size_t node_count, std::span<const Link> links) {
  boost::disjoint_sets_with_storage<> sets(node_count);
  for (const Link& link : links) sets.union_set<std::size_t>(link.from, link.to);
  std::vector<NodeId> labels(node_count);
  for (std::size_t node = 0; node < node_count; ++node) {
    labels[node] = static_cast<NodeId>(sets.find_set(node));
  }
  return labels;
}

struct Paths::Search {
  std::span<const Arc> arcs;
  Csr csr;
  std::vector<double> times;

  template <class Cost>
  std::span<const double> run(NodeId start, Cost cost) {
    const auto weight = [&](Csr::edge_descriptor edge) {
      return cost(arcs[get(boost::edge_index, csr, edge)]);
    };
    boost::dijkstra_shortest_paths_no_color_map(
        csr, start,
        boost::weight_map(boost::make_function_property_map<Csr::edge_descriptor>(weight))
            .distance_map(
                boost::make_iterator_property_map(times.begin(), get(boost::vertex_index, csr))));
    return times;
  }
};

Paths::Paths(const Graph& graph)
    : search_(new Search{graph.arcs(), to_csr(graph), std::vector<double>(graph.node_count())}) {}

Paths::~Paths() = default;

std::span<const double> Paths::times_from(NodeId source, const Payload& block) {
  return search_->run(source, [&](const Arc& arc) { return arc.time(block); });
}

std::span<const double> Paths::times_to(NodeId destination, const Payload& block) {
  return search_->run(destination, [&](const Arc& arc) { return arc.time_back(block); });
}

}  // namespace hashrace::models
