// The theory of real forks on a network, from its shortest paths.
#pragma once

#include "models/forks/prediction.hpp"
#include "models/network/propagation.hpp"

namespace hashrace::models {

/// The most sites that a DelayTable is made for.
inline constexpr std::size_t table_site_limit = 1000;

/// What decides how much of the theory holds.
struct ForkRange {
  double reach = 0;  ///< λD, between miners with hash power
  /// Or as good as equal: without a graph, or where a table's ties are even, no rival stops a
  /// block.
  bool equal_blocks = true;
  bool drawn_hops = false;  ///< then the reach allows for slow draws

  /// Otherwise it gives the overall rate alone, and only its first order is certain.
  bool covers_miners() const { return equal_blocks && !drawn_hops; }
  double limit() const { return covers_miners() ? longest_fork_reach : first_order_reach; }
  bool is_within(double most) const { return reach <= most * (1 + 1e-9); }
  bool holds() const { return is_within(limit()); }

  void fields(auto& archive) { archive(reach, equal_blocks, drawn_hops); }
};

struct ForkSurvey {
  SampledSeries terms;
  ForkRange range;
};

/// Miners that differ in their node, or in what their blocks cost on some link.
std::size_t count_sites(const Graph& graph, std::span<const Sender> senders);

DelayTable delay_table(Searches& searches, std::span<const Sender> senders);

/// Without a graph.
ForkSurvey survey_forks(std::span<const double> delays, std::span<const double> hash_shares,
                        double block_interval, Ties ties);

ForkSurvey survey_forks(const DelayTable& table, std::span<const double> hash_shares,
                        double block_interval, Ties ties, const Sampling& sampling);

/// From a table if that is cheap. Otherwise from the paths to and from about `sample_size` miners:
/// the largest, and others drawn by hash share.
ForkSurvey survey_forks(Searches& searches, std::span<const Sender> senders,
                        std::span<const double> hash_shares, double block_interval, Ties ties,
                        const Sampling& sampling);

}  // namespace hashrace::models
