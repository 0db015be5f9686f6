// A stale rate as a series in the delays, and the rate that its first two terms give.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

namespace hashrace::models {

/// s₁ and s₂, for blocks that are found once in a block interval.
struct StaleSeries {
  double first = 0;
  double second = 0;

  /// ρ, where blocks are found `speed` times as fast.
  double ratio(double speed = 1) const {
    return first > 0 ? std::max(0.0, -second * speed / first) : 0;
  }
  /// The Padé form, s₁ ÷ (1 + ρ).
  double rate(double speed = 1) const {
    return std::clamp(first * speed / (1 + ratio(speed)), 0.0, 1.0);
  }
  /// At delays that are `factor` times as long.
  StaleSeries scaled(double factor) const { return {first * factor, second * factor * factor}; }
};

/// That of the overall stale rate.
StaleSeries mean_series(std::span<const StaleSeries> series, std::span<const double> hash_shares);

/// How fast blocks are found once a difficulty rule has made up for the stale ones.
struct Adapted {
  double speed = 1;  ///< blocks found in a block interval
  double slope = 1;  ///< blocks accepted for each further one found
};

/// The speed at which `aim` blocks are accepted in a block interval. Nothing if none is enough.
/// `accepted_at` gives those blocks at a speed, and their slope.
std::optional<Adapted> speed_that_accepts(double aim, const auto& accepted_at) {
  // Accepted blocks are concave in the speed, so Newton's method climbs to the root from below.
  constexpr int most_steps = 60;
  double speed = aim;
  for (int step = 0; step < most_steps && speed > 0 && speed < 1e6; ++step) {
    const auto [accepted, slope] = accepted_at(speed);
    if (slope <= 0) break;
    const double change = (aim - accepted) / slope;
    speed += change;
    // What is left is about its square.
    if (std::abs(change) < 1e-7 * speed) return Adapted{speed, slope};
  }
  return std::nullopt;
}

/// The same where nobody lags.
std::optional<Adapted> adapted_speed(std::span<const StaleSeries> series,
                                     std::span<const double> hash_shares, double aim = 1);

}  // namespace hashrace::models
