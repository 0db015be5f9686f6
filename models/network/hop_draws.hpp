// The random numbers behind one block's hops. Each can be had alone, in any order, and is the same
// on every CPU.
#pragma once

#include <algorithm>
#include <numbers>

#include "core/random.hpp"

namespace hashrace::models {

/// They are terms of one sequence of Wang Yi's wyrand, which starts at a place that the key picks.
class HopDraws {
 public:
  explicit HopDraws(std::uint64_t key) : start_(core::split_mix(key)) {}

  /// These two are uniform over 64 bits.
  std::uint64_t for_arc(std::uint32_t index) const { return term(index); }
  std::uint64_t for_node(std::uint32_t node) const { return term(~std::uint64_t{node}); }

 private:
  std::uint64_t term(std::uint64_t place) const {
    __extension__ using Wide = unsigned __int128;
    const std::uint64_t state = start_ + place * 0xa0761d6478bd642fU;
    const Wide product = Wide{state} * (state ^ 0xe7037ed1a0b428dbU);
    return static_cast<std::uint64_t>(product >> 64U) ^ static_cast<std::uint64_t>(product);
  }

  std::uint64_t start_;
};

/// No greater draw has a core::fraction_of() below `fraction`, which is not negative.
inline std::uint64_t last_draw_below(double fraction) {
  const auto whole = static_cast<std::int64_t>(std::min(fraction * 0x1p53, 0x1p53 - 1));
  return static_cast<std::uint64_t>(whole) << 11U | 2047U;
}

/// A number from 1 to 2 at which the logarithm is known.
struct KnownLog {
  double inverse = 0;
  double log = 0;
};

/// For the middle of each of 256 equal steps, by the series ln x = 2 artanh((x − 1) ÷ (x + 1)).
inline constexpr std::array<KnownLog, 256> known_logs = [] {
  std::array<KnownLog, 256> logs;
  for (std::size_t step = 0; step < logs.size(); ++step) {
    const double x = 1 + (static_cast<double>(step) + 0.5) / 256;
    const double ratio = (x - 1) / (x + 1);
    double sum = 0;
    for (int power = 35; power > 0; power -= 2) sum = sum * ratio * ratio + 1.0 / power;
    logs[step] = {1 / x, 2 * ratio * sum};
  }
  return logs;
}();

/// −ln(1 − fraction) to within 10⁻¹¹, and never less than `fraction`. The last bits of std::log
/// depend on the platform.
inline double unit_exponential(double fraction) {
  const auto bits = std::bit_cast<std::uint64_t>(1 - fraction);
  const int halvings = 1023 - static_cast<int>(bits >> 52U);
  const auto mantissa =
      std::bit_cast<double>(bits << 12U >> 12U | std::bit_cast<std::uint64_t>(1.0));
  const KnownLog& near = known_logs[bits >> 44U & 255U];
  const double rest = mantissa * near.inverse - 1;
  const double log_of_rest = rest + rest * rest * (rest * (1.0 / 3) - 0.5);
  return std::max(fraction, halvings * std::numbers::ln2 - near.log - log_of_rest);
}

}  // namespace hashrace::models
