// Graphs as GraphML, DOT, an edge list or a matrix give them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "models/network/graph.hpp"
#include "sim/input/text.hpp"

namespace hashrace::sim {

struct Coordinates {
  double latitude = 0;  ///< degrees
  double longitude = 0;
};

struct FileNode {
  std::string id;     ///< distinct
  std::string label;  ///< may be empty or repeated
  std::string name;   ///< the label that yEd draws, or igraph's `name`; likewise
  std::string region;
  std::optional<Coordinates> coordinates;
  std::size_t line = 0;
};

/// What a file says of a link.
enum class Direction : std::uint8_t { unstated, directed, undirected };

struct FileLink {
  std::uint32_t from = 0;  ///< index into the nodes
  std::uint32_t to = 0;
  std::optional<double> latency;    ///< seconds, not negative; the mean, with jitter
  std::optional<double> bandwidth;  ///< bits a second, positive, perhaps infinite
  std::size_t line = 0;
  Direction direction = Direction::unstated;
  models::Jitter jitter;
};

/// Nodes and links are in file order. Links may be parallel or loops.
struct GraphFile {
  Location origin;
  std::vector<FileNode> nodes;
  std::vector<FileLink> links;
};

/// Finds a graph's nodes by id. Ids of one appearance() are one node, with a note.
class NodeIndex {
 public:
  NodeIndex(std::vector<FileNode>& nodes, Diagnostics& diagnostics)
      : nodes_(nodes), diagnostics_(diagnostics) {}

  std::optional<std::uint32_t> find(const std::string& id, const Location& where);
  std::uint32_t find_or_add(const std::string& id, const Location& where);

 private:
  std::vector<FileNode>& nodes_;
  Diagnostics& diagnostics_;
  std::unordered_map<std::string, std::uint32_t> indices_;
  bool merged_ = false;
};

/// Reads the format that the file's extension names, or else the one that its content shows.
/// Faults that reading can go on from are left in `diagnostics`; others throw. With
/// `round_trip_times` either way, figures that are named as such are latencies; if true, all
/// latencies are halved.
GraphFile read_graph_file(const Text& text, Diagnostics& diagnostics,
                          std::optional<bool> round_trip_times = {});

}  // namespace hashrace::sim
