// Follows one block from node to node, and asks at each whether a rival has got there first. Most
// withheld blocks that go stale get only a hop or two, so that is far less work than a flood.
#pragma once

#include "sim/engine/flight_flood.hpp"

namespace hashrace::sim {

/// It is for the rule that a node keeps the first of equal blocks, and passes on no others.
class Wave {
 public:
  explicit Wave(models::RouteSearch& search) : search_(search) {}

  /// Whether the block gets to one of these nodes, which are in order, by that time. `flights` are
  /// its own and all that could stop it. It is empty where only a flood can tell, or would be
  /// quicker.
  std::optional<bool> gets_to_any(std::span<const Flight> flights, const Tip& block,
                                  std::span<const models::NodeId> nodes, double time);

 private:
  std::optional<bool> spread(std::span<const models::NodeId> nodes, double time);
  void send(const models::HopClock& clock, models::NodeId from, double time);
  std::optional<bool> is_beaten(models::NodeId node, double time);
  bool may_be_stopped(const Flight& flight, models::NodeId node, double arrival);

  models::RouteSearch& search_;
  std::span<const Flight> flights_;
  Tip block_;
  core::EventQueue<models::NodeId> arrivals_;
  std::vector<bool> is_decided_;
  std::vector<models::Stop> stops_;  ///< of the rival in question
};

}  // namespace hashrace::sim
