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

/// Nine pools under longest_chain, in replications of a year of blocks.
std::string pools_scenario(int replications);
/// Mining nodes on the regions of 2019, and 100,000 blocks in all.
std::string internet_scenario(std::string_view miners = "count: 10000");

/// Passes of Boost's Dijkstra for the first miner's block, over weights computed beforehand.
Work dijkstra_passes(const sim::RelayNetwork& network, std::uint32_t passes = 300);

void bench_engine();
void bench_network();
void bench_hashing();
void bench_set_up();
void bench_solver();
/// These two start the programs in `folder`.
void bench_memory(const std::filesystem::path& folder);
void bench_parallel(const std::filesystem::path& folder);

}  // namespace hashrace::bench
