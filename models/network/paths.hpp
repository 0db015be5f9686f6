// Shortest paths and connectivity, by Boost.Graph.
#pragma once

#include <memory>

#include "models/network/graph.hpp"

namespace hashrace::models {

/// A label for each node, equal for nodes that can each reach the other.
std::vector<NodeId> components(std::size_t node_count, std::span<const Link> links);

/// Times for an uncontested block to cross a graph, which must outlive this object. Each result
/// has a time for every node, `unlimited` if there is no path, and is valid until the next call.
class Paths {
 public:
  explicit Paths(const Graph& graph);
  ~Paths();

  std::span<const double> times_from(NodeId source, const Payload& block);
  std::span<const double> times_to(NodeId destination, const Payload& block);

 private:
  struct Search;
  std::unique_ptr<Search> search_;
};

}  // namespace hashrace::models
