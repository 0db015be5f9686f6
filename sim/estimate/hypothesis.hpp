// The test that the paper's formula and every theory go through.
#pragma once

#include "sim/estimate/summary.hpp"

namespace hashrace::sim {

/// A rate is known once its interval is within this much of itself.
inline constexpr double known_within = 0.1;

/// A test that passes values this many times apart could not tell a large error, so it never ends
/// in `agrees`.
inline constexpr double widest_band = 4;

inline bool is_too_wide(double low, double high) { return high > widest_band * low; }

/// Any proportion within the band passes.
struct Claim {
  core::RatioSums seen;
  Band allowed;
};

struct Hypothesis {
  std::string_view subject;  ///< in a sentence
  /// Usually on the miner's stale blocks. Nothing for one that is not tested.
  std::function<std::optional<Claim>(MinerId)> claim_on;
  /// On the stale blocks of all miners, since many small ones could hide a large error.
  std::optional<Claim> pooled;
  std::string_view pooled_title = "the overall stale rate";
  MinerId largest = 0;  ///< of those tested
  double largest_win_rate = 0;
  bool tests_finds = true;  ///< against the miners' hash shares
};

struct Judgement {
  Validation validation;         ///< with a summary only if it is inconclusive
  std::optional<MinerId> worst;  ///< the miner with the least p, unless the pooled claim has it
  std::vector<MinerId> rejected;
  bool by_finds = false;  ///< the count of its finds speaks against `worst`, and not the claim
};

/// `points` is the number of such tests that share the significance level.
Judgement judge(const Hypothesis& hypothesis, const Race& race, const Totals& totals,
                std::size_t points);

/// Why a judgement that is `by_finds` differs.
std::string describe_finds(const Totals& totals, const PointResult& result, MinerId miner);

/// Orders verdicts from best to worst: among equals, by the blocks needed and then by p.
inline auto severity(const Validation& each) {
  return std::tuple(each.verdict, each.blocks_needed, -each.p_value);
}

/// Rounded up to two digits; nothing if no run could be that long.
std::optional<std::uint64_t> round_blocks(double blocks);

/// A sentence on how to run so many blocks, or that no run could.
std::string advice_on_blocks(std::optional<std::uint64_t> needed, const Race& race,
                             std::uint64_t replications);

std::string percent(double rate);

}  // namespace hashrace::sim
