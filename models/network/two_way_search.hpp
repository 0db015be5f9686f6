// A search for one shortest path, from both of its ends at once.
//
// Dijkstra's search spends most of its time on branches that the CPU cannot predict. This one keeps
// no heap. In each round, one side takes the most promising of its waiting nodes, times their hops,
// and then follows those that gain. A node that improves after it was taken waits again, so the
// result is exact whichever nodes a round takes.
#pragma once

#include "models/network/hop_clock.hpp"
#include "models/network/hop_table.hpp"

namespace hashrace::models {

/// A node of a path.
struct Stop {
  NodeId node = 0;
  double left = 0;  ///< the time from it to the path's end
};

class TwoWaySearch {
 public:
  struct Question {
    NodeId start = 0;
    /// A path may finish at any of these, and that stop's `left` is then added to its time.
    std::span<const Stop> ends;
    double below = unlimited;    ///< only times less than this are of interest
    double enough = -unlimited;  ///< and any that is no more than this will do
    /// Lower bounds on each node's time from the start and to the end, if there are any. They must
    /// be the shortest times over hops that are no slower than the real ones.
    std::span<const double> from_start;
    std::span<const double> to_end;
    /// In place of those: a lower bound on every hop. Where all nodes are linked, it says more.
    double least_hop = 0;
    /// No path goes through a node that has one of these marks.
    std::uint8_t barring = 0;
  };

  /// Both must outlive this object. Each node has a set of bits in `marks`.
  TwoWaySearch(const HopTable& table, std::span<const std::uint8_t> marks);

  /// The shortest time, or `unlimited` if there is none of interest.
  double run(const HopClock& clock, const Question& question);

  /// The nodes between the ends of the path that the last run found, in no particular order.
  void list_stops(std::vector<Stop>& stops) const;

  /// How often all runs so far have reached a node.
  std::size_t work() const { return work_; }

 private:
  static constexpr std::uint32_t no_visit = ~std::uint32_t{0};

  /// The search has reached a node sooner than before.
  struct Visit {
    double time = 0;
    NodeId node = 0;
    std::uint32_t previous = no_visit;
  };

  /// A visit's rank is its time, plus half of the least time that lies ahead of its node, less half
  /// of the least that lies behind. It never falls along a path, and a node's ranks on the two
  /// sides add up to the time of the path through it.
  struct Waiting {
    double rank = 0;
    std::uint32_t visit = 0;
  };

  /// The arrays are filled without a branch, by writing past the count and then raising it or not.
  struct Side {
    Way way = Way::from;
    std::vector<double> times;  ///< of each node
    std::vector<Visit> visits;
    std::uint32_t visit_count = 0;
    std::vector<Waiting> waiting;
    std::uint32_t waiting_count = 0;
    double frontier = unlimited;     ///< the lowest rank that waits
    const double* ahead = nullptr;   ///< the least time between each node and the other side's end
    const double* behind = nullptr;  ///< and this side's

    double rank(NodeId node, double time) const { return time + (ahead[node] - behind[node]) / 2; }
    void restart(const double* least_ahead, const double* least_behind);
    void begin_at(NodeId node, double time);
    void make_room(std::size_t more);
    const Visit& last_visit_to(NodeId node) const;
  };

  void play_round(Side& side, const Side& other, const HopClock& clock);
  std::span<const std::uint32_t> take_batch(Side& side, double useless);
  template <bool draws, bool asks_receivers>
  std::span<const Visit> time_hops(const Side& side, std::span<const std::uint32_t> batch,
                                   double beyond, HopClock clock);
  std::span<const Hop> sift(const Side& side, const Visit& visit, double beyond, HopClock clock);
  void follow(Side& side, const Side& other, std::span<const Visit> candidates);

  const HopTable& table_;
  std::span<const std::uint8_t> marks_;
  bool is_dense_;
  std::uint8_t barring_ = 0;
  double least_hop_ = 0;
  std::vector<double> zeros_;  ///< in place of lower bounds that a question lacks
  Side forward_{.way = Way::from};
  Side back_{.way = Way::to};
  double step_ = 0;           ///< a round takes the ranks within this of the frontier
  double bound_ = unlimited;  ///< the best time so far, or else the question's `below`
  NodeId meeting_ = no_node;  ///< a node of that path which both sides have reached
  std::vector<std::uint32_t> batch_;
  std::vector<Hop> sifted_;
  std::vector<Visit> candidates_;
  std::size_t work_ = 0;
};

}  // namespace hashrace::models
