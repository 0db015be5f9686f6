// How a miner's block travels at another size.
#pragma once

#include "models/network/paths.hpp"
#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

class Resizer {
 public:
  /// The plan must outlive this object.
  explicit Resizer(const Plan& plan);

  /// Of the delays d_ij from a miner to the others, at the plan's hash shares.
  struct Spread {
    double mean = 0;      ///< the paper's τ_i
    double weighted = 0;  ///< Σ_j α_j·d_ij
    double longest = 0;   ///< to a miner with hash power
  };

  Spread spread(MinerId miner, double transactions);

  /// As in Race.
  double reach(MinerId miner, double transactions);

 private:
  models::Payload block(MinerId miner, double transactions) const;

  const Plan& plan_;
  std::optional<models::Paths> paths_;
  std::optional<models::Graph> slowest_;  ///< these two where hops are drawn
  std::optional<models::Paths> slowest_paths_;
};

/// The roster's graph, with blocks of these sizes for its miners.
std::shared_ptr<const RelayNetwork> resized_network(const Scenario& scenario, const Roster& roster,
                                                    std::span<const double> transactions);

std::vector<double> sizes_of(const Roster& roster);

void resize_blocks(const Scenario& scenario, Roster& roster, std::span<const double> transactions);

}  // namespace hashrace::sim
