// What is known in advance of the ways that miners' blocks take across a graph. Threads share it,
// and it is filled in as RouteSearch asks.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "models/network/hop_clock.hpp"
#include "models/network/propagation.hpp"

namespace hashrace::models {

inline constexpr NodeId no_node = std::numeric_limits<NodeId>::max();

bool blocks_cost_alike(const Graph& graph, std::span<const Sender> senders);
bool links_cost_alike(const Graph& graph, const Payload& block);

/// The shortest paths of one block from one node.
struct PathTree {
  /// The last hop to a node.
  struct Step {
    NodeId from = no_node;
    std::uint32_t arc = 0;
  };

  std::vector<double> times;  ///< with drawn hops, the least that they can be
  std::vector<Step> steps;    ///< only with drawn hops: of the paths that are shortest on average
};

class Routes {
 public:
  /// The first two must outlive this object. No path goes through the node of a sender among the
  /// `barriers`, though one may begin or end there. Every hop takes a multiple of `tick`, which is
  /// a power of two.
  Routes(const Graph& graph, std::span<const Sender> senders, std::vector<std::size_t> barriers,
         double tick);

  std::span<const std::size_t> barriers() const { return barriers_; }
  double tick() const { return tick_; }

 private:
  friend class RouteSearch;

  /// An arc as seen from the end that it reaches, with the least that it can cost.
  struct BackArc {
    NodeId from = 0;
    std::uint32_t arc = 0;
    double latency = 0;
    double seconds_per_byte = 0;

    double time(const Payload& block) const {
      return Arc{from, latency, seconds_per_byte}.time(block);
    }
  };

  struct KeptTree {
    std::once_flag once;
    std::atomic<bool> grown = false;
    PathTree tree;
  };

  /// A start is a node with the cost of a block that leaves it. A site is a node with miners.
  struct Tables {
    std::vector<Sender> starts;
    std::vector<std::uint32_t> start_of;  ///< each sender
    std::vector<std::uint32_t> cost_of;   ///< each sender's block, among all the costs
    std::size_t costs = 0;
    std::size_t first_relayed = 0;       ///< from here, there is a start for each barrier and cost
    std::vector<std::uint32_t> site_at;  ///< each node, or no_node
    std::size_t sites = 0;
    std::vector<std::uint8_t> is_barrier;  ///< for each node
    std::vector<std::uint32_t> first_back;
    std::vector<BackArc> back;
    /// These two are empty where they would be too large.
    std::vector<std::atomic<double>> known;  ///< from each start to each site; NaN until searched
    std::vector<KeptTree> trees;             ///< for each start
  };

  Tables& tables() const;
  void list_starts() const;
  void turn_arcs_round() const;
  PathTree grow(std::uint32_t start) const;

  const Graph& graph_;
  std::span<const Sender> senders_;
  std::vector<std::size_t> barriers_;
  double tick_;
  Paths paths_;
  mutable std::once_flag once_;
  mutable Tables tables_;
};

/// The most nodes that the trees of one Routes hold together.
inline constexpr std::size_t most_tree_nodes = std::size_t{1} << 21U;

}  // namespace hashrace::models
