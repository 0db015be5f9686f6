// What is known in advance of the ways that miners' blocks take across a graph. Threads share it,
// and it is filled in as RouteSearch asks.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>

#include "models/network/hop_clock.hpp"
#include "models/network/hop_table.hpp"
#include "models/network/propagation.hpp"

namespace hashrace::models {

bool blocks_cost_alike(const Graph& graph, std::span<const Sender> senders);

/// The shortest paths of one block from one node, or to one.
struct PathTree {
  std::vector<double> times;  ///< with drawn hops, the least that they can be
  /// Only from a node, with drawn hops: the last hop of each node's usual path, which is the
  /// shortest on average.
  std::vector<Hop> last_hops;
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

  struct KeptTree {
    std::once_flag once;
    std::atomic<bool> grown = false;
    PathTree tree;

    const PathTree& get(const auto& grow) {
      if (!grown.load(std::memory_order_acquire)) {
        std::call_once(once, [&] { tree = grow(); });
        grown.store(true, std::memory_order_release);
      }
      return tree;
    }
  };

  /// A start is a node with the cost of a block that leaves it. A site is a node with miners.
  struct Tables {
    std::vector<Sender> starts;
    std::vector<HopClock> clocks;         ///< of each of those, for any key
    std::vector<std::uint32_t> start_of;  ///< each sender
    std::vector<std::uint32_t> cost_of;   ///< each sender's block, among all the costs
    std::size_t costs = 0;
    Payload least_cost;             ///< no block is quicker on any hop
    std::size_t first_relayed = 0;  ///< from here, there is a start for each barrier and cost
    /// With barriers and drawn hops, those before `first_relayed` come again from here, for blocks
    /// that pass the barriers.
    std::size_t first_passing = 0;
    std::vector<std::uint32_t> site_at;  ///< each node, or no_node
    std::size_t sites = 0;
    std::vector<std::uint8_t> is_barrier;  ///< for each node
    std::optional<CompactArcs> arcs;
    std::optional<HopTable> hops;
    /// These three are empty where they would be too large.
    std::vector<std::atomic<double>> known;  ///< from each start to each site; NaN until searched
    std::vector<KeptTree> trees;             ///< for each start
    std::vector<KeptTree> trees_to_sites;    ///< of the least cost, and past the barriers
  };

  Tables& tables() const;
  void list_starts() const;
  PathTree grow_from(std::uint32_t start) const;
  PathTree grow_to(NodeId node) const;

  const Graph& graph_;
  std::span<const Sender> senders_;
  std::vector<std::size_t> barriers_;
  double tick_;
  mutable std::once_flag once_;
  mutable Tables tables_;
};

}  // namespace hashrace::models
