// The series on a graph, from the delays between its miners.
#pragma once

#include <cstdint>
#include <vector>

#include "models/forks/rules.hpp"
#include "models/forks/series.hpp"

namespace hashrace::models {

/// Miners with the same node and the same blocks share a site.
struct DelayTable {
  std::vector<std::uint32_t> site_of;  ///< each miner
  std::size_t sites = 0;
  std::vector<double> seconds;  ///< entry a·sites + b: for a's block to reach b; 0 if a = b
  bool equal_blocks = true;     ///< all blocks cost the same on every link
};

std::vector<double> shares_by_site(std::span<const std::uint32_t> site_of, std::size_t sites,
                                   std::span<const double> hash_shares);

/// Up to this many sites, the second terms of one graph are summed whole.
inline constexpr std::size_t whole_sum_sites = 40;

/// Terms that may be from a sample.
struct SampledSeries {
  std::vector<StaleSeries> series;  ///< each miner's
  /// Their standard errors, and last that of their mean by hash share. Empty if they are exact.
  std::vector<StaleSeries> errors;
};

/// Each of `parts` tables takes its part of the work that one alone would be given.
SampledSeries table_series(const DelayTable& table, std::span<const double> hash_shares,
                           double block_interval, Ties ties, std::uint64_t seed = 0,
                           std::size_t parts = 1);

/// Each miner's series without its second term, which costs far more.
std::vector<StaleSeries> table_first_terms(const DelayTable& table,
                                           std::span<const double> hash_shares,
                                           double block_interval, Ties ties);

}  // namespace hashrace::models
