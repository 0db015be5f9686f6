// What a study found. docs/results.md defines each field.
#pragma once

#include "core/statistics.hpp"
#include "sim/prepare/presolve.hpp"

namespace hashrace::sim {

/// Absent where nothing was observed.
using Measured = std::optional<core::Estimate>;

struct Analytic {
  double win_rate = 0;
  double stale_rate = 0;
  double share = 0;
  double utility = 0;
  double revenue_per_hour = 0;
  std::optional<double> first_order_stale_rate;
  std::optional<double> selfish_share;
};

struct Simulated {
  std::uint64_t found = 0;
  std::uint64_t won = 0;
  Measured win_rate;
  Measured stale_rate;
  Measured share;
  Measured utility;
  Measured revenue_per_hour;
  Measured revenue_per_hour_before_retarget;
  Measured revenue_per_hour_after_retarget;
  Measured gamma;
};

struct MinerResult {
  std::string name;
  std::uint64_t transactions = 0;
  double delay = 0;
  double hash_share = 0;
  std::optional<double> demand;
  std::optional<double> price;
  std::string node;
  std::string region;
  const Strategy* strategy = strategies().front();
  Analytic analytic;
  std::optional<Simulated> simulated;

  bool deviant() const { return is_deviant(strategy); }
};

struct MarketResult {
  double profit = 0;
  double total_demand = 0;
  double mean_price = 0;
  double max_regret = 0;
  std::optional<Ascent> ascent;
};

struct NetworkResult {
  std::size_t nodes = 0;
  std::size_t links = 0;
  bool sampled = false;
  std::vector<double> percentiles;  ///< of the propagation time, from 0 to 100
};

enum class Verdict { agrees, inconclusive, differs };  // from best to worst

inline std::string_view name_of(Verdict verdict) {
  constexpr std::array<std::string_view, 3> names{"agrees", "inconclusive", "differs"};
  return names.at(static_cast<std::size_t>(verdict));
}

struct Validation {
  Verdict verdict = Verdict::inconclusive;
  double p_value = 1;  ///< adjusted for the whole family of tests
  std::optional<std::uint64_t> blocks_needed;
  std::string summary;
};

enum class Stop { replications, precision, max_replications };

struct RunResult {
  std::uint64_t replications = 0;
  Stop stopped_by = Stop::replications;
  std::uint64_t found = 0;
  std::uint64_t won = 0;
  Measured stale_rate;
  Measured block_interval;
  std::map<std::uint64_t, std::uint64_t> reorg_depths;
  std::optional<std::uint64_t> hashes;
  std::vector<Checkpoint> checkpoints;  ///< these two only outside sweeps
  std::vector<SampledBlock> fork;
  Validation validation;
};

struct PointResult {
  std::vector<MinerResult> miners;
  MinerId largest_miner = 0;
  double stale_rate = 0;  ///< overall, by the formula
  std::optional<double> first_order_stale_rate;
  std::optional<MarketResult> market;
  std::optional<NetworkResult> network;
  std::optional<RunResult> run;
  std::vector<std::string> notes;
};

struct StudyResult {
  std::vector<PointResult> points;
  std::optional<Validation> validation;  ///< over all points, if they were run
};

}  // namespace hashrace::sim
