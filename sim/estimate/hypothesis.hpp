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

/// Any stale rate within a band passes. Miners' finds are tested against their hash shares too.
struct Hypothesis {
  std::string_view subject;  ///< in a sentence
  std::function<Band(MinerId)> stale_rate_of;
  Band overall_stale_rate;
  double largest_win_rate = 0;
};

struct Judgement {
  Validation validation;  ///< with a summary only if it is inconclusive
  std::optional<MinerId>
      worst;  ///< the miner with the least p, unless all stale blocks together have it
};

/// `points` is the size of the sweep that shares the significance level.
Judgement judge(const Hypothesis& hypothesis, const Race& race, const Totals& totals,
                const PointResult& result, std::size_t points);

/// Rounded up to two digits; nothing if no run could be that long.
std::optional<std::uint64_t> round_blocks(double blocks);

/// A sentence on how to run so many blocks, or that no run could.
std::string advice_on_blocks(std::optional<std::uint64_t> needed, const Race& race,
                             std::uint64_t replications);

std::string percent(double rate);

}  // namespace hashrace::sim
