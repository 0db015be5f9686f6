// The chance that an attacker with the hash share q reverses a payment. Both sides start from one
// block. It wins once the honest chain has enough blocks and its own is longer.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

namespace hashrace::models {

inline constexpr std::uint64_t most_confirmations = 100'000;
/// Up to here nothing is spared for speed.
inline constexpr std::uint64_t usual_confirmations = 10'000;

struct DoubleSpend {
  std::uint64_t confirmations = 6;  ///< the payment's own block included
  std::uint64_t head_start = 1;     ///< blocks that the attacker has mined beforehand
  /// It stops once it needs this many blocks to overtake.
  std::optional<std::uint64_t> give_up;
  /// It has always mined ahead, and adds whatever lead it has to a head start of 1.
  bool standing = false;
};

/// Exact for very many small honest miners whose blocks take `delay` block intervals, and an upper
/// bound for any with no longer delays. With no delay it is exact for all. It leaves `give_up` out,
/// and is only the bound, with a delay and over about 1,500 confirmations, or with a standing lead
/// and over usual_confirmations.
double double_spend_chance(double q, double delay, const DoubleSpend& attack);

/// What is certain of the two sides, in block intervals.
struct Contest {
  double q = 0;
  /// After each honest block that adds to the height, no other can for at least the first of these,
  /// and any would after the second.
  double shortest_delay = 0;
  double longest_delay = 0;
  double lag = 0;  ///< for so long after each of its blocks, the attacker's are lost

  /// The bounds on its chance. They are equal where it is known.
  double least(const DoubleSpend& attack) const;
  double most(const DoubleSpend& attack) const;
};

/// In block intervals; infinite if endless.
struct AttackTimes {
  std::optional<double> success;  ///< the mean of those that succeed; absent if too few do
  double attempt = 0;             ///< the mean of all
};

/// With no delay. Nothing for an attacker that gives up, at over usual_confirmations.
std::optional<AttackTimes> double_spend_times(double q, const DoubleSpend& attack);

/// The figure in Nakamoto's paper, which gives the honest blocks exactly their mean time.
double nakamoto_chance(double q, std::uint64_t confirmations);

/// The fewest for which a `chance` that falls with them is below `risk`, up to most_confirmations.
std::optional<std::uint64_t> confirmations_for(double risk,
                                               const std::function<double(std::uint64_t)>& chance);

/// The attacker's chance of each block under which those very many miners' chain grows as fast as
/// its own. It is also the hash share from which it always wins. Here and in the next, `delay` is
/// less the attacker's lag, and may be negative.
double even_share(double delay);

/// The chance of each block, above q, under which it catches up in the way that it most likely
/// would under q. Each block behind then divides its chance by this over q.
double catching_up_share(double q, double delay);

}  // namespace hashrace::models
