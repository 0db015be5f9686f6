// A relay network. Its links become arcs, each of which works one way and has figures of its own.
#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace hashrace::models {

using NodeId = std::uint32_t;

inline constexpr NodeId no_node = std::numeric_limits<NodeId>::max();
inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The range of a latency that is drawn for each block: uniform, or without an upper end
/// exponential. It is empty for a fixed one.
struct Jitter {
  double low = 0;
  double high = 0;

  explicit operator bool() const { return low < high; }
  bool is_uniform() const { return high < unlimited; }
  Jitter plus(double fixed) const { return *this ? Jitter{low + fixed, high + fixed} : *this; }
};

struct Latency {
  double mean = 0;
  Jitter jitter;

  static Latency uniform(double low, double high) { return {(low + high) / 2, {low, high}}; }
  static Latency exponential(double mean) { return {mean, {0, mean > 0 ? unlimited : 0}}; }
};

/// An exponential draw is cut off at this many times its mean, which takes 6 millionths off that
/// mean. The higher it is, the fewer blocks are sure to be everywhere before the next is found.
inline constexpr double exponential_cut_off = 12;

/// What the two ends of a link say to each other to pass a block on.
struct Exchange {
  double round_trips = 0.5;
  double miss = 0;  ///< the chance that the receiver needs one more, for transactions that it lacks

  /// How often a hop pays the link's latency. An announcement adds a round trip, as a miss does.
  double legs(bool announced, double missed) const {
    return 2 * (round_trips + (announced ? 1 : 0) + missed);
  }
};

struct Link {
  NodeId from = 0;
  NodeId to = 0;
  double latency = 0;                 ///< its mean
  double bandwidth = unlimited;       ///< bits a second, from `from` to `to`
  double bandwidth_back = unlimited;  ///< and the other way
  bool one_way = false;               ///< there is no other way
  bool announced = false;             ///< `to` must ask for a block that `from` has
  bool announced_back = false;
  Jitter jitter;
};

/// What makes one block slower than another.
struct Payload {
  double bytes = 0;      ///< that a hop carries, on average
  double hop_delay = 0;  ///< the τ of its finder, paid at every hop
  double missing = 0;    ///< the bytes that a miss adds
  auto operator<=>(const Payload&) const = default;
};

/// One way along a link, as seen from the end that it leaves. Its figures are a hop's means.
struct Arc {
  NodeId to = 0;
  double latency = 0;
  double seconds_per_byte = 0;

  double time(const Payload& block) const {
    return latency + block.bytes * seconds_per_byte + block.hop_delay;
  }
};

/// How the time of a hop along an arc depends on chance. Its latency is low + scale × a draw, which
/// is a unit exponential or else uniform from 0 to 1.
struct HopLaw {
  double low = 0;
  double scale = 0;
  std::array<double, 2> legs{1, 3};  ///< without a miss, and with one
  double seconds_per_byte = 0;
  bool is_exponential = false;

  /// Over all legs.
  double latency(double draw, bool missed) const {
    return (low + scale * draw) * legs[static_cast<std::size_t>(missed)];
  }
  bool operator==(const HopLaw&) const = default;
};

class Graph {
 public:
  Graph(std::size_t node_count, std::span<const Link> links, const Exchange& exchange = {});

  std::size_t node_count() const { return first_arc_.size() - 1; }
  std::size_t link_count() const { return link_count_; }

  /// Only what a block costs on this graph.
  Payload cost_of(const Payload& block) const {
    return size_counts_ ? block : Payload{.hop_delay = block.hop_delay};
  }

  /// Whether a hop's time is drawn for each block.
  bool is_random() const { return !jitters_.empty() || (exchange_.miss > 0 && exchange_.miss < 1); }
  /// For one of arcs(). The draws depend on it and on `key` alone. A miss is the receiver's, so it
  /// is the same on all arcs to one node. `must_miss` overrules that draw.
  double drawn_time(const Arc& arc, const Payload& block, std::uint64_t key,
                    bool must_miss = false) const;
  /// For one of arcs().
  HopLaw law_of(const Arc& arc) const {
    if (!is_random()) return {.low = arc.latency, .seconds_per_byte = arc.seconds_per_byte};
    const std::size_t index = index_of(arc);
    HopLaw law{mean_latency(index), 0, {legs(index, 0), legs(index, 1)}, arc.seconds_per_byte};
    if (jitters_.empty() || !jitters_[index]) return law;
    const Jitter& jitter = jitters_[index];
    law.is_exponential = !jitter.is_uniform();
    law.scale = std::max(0.0, (law.is_exponential ? law.low : jitter.high) - jitter.low);
    law.low = jitter.low;
    return law;
  }
  double miss_chance() const { return exchange_.miss; }
  /// With the bytes that a hop carries when its receiver has a miss, or has none.
  Payload with_miss(const Payload& block, bool missed) const {
    return {block.bytes + ((missed ? 1 : 0) - exchange_.miss) * block.missing, block.hop_delay};
  }
  /// No drawn time is longer than that of slowest(block) on slowest().
  Graph slowest() const;
  Payload slowest(const Payload& block) const { return with_miss(block, exchange_.miss > 0); }

  /// Grouped by the node that they leave, in order of node.
  std::span<const Arc> arcs() const { return arcs_; }
  std::uint32_t index_of(const Arc& arc) const {
    return static_cast<std::uint32_t>(&arc - arcs_.data());
  }
  std::span<const Arc> arcs_from(NodeId node) const {
    return arcs().subspan(first_arc_[node], first_arc_[node + 1] - first_arc_[node]);
  }

 private:
  double legs(std::size_t arc, double missed) const {
    return exchange_.legs(!announced_.empty() && announced_[arc], missed);
  }
  double mean_latency(std::size_t arc) const {
    return arcs_[arc].latency / legs(arc, exchange_.miss);
  }

  std::vector<std::uint32_t> first_arc_;
  std::vector<Arc> arcs_;
  std::vector<Jitter> jitters_;  ///< for each arc, if any has one
  std::vector<bool> announced_;  ///< likewise
  Exchange exchange_;
  std::size_t link_count_;
  bool size_counts_ = false;
};

}  // namespace hashrace::models
