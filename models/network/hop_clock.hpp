// The definition of the time that a block takes on an arc in a race.
#pragma once

#include "models/network/graph.hpp"
#include "models/network/hop_draws.hpp"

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
      : graph_(&graph),
        draws_(key),
        tick_(tick),
        hop_delay_(block.hop_delay),
        bytes_{block.bytes, block.bytes},
        drawn_(graph.is_random()) {
    if (!drawn_) return;
    misses_below_ = static_cast<std::uint64_t>(graph.miss_chance() * static_cast<double>(always));
    bytes_ = {graph.with_miss(block, false).bytes, graph.with_miss(block, true).bytes};
  }

  /// For a block of the same cost.
  HopClock with_key(std::uint64_t key) const {
    HopClock clock = *this;
    clock.draws_ = HopDraws(key);
    return clock;
  }

  /// For one of the graph's arcs().
  double operator()(const Arc& arc) const {
    if (!drawn_) return on_grid(arc.time({bytes_[0], hop_delay_}), tick_);
    return time(graph_->law_of(arc), draw(graph_->index_of(arc)), misses(arc.to));
  }

  /// The same in parts, for callers that keep the laws of arcs at hand.
  std::uint64_t draw(std::uint32_t arc) const { return draws_.for_arc(arc); }
  bool may_miss() const { return misses_below_ > 0; }
  bool misses(NodeId receiver) const {
    return may_miss() && draws_.for_node(receiver) / 2 < misses_below_;
  }
  double time(const HopLaw& law, std::uint64_t draw, bool missed) const {
    const double fraction = core::fraction_of(draw);
    if (!law.is_exponential) return time_at(law, fraction, missed);
    return time_at(law, std::min(unit_exponential(fraction), exponential_cut_off), missed);
  }

  /// No more than time(), and close to it for a quick hop. It takes no logarithm.
  double time_at_least(const HopLaw& law, std::uint64_t draw, bool missed) const {
    return time_at(law, core::fraction_of(draw), missed);
  }
  /// Whatever the key.
  double least_time(const HopLaw& law) const { return time_at(law, 0, misses_below_ == always); }
  double tick() const { return tick_; }

 private:
  static constexpr std::uint64_t always = std::uint64_t{1} << 63U;

  double time_at(const HopLaw& law, double draw, bool missed) const {
    const Arc drawn{0, law.latency(draw, missed), law.seconds_per_byte};
    return on_grid(drawn.time({bytes_[static_cast<std::size_t>(missed)], hop_delay_}), tick_);
  }

  const Graph* graph_;
  HopDraws draws_;
  double tick_;
  double hop_delay_;
  std::array<double, 2> bytes_;     ///< without a miss, and with one
  std::uint64_t misses_below_ = 0;  ///< the chance of a miss, times `always`
  bool drawn_;
};

}  // namespace hashrace::models
