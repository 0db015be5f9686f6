// Adds one number many times, with the very roundings of a loop, in time that grows with the
// logarithm of the count.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

namespace hashrace::core {

struct RepeatedSum {
  double sum = 0;
  std::uint32_t terms = 0;
};

/// Does `sum += term` until it has done so `most` times or the sum is negative.
///
/// Between two powers of two, each addition moves the sum by the same number of last places. Only
/// the first may differ, as a tie rounds to even.
inline RepeatedSum add_repeatedly(double sum, double term, std::uint32_t most) {
  constexpr std::int64_t mantissa = (std::int64_t{1} << 52U) - 1;
  std::uint32_t terms = 0;
  bool settled = false;  // the last addition began and ended between the same powers of two
  while (terms < most && sum >= 0) {
    const auto from = std::bit_cast<std::int64_t>(sum);
    sum += term;
    ++terms;
    const auto to = std::bit_cast<std::int64_t>(sum);
    if (to == from) return {sum, most};
    const bool within = (from & ~mantissa) == (to & ~mantissa);
    if (settled && within) {
      // It stops short of a power of two, below which the last place is finer.
      const std::int64_t stride = to - from;
      const std::int64_t room = stride > 0 ? ~to & mantissa : 1 - (to & mantissa);
      const auto skipped = std::clamp<std::int64_t>(room / stride, 0, most - terms);
      sum = std::bit_cast<double>(to + skipped * stride);
      terms += static_cast<std::uint32_t>(skipped);
    }
    settled = within;
  }
  return {sum, terms};
}

}  // namespace hashrace::core
