#include "models/network/paths.hpp"

// clang-format off: disjoint_sets.hpp needs this header before it, and does not include it
#include <boost/property_map/property_map.hpp>
#include <boost/pending/disjoint_sets.hpp>
// clang-format on

#include <algorithm>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <boost/graph/strong_components.hpp>
#include <boost/property_map/function_property_map.hpp>
#include <numeric>
#include <optional>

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
          static_cast<NodeId>(graph.node_count()), static_cast<std::uint32_t>(ends.size())};
}

std::vector<NodeId> strong_components(const Graph& graph) {
  const Csr csr = to_csr(graph);
  std::vector<NodeId> labels(graph.node_count());
  boost::strong_components(
      csr, boost::make_iterator_property_map(labels.begin(), get(boost::vertex_index, csr)));
  return labels;
}

}  // namespace

std::vector<NodeId> components(std::size_t node_count, std::span<const Link> links) {
  if (std::ranges::any_of(links, &Link::one_way)) return strong_components({node_count, links});
  boost::disjoint_sets_with_storage<> sets(node_count);
  for (const Link& link : links) sets.union_set<std::size_t>(link.from, link.to);
  std::vector<NodeId> labels(node_count);
  for (std::size_t node = 0; node < node_count; ++node) {
    labels[node] = static_cast<NodeId>(sets.find_set(node));
  }
  return labels;
}

struct Paths::Search {
  /// A graph with every arc turned round.
  struct Reversed {
    explicit Reversed(const Graph& graph) : arc_of_edge(graph.arcs().size()) {
      std::vector<std::uint32_t> next(graph.node_count() + 1);
      for (const Arc& arc : graph.arcs()) ++next[arc.to + 1];
      std::partial_sum(next.begin(), next.end(), next.begin());
      std::vector<std::pair<NodeId, NodeId>> ends(arc_of_edge.size());
      std::uint32_t index = 0;
      for (NodeId node = 0; node < graph.node_count(); ++node) {
        for (const Arc& arc : graph.arcs_from(node)) {
          ends[next[arc.to]] = {arc.to, node};
          arc_of_edge[next[arc.to]++] = index++;
        }
      }
      csr = {boost::edges_are_sorted, ends.begin(), ends.end(),
             static_cast<NodeId>(graph.node_count()), index};
    }

    Csr csr;
    std::vector<std::uint32_t> arc_of_edge;
  };

  const Graph& graph;
  Csr forward;
  std::vector<double> times;
  std::optional<Reversed> backward;  ///< made when it is first needed

  /// `cost` takes the index of an edge.
  template <class Cost>
  std::span<const double> run(const Csr& csr, NodeId start, Cost cost) {
    const auto weight = [&](Csr::edge_descriptor edge) {
      return cost(get(boost::edge_index, csr, edge));
    };
    boost::dijkstra_shortest_paths_no_color_map(
        csr, start,
        boost::weight_map(boost::make_function_property_map<Csr::edge_descriptor>(weight))
            .distance_map(
                boost::make_iterator_property_map(times.begin(), get(boost::vertex_index, csr)))
            .distance_inf(unlimited));
    return times;
  }
};

Paths::Paths(const Graph& graph)
    : search_(new Search{graph, to_csr(graph), std::vector<double>(graph.node_count())}) {}

Paths::~Paths() = default;

std::span<const double> Paths::times_from(NodeId source, const Payload& block) {
  const std::span<const Arc> arcs = search_->graph.arcs();
  return search_->run(search_->forward, source,
                      [&](std::uint32_t edge) { return arcs[edge].time(block); });
}

std::span<const double> Paths::times_to(NodeId destination, const Payload& block) {
  if (!search_->backward) search_->backward.emplace(search_->graph);
  const Search::Reversed& reversed = *search_->backward;
  const std::span<const Arc> arcs = search_->graph.arcs();
  return search_->run(reversed.csr, destination, [&](std::uint32_t edge) {
    return arcs[reversed.arc_of_edge[edge]].time(block);
  });
}

}  // namespace hashrace::models
