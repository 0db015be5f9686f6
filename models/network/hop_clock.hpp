// The definition of the time that a block takes on an arc in a race.
#pragma once

#include "models/network/graph.hpp"

namespace hashrace::models {

/// The nearest multiple of `tick`, which is a power of two, or 0 to leave the time as it is. Sums
/// of such times are exact in any order, up to 2⁵³ ticks.
inline double on_grid(double time, double tick) {
  const double shift = 0x1p52 * tick;
  return (time + shift) - shift;
}

class HopClock {
 public:
  /// The graph must outlive this object. The key picks the block's draws, if the graph has any.
  HopClock(const Graph& graph, const Payload& block, std::uint64_t key, double tick)
      : graph_(&graph), block_(block), draws_(key), tick_(tick), drawn_(graph.is_random()) {}

  /// For one of the graph's arcs().
  double operator()(const Arc& arc) const {
    return on_grid(drawn_ ? graph_->drawn_time(arc, block_, draws_) : arc.time(block_), tick_);
  }

 private:
  const Graph* graph_;
  Payload block_;
  HopDraws draws_;
  double tick_;
  bool drawn_;
};

}  // namespace hashrace::models
