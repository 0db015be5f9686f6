// Shortest paths and connectivity.
#pragma once

#include <memory>

#include "models/network/graph.hpp"

namespace hashrace::models {

class Wavefront;

/// A label for each node, equal for nodes that can each reach the other.
std::vector<NodeId> components(std::size_t node_count, std::span<const Link> links);

/// Times for an uncontested block to cross a graph, which must outlive this object. Each result
/// has a time for every node, `unlimited` if there is no path, and is valid until the next call.
class Paths {
 public:
  explicit Paths(const Graph& graph);
  /// A copy is for another thread. It shares what takes most of the memory.
  Paths(const Paths& other);
  Paths& operator=(const Paths&) = delete;
  ~Paths();

  std::span<const double> times_from(NodeId source, const Payload& block);
  std::span<const double> times_to(NodeId destination, const Payload& block);

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
  std::unique_ptr<Wavefront> wavefront_;
};

}  // namespace hashrace::models
