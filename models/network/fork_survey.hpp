// The theory of real forks on a graph, from its shortest paths.
#pragma once

#include "models/forks.hpp"
#include "models/network/propagation.hpp"

namespace hashrace::models {

/// The most sites that a DelayTable is made for.
inline constexpr std::size_t table_site_limit = 1000;

/// The greatest λD at which the theory is used. Its error was measured, not proved.
inline constexpr double longest_fork_reach = 0.2;

inline bool forks_theory_holds(double longest_delay, double block_interval) {
  return longest_delay / block_interval <= longest_fork_reach;
}

struct ForkSurvey {
  std::vector<double> stale_rates;
  std::vector<double> errors;  ///< their standard errors, if they are from a sample
  double overall_error = 0;    ///< that of their mean by hash share
  double longest_delay = 0;    ///< D, between miners with hash power
  bool equal_blocks = true;    ///< on a graph; without one, blocks never get in each other's way
  double longest_echo = 0;     ///< if hops are drawn: no mean delay there and back is longer

  void fields(auto& archive) {
    archive(stale_rates, errors, overall_error, longest_delay, equal_blocks, longest_echo);
  }
};

/// Miners that differ in their node, or in what their blocks cost on some link.
std::size_t count_sites(const Graph& graph, std::span<const Sender> senders);

DelayTable delay_table(Searches& searches, std::span<const Sender> senders);

/// Without a graph.
ForkSurvey survey_forks(std::span<const double> delays, std::span<const double> hash_shares,
                        double block_interval);

ForkSurvey survey_forks(const DelayTable& table, std::span<const double> hash_shares,
                        double block_interval);

/// From a table if that is cheap. Otherwise from the paths to and from about `sample_size` miners:
/// the largest, and others drawn by hash share.
ForkSurvey survey_forks(Searches& searches, std::span<const Sender> senders,
                        std::span<const double> hash_shares, double block_interval,
                        const Sampling& sampling);

}  // namespace hashrace::models
