// What one replication counted. Resume files store these in the order of each `fields`, which
// therefore never changes: a new counter joins the named ones at the end of Tally::fields.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sim/engine/time_profile.hpp"

namespace hashrace::sim {

struct MinerCount {
  MinerId miner = 0;
  std::uint64_t found = 0;
  std::uint64_t stale = 0;

  std::uint64_t won() const { return found - stale; }
  bool operator==(const MinerCount&) const = default;
  void fields(auto& archive) { archive(miner, found, stale); }
};

/// A stretch of consecutive blocks.
struct Batch {
  std::vector<MinerCount> miners;  ///< those that found any, in order
  double seconds = 0;

  bool operator==(const Batch&) const = default;
  void fields(auto& archive) { archive(miners, seconds); }
};

/// Running totals, for the chart of convergence.
struct Checkpoint {
  std::uint64_t found = 0;
  std::uint64_t stale = 0;
  std::uint64_t watched_won = 0;

  bool operator==(const Checkpoint&) const = default;
  void fields(auto& archive) { archive(found, stale, watched_won); }
};

struct SampledBlock {
  BlockId id = 0;
  BlockId parent = 0;
  Height height = 0;
  MinerId miner = 0;
  double time = 0;
  bool won = false;

  bool operator==(const SampledBlock&) const = default;
  void fields(auto& archive) { archive(id, parent, height, miner, time, won); }
};

/// Honest blocks found during the ties that one deviant made.
struct TieCount {
  std::uint64_t found = 0;
  std::uint64_t followed = 0;  ///< those that extended the deviant's block

  bool operator==(const TieCount&) const = default;
  void fields(auto& archive) { archive(found, followed); }
};

/// One miner's part in the citations of a batch's accepted blocks.
struct UncleCount {
  MinerId miner = 0;
  std::uint64_t uncles = 0;     ///< its blocks that were cited
  double uncle_pay = 0;         ///< for those, in units of R
  std::uint64_t citations = 0;  ///< that it made

  /// For both, in units of R.
  double pay(double citation_pay) const {
    return uncle_pay + citation_pay * static_cast<double>(citations);
  }
  bool operator==(const UncleCount&) const = default;
  void fields(auto& archive) { archive(miner, uncles, uncle_pay, citations); }
};

/// Those of one miner's stale blocks in a batch that were lost to its lag.
struct LaggedCount {
  MinerId miner = 0;
  std::uint64_t count = 0;

  bool operator==(const LaggedCount&) const = default;
  void fields(auto& archive) { archive(miner, count); }
};

/// False timestamps have driven the difficulty so far that the replication has ended.
struct Breakdown {
  double time = 0;
  double difficulty = 0;  ///< over the first

  bool operator==(const Breakdown&) const = default;
  void fields(auto& archive) { archive(time, difficulty); }
};

/// A block, and one that it cites.
using Citing = std::pair<BlockId, BlockId>;

/// Counts by depth.
using Depths = std::map<std::uint64_t, std::uint64_t>;

inline std::uint64_t deepest(const Depths& depths) {
  return depths.empty() ? 0 : depths.rbegin()->first;
}

/// Counts the changes to what a replication gives. sim/run/outdated.cpp says what each affects.
inline constexpr std::uint64_t engine_revision = 7;

struct Tally {
  std::vector<Batch> batches;
  Depths reorg_depths;  ///< abandoned branches, by length
  std::uint64_t hashes = 0;
  bool forced = false;                  ///< the settling limit was reached
  std::vector<TieCount> ties;           ///< for each deviant
  Batch first_period;                   ///< with retargeting: until the difficulty first changed
  std::vector<Checkpoint> checkpoints;  ///< these two only where a miner is watched
  std::vector<SampledBlock> fork;
  std::optional<Depths> fork_depths;  ///< abandoned forks, by their longest branch
  /// With deviants: the same, by the longest branch that an honest miner had adopted.
  std::optional<Depths> adopted_depths;
  /// With moving power: each miner's hashes while blocks were counted, over the first difficulty.
  std::vector<double> work;
  std::optional<TimeProfile> profile;
  std::vector<std::vector<UncleCount>> uncles;  ///< with uncles: for each batch
  std::vector<Citing> fork_citations;           ///< by the blocks of `fork`
  /// Where the race asks for them: `fork_depths` and `adopted_depths`, by the batch of a fork's
  /// first block.
  std::vector<Depths> batch_forks;
  std::vector<Depths> batch_adopted;
  bool first_period_in_warmup = false;  ///< it is counted all the same, and is no part of `batches`
  /// Where the network is drawn: each miner's stale rate by the theory on this draw over its mean
  /// on all, and last the overall one's.
  std::vector<double> exposures;
  std::vector<std::vector<LaggedCount>> lagged;  ///< with lags: for each batch, in order of miner
  std::optional<Breakdown> breakdown;            ///< and then it has no counts
  /// Those of observers and of the analyses' own races, each packed under a name.
  std::map<std::string, std::string> counters;
  std::uint64_t revision = 0;  ///< of the engine that played it

  bool operator==(const Tally&) const = default;
  void fields(auto& archive) {
    archive(batches, reorg_depths, hashes, forced, ties, first_period, checkpoints, fork);
    archive.named({{"revision", revision},
                   {"fork_depths", fork_depths},
                   {"adopted_depths", adopted_depths},
                   {"work", work},
                   {"course", profile},
                   {"uncles", uncles},
                   {"fork_citations", fork_citations},
                   {"batch_forks", batch_forks},
                   {"batch_adopted", batch_adopted},
                   {"first_period_in_warmup", first_period_in_warmup},
                   {"exposures", exposures},
                   {"lagged", lagged},
                   {"breakdown", breakdown}},
                  counters);
  }
};

}  // namespace hashrace::sim
