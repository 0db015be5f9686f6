// The time from one miner to another on a graph, where all blocks cost the same on each link.
#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <optional>

#include "models/network/propagation.hpp"

namespace hashrace::models {

bool blocks_cost_alike(const Graph& graph, std::span<const Sender> senders);
bool links_cost_alike(const Graph& graph, const Payload& block);

/// Threads share this. It is built when first searched, and remembers answers if miners are few.
class Routes {
 public:
  static constexpr std::size_t most_remembered = 1024;  ///< nodes with miners

  /// Both must outlive this object. No path goes through the node of the sender `barrier`.
  Routes(const Graph& graph, std::span<const Sender> senders, std::optional<std::size_t> barrier);

  /// One thread's search, from both ends at once.
  class Search {
   public:
    explicit Search(const Routes& routes) : routes_(routes) {}

    /// Between two senders. If there is no path within `limit`, it is some greater time.
    double time(std::size_t from, std::size_t to, double limit = unlimited);

   private:
    struct Side {
      std::vector<double> times;
      std::vector<NodeId> touched;
      std::vector<std::pair<double, NodeId>> heap;

      void start(NodeId node, std::size_t node_count);
      void reach(NodeId node, double time);
      double frontier() const { return heap.empty() ? unlimited : heap.front().first; }
    };

    double meet(NodeId from, NodeId to, double limit);

    const Routes& routes_;
    std::array<Side, 2> sides_;
    bool built_ = false;
  };

 private:
  struct Hops {
    std::vector<std::uint32_t> first;  ///< of each node
    std::vector<NodeId> to;
    std::vector<double> time;
  };

  struct Tables {
    std::array<Hops, 2> ways;            ///< forward and back
    std::vector<std::uint32_t> site_of;  ///< each sender; those on one node share it
    std::size_t sites = 0;
    std::vector<std::atomic<double>> known;  ///< for each pair of sites; NaN until searched
  };

  void build() const;

  const Graph& graph_;
  std::span<const Sender> senders_;
  NodeId barrier_;
  mutable std::once_flag once_;
  mutable Tables tables_;
};

}  // namespace hashrace::models
