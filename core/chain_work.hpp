// An exact amount of proof of work, in expected hashes. 128 bits hold any run's total.
#pragma once

#include <algorithm>
#include <cstdint>

namespace hashrace::core {

struct ChainWork {
  std::uint64_t high = 0;
  std::uint64_t low = 0;

  bool operator==(const ChainWork&) const = default;
  bool operator<(const ChainWork& other) const {
    return high < other.high + (low < other.low ? 1 : 0);
  }

  ChainWork operator+(const ChainWork& other) const {
    const std::uint64_t sum = low + other.low;
    return {high + other.high + (sum < low ? 1 : 0), sum};
  }

  /// Modulo 2^128, so that work can be counted back from 0.
  ChainWork operator-(const ChainWork& other) const {
    return {high - other.high - (low < other.low ? 1 : 0), low - other.low};
  }

  ChainWork times(std::uint64_t count) const {
    constexpr std::uint64_t half = 0xffffffff;
    const auto shifted = [](std::uint64_t value) { return ChainWork{value >> 32U, value << 32U}; };
    return ChainWork{high * count + (low >> 32U) * (count >> 32U), (low & half) * (count & half)} +
           shifted((low >> 32U) * (count & half)) + shifted((low & half) * (count >> 32U));
  }

  /// This less `other`, rounded only after the subtraction: the sign is always right.
  double beyond(const ChainWork& other) const {
    const auto& [less, more] = std::minmax(*this, other);
    const ChainWork gap = more - less;
    const double size = static_cast<double>(gap.high) * 0x1p64 + static_cast<double>(gap.low);
    return *this < other ? -size : size;
  }
};

}  // namespace hashrace::core
