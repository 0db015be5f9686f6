#include "models/network/paths.hpp"

// clang-format off: disjoint_sets.hpp needs this header before it, and does not include it
#include <boost/property_map/property_map.hpp>
#include <boost/pending/disjoint_sets.hpp>
// clang-format on

#include <algorithm>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>
#include <mutex>
#include <optional>

#include "models/network/wavefront.hpp"

namespace hashrace::models {
namespace {

using Csr =
    boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                       boost::no_property, NodeId, std::uint32_t>;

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

struct Paths::Shared {
  explicit Shared(const Graph& of) : graph(of) {}

  /// Each way is laid out when it is first needed.
  const CompactArcs& arcs(Way way) {
    const std::lock_guard lock(mutex);
    std::optional<CompactArcs>& laid_out = way == Way::from ? forward : backward;
    if (!laid_out) laid_out.emplace(graph, way);
    return *laid_out;
  }

  const Graph& graph;
  std::mutex mutex;
  std::optional<CompactArcs> forward;
  std::optional<CompactArcs> backward;
};

Paths::Paths(const Graph& graph)
    : shared_(std::make_shared<Shared>(graph)), wavefront_(std::make_unique<Wavefront>()) {}

Paths::Paths(const Paths& other)
    : shared_(other.shared_), wavefront_(std::make_unique<Wavefront>()) {}

Paths::~Paths() = default;

std::span<const double> Paths::times_from(NodeId source, const Payload& block) {
  return wavefront_->spread(shared_->arcs(Way::from), source, block);
}

std::span<const double> Paths::times_to(NodeId destination, const Payload& block) {
  return wavefront_->spread(shared_->arcs(Way::to), destination, block);
}

}  // namespace hashrace::models
