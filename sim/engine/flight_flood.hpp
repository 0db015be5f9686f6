// A flood of a few blocks from the times at which they were sent, for when their shortest paths
// cannot tell who has which.
#pragma once

#include "models/network/route_search.hpp"
#include "sim/engine/race.hpp"

namespace hashrace::sim {

/// A block that leaves its miner, or a deviant that passes it on.
struct Flight {
  Tip block;
  models::Trip trip;
  MinerId finder = 0;
  double held = 0;  ///< from when its origin has it
  double sent = 0;
  double none_before = 0;  ///< no later flight of Flights is held earlier than this

  void rebase(double origin) {
    held -= origin;
    sent -= origin;
    none_before -= origin;
  }
};

class FlightFlood {
 public:
  /// Is told of each node that takes a block in, in order of time. Returns whether to go on.
  using Visit = std::function<bool(models::NodeId node, const Tip& block, double time)>;

  FlightFlood(models::RouteSearch& search, bool ties_go_on)
      : search_(search), ties_go_on_(ties_go_on) {}

  /// In all of these, the flights are in order from worst to best, and include all that could stop
  /// one of them.
  void run(std::span<const Flight> flights, const Visit& visit);

  /// Ends when the block of `followed` gets no further. It leaves out nodes that are too far from
  /// that flight's origin to matter, and the order of time holds only for each node by itself.
  void follow(std::span<const Flight> flights, const Flight& followed, const Visit& visit);

  struct Taking {
    Tip block;
    double time = 0;
  };

  /// The first of the `wanted` ones to get to a miner's node. Like an A* search, it leaves out most
  /// other nodes.
  std::optional<Taking> first_at(std::span<const Flight> flights, std::span<const Flight> wanted,
                                 models::NodeId node, double until);

 private:
  /// Flights of equal work have the same level, and no block at all has level 0.
  struct Runner {
    const Flight* flight;
    models::HopClock clock;
    std::uint32_t level;
    bool is_wanted;
    double* due = nullptr;  ///< where ties go on: when its block first comes to each node
  };

  struct Node {
    std::uint32_t level = 0;
    // The highest level that is on its way here, and its first arrival.
    std::uint32_t coming = 0;
    std::uint32_t runner = 0;
    std::uint32_t awaited = 0;  ///< events here of a wanted block that could still be news
    double coming_at = 0;

    /// Whether it will have a block as good before that runner's could come.
    bool has_first(std::uint32_t its_level, std::uint32_t its_runner, double time) const {
      return (coming >= its_level) &
             ((coming_at < time) | ((coming_at == time) & (runner <= its_runner)));
    }
  };

  struct Event {
    double rank;           ///< its time, plus the least that lies ahead
    std::uint32_t runner;  ///< they are in order of block, so that this breaks a tie
    models::NodeId node;   ///< or no_node for the start of its flight

    bool operator>(const Event& other) const {
      return rank != other.rank ? rank > other.rank : runner > other.runner;
    }
  };

  void spread(const Visit& visit, bool follows);
  double ahead(models::NodeId node) const { return ahead_.empty() ? 0 : ahead_[node]; }
  void line_up(std::span<const Flight> flights, std::span<const Flight> wanted, double until);
  bool takes_in(const Runner& runner, models::NodeId node);
  template <bool ties_go_on>
  void send(std::uint32_t runner, models::NodeId from, double time);

  models::RouteSearch& search_;
  bool ties_go_on_;
  models::NodeId goal_ = models::no_node;  ///< the flood is over once a wanted block is there
  std::span<const double> ahead_;  ///< from each node to the one in question, if there is one
  double until_ = 0;
  std::vector<Runner> runners_;
  std::vector<Node> nodes_;
  std::vector<double> dues_;  ///< that the runners point into; −∞ once a block has been taken in
  std::vector<Event> heap_;
  std::size_t awaited_ = 0;          ///< at all nodes, and those blocks' starts
  std::vector<models::Hop> sifted_;  ///< scratch space of send()
};

}  // namespace hashrace::sim
