// One search for shortest paths. Its times are Dijkstra's to the last bit: a rounded sum never
// falls when a term rises, so every order of relaxing arcs ends at the same times.
#pragma once

#include <array>

#include "models/network/graph.hpp"

namespace hashrace::models {

/// Whether times are from a node, or to it.
enum class Way { from, to };

/// A graph's arcs in a third of the room, and turned round for Way::to. Most graphs have few kinds
/// of arc, so that a block's cost on each kind can be worked out beforehand. Arcs of one kind
/// also have the same HopLaw.
struct CompactArcs {
  struct Step {
    NodeId to = 0;
    std::uint32_t kind = 0;
  };

  CompactArcs(const Graph& graph, Way way);

  std::vector<std::uint32_t> first_step;  ///< of each node, and then the number of steps
  std::vector<Step> steps;
  std::span<const Arc> arcs;
  std::vector<std::uint32_t> arc_of_kind;
};

/// Nodes wait in a ring of buckets of time, and those of a bucket are scanned together, in any
/// order. A node that then improves within the bucket, or that lies beyond the ring, waits in a
/// heap instead. So whatever the costs, no node is scanned more than twice.
class Wavefront {
 public:
  /// Valid until the next call. Costs are kept from one call to the next, so `arcs` must outlive
  /// this object. Each hop is rounded to a multiple of `tick`, unless that is 0.
  std::span<const double> spread(const CompactArcs& arcs, NodeId start, const Payload& block,
                                 double tick = 0);

 private:
  enum class State : std::uint8_t { unreached, waiting, scanned };
  static constexpr unsigned ring_size = 64;

  void price(const CompactArcs& arcs, const Payload& block, double tick);
  std::uint64_t bucket_of(double time) const;
  bool advance();
  void scan_bucket();
  void scan_heap();
  void scan(NodeId node);
  void file_improved();

  const CompactArcs* arcs_ = nullptr;
  Payload block_;
  double tick_ = 0;
  std::vector<double> costs_;  ///< of that block, by kind
  double least_cost_ = 0;
  double buckets_per_second_ = 0;

  std::vector<double> times_;
  std::vector<State> states_;
  std::size_t unreached_ = 0;
  double ceiling_ = unlimited;  ///< no time is above this

  std::uint64_t bucket_ = 0;
  std::array<std::vector<NodeId>, ring_size> ring_;
  std::uint64_t occupied_ = 0;  ///< a bit for each bucket of the ring
  std::vector<std::pair<double, NodeId>> heap_;
  std::vector<NodeId> improved_;  ///< the first `improved_count_` are yet to be filed
  std::size_t improved_count_ = 0;
};

}  // namespace hashrace::models
