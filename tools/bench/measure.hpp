// Every figure is a ratio of two things measured in the same run, in turns.
#pragma once

#include <filesystem>
#include <functional>

#include "sim/run/experiment.hpp"

namespace hashrace::bench {

/// Does some work, and returns how much.
using Work = std::function<double()>;

double seconds_of(const std::function<void()>& task);

/// The best work per second of each, over some rounds in which they take turns.
std::vector<double> best_rates(const std::vector<Work>& works, int rounds = 5);

enum class Aim { at_least, at_most };

/// Prints ours ÷ baseline beside both and beside its target.
void report(std::string_view what, double ours, double baseline, std::string_view unit, Aim aim,
            double target);

/// From reading the scenario to its verdict, on one thread.
sim::StudyResult run_scenario(const std::string& yaml, const sim::PlayOptions& options = {});

/// The blocks that a scenario's run finds.
Work blocks_of(std::string yaml);
/// Stock Boost, doing the least that a block could cost.
double bare_boost_loop();

inline constexpr std::array pool_powers{30, 29, 12, 11, 8, 5, 3, 1, 1};

/// A list of miners, of whom the largest has this strategy.
std::string nine_pools(std::string_view strategy);
/// Nine pools under longest_chain, in replications of a year of blocks.
std::string pools_scenario(int replications, double delay = 1,
                           std::string_view strategy = "honest");

/// A random graph on the regions of 2019.
struct Internet {
  int nodes = 10'000;
  std::optional<std::string> miners;  ///< by default, every node is one
  double block_interval = 600;
  int blocks = 100'000;
};
std::string internet_scenario(const Internet& internet = {});

/// Passes of Boost's Dijkstra for the first miner's block, over weights computed beforehand.
Work dijkstra_passes(const sim::RelayNetwork& network, std::uint32_t passes = 300);

void bench_engine();
void bench_questions();
void bench_network();
void bench_chains();
void bench_protocols();
void bench_cliffs();
/// HASHRACE_SEARCH_FIRST and HASHRACE_SEARCH_COUNT choose its random scenarios, by their numbers.
void bench_search();
void bench_game();
void bench_find();
void bench_hashing();
void bench_set_up();
void bench_solver();
void bench_theory();
/// These two start the programs in `folder`.
void bench_memory(const std::filesystem::path& folder);
void bench_parallel(const std::filesystem::path& folder);

}  // namespace hashrace::bench
