#pragma once

#include <bit>
#include <cstdint>

namespace hashrace::core {

/// The greatest that is no more than `value`, which is positive and normal.
inline double power_of_two_below(double value) {
  constexpr std::uint64_t exponent = std::uint64_t{0x7ff} << 52U;
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) & exponent);
}

}  // namespace hashrace::core
