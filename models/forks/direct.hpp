// The series without a graph, where its sums factor. docs/model.md has the closed form.
#pragma once

#include <cstdint>
#include <vector>

#include "models/forks/curve.hpp"

namespace hashrace::models {

/// Miner i's block reaches all others after its own delay.
class DirectDelays {
 public:
  DirectDelays() = default;
  DirectDelays(std::span<const double> seconds, double block_interval, Ties ties);

  /// These two give each miner's, at hash shares that sum to 1.
  std::vector<StaleSeries> series(std::span<const double> hash_shares) const;
  std::vector<Growth> growth(std::span<const double> hash_shares) const;

  std::size_t miners() const { return level_of_.size(); }

 private:
  std::vector<double> levels_;  ///< the delays that differ, in block intervals, the longest first
  std::vector<std::uint32_t> level_of_;
  Ties ties_ = Ties::first_seen;
};

}  // namespace hashrace::models
