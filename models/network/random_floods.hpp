// Where hops are drawn, a block takes whichever path is quickest for it, and so arrives sooner than
// the mean hops say. A seeded sample of uncontested floods measures by how much.
#pragma once

#include "models/network/propagation.hpp"

namespace hashrace::models {

struct FloodSample {
  std::size_t floods = 0;
  double delay = 0;  ///< the mean time from one miner to another, both weighted by hash share
  double delay_error = 0;
  std::vector<double> percentiles;  ///< as from spread_percentiles()
};

FloodSample sample_floods(const Graph& graph, std::span<const Sender> senders,
                          std::span<const double> hash_shares, std::uint64_t seed,
                          const OnSearch& on_search);

}  // namespace hashrace::models
