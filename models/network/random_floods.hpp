// Where hops are drawn, a block takes whichever path is quickest for it, and so arrives sooner than
// the mean hops say. A seeded sample of uncontested floods measures by how much.
#pragma once

#include "models/network/fork_survey.hpp"

namespace hashrace::models {

struct FloodSample {
  std::size_t floods = 0;
  double delay = 0;  ///< the mean time from one miner to another, both weighted by hash share
  double delay_error = 0;
  double mean_square = 0;  ///< of the same times
  Spread spread;
};

FloodSample sample_floods(const Graph& graph, std::span<const Sender> senders,
                          std::span<const double> hash_shares, const Sampling& sampling,
                          const OnSearch& on_search);

/// Corrects a survey of the mean hops by a sample of the drawn ones.
void allow_for_draws(ForkSurvey& forks, const FloodSample& sample,
                     std::span<const double> hash_shares, double block_interval);

}  // namespace hashrace::models
