// Graphs as GraphML, DOT, an edge list or a matrix give them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "models/network/graph.hpp"
#include "sim/input/table_options.hpp"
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

/// The columns or attributes that give these, where their names are not the usual ones.
struct GraphColumns {
  std::optional<std::string> from;
  std::optional<std::string> to;
  std::optional<std::string> latency;
  std::optional<std::string> bandwidth;

  auto operator<=>(const GraphColumns&) const = default;
};

/// What a scenario says of its graph file. Each member is the key of that name.
struct GraphOptions {
  TableOptions table{.section = "network.topology"};
  GraphColumns columns;
  std::optional<std::string> latency_unit;
  std::optional<std::string> bandwidth_unit;
  std::optional<bool> round_trip_times;
  std::optional<bool> zero_is_link;
  std::optional<bool> square;

  auto operator<=>(const GraphOptions&) const = default;
};

/// Reads the format that the file's extension names, or else the one that its content shows.
/// Faults that reading can go on from are left in `diagnostics`; others throw.
GraphFile read_graph_file(const Text& text, Diagnostics& diagnostics,
                          const GraphOptions& options = {});

}  // namespace hashrace::sim
