// Dogecoin's DigiShield: each block corrects an eighth of the error in its own interval, in whole
// seconds and within limits.
#include <cmath>
#include <numbers>
#include <utility>

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::dogecoin {

constexpr double damping = 8;
constexpr double memory = 2 * damping;

/// All three are in whole steps of a timestamp.
double modulated(double interval, double target) {
  return std::clamp(target + std::trunc((interval - target) / damping), 0.75 * target,
                    1.5 * target);
}

/// The mean logarithm of the factor on the target, where an interval has this mean.
double mean_change(double mean, double target) {
  double sum = 0;
  double left = 1;
  const double survival = std::exp(-1 / mean);
  // Rounding both ends down leaves an interval of 0 with about half the chance of the next.
  double beyond = mean * (1 - survival);
  for (int interval = 0; interval < 5 * target + damping; ++interval, beyond *= survival)
    sum += (std::exchange(left, beyond) - beyond) * std::log(modulated(interval, target) / target);
  return sum + left * std::log(1.5);
}

/// In the long run the factors cancel. The difficulty is taken to be log-normal, and three levels
/// of it stand for all. Rounding matters little beyond a few hundred steps.
double pace_of(const Start& start) {
  const double target = std::min(start.block_interval / start.step, 600.0);
  const double far = std::exp(std::numbers::sqrt3 / std::sqrt(memory));
  double median = 1;
  for (int round = 0; round < 6; ++round) {
    const auto at = [&](double level) { return mean_change(level * median * target, target); };
    median *= std::exp(-damping * (at(1 / far) + 4 * at(1) + at(far)) / 6);
  }
  return median * std::exp(0.5 / memory);
}

Retarget set_up(const ParameterValues& /*values*/, const Start& start) {
  return {.window = 2,
          .next_bits =
              [step = start.step, target = start.block_interval / start.step](
                  std::span<const Ancestor> last, std::uint32_t bits) {
                const double interval = std::floor(last.back().timestamp / step) -
                                        std::floor(last.front().timestamp / step);
                return core::retarget_seconds(bits, modulated(interval, target), target);
              },
          .memory = memory,
          .pace = pace_of(start)};
}

extern const DifficultyRule rule{"dogecoin", {}, set_up};

}  // namespace hashrace::sim::dogecoin
