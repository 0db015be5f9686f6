// An exact amount of proof of work, in expected hashes. 128 bits hold any run's total.
#pragma once

#include <compare>
#include <cstdint>

namespace hashrace::core {

struct ChainWork {
  std::uint64_t high = 0;
  std::uint64_t low = 0;

  auto operator<=>(const ChainWork&) const = default;

  ChainWork operator+(const ChainWork& other) const {
    const std::uint64_t sum = low + other.low;
    return {high + other.high + (sum < low ? 1 : 0), sum};
  }

  ChainWork times(std::uint32_t count) const {
    const std::uint64_t middle = (low >> 32U) * count;
    return ChainWork{high * count + (middle >> 32U), middle << 32U} +
           ChainWork{0, (low & 0xffffffffU) * count};
  }

  /// This less `other`, rounded only after the subtraction: the sign is always right.
  double beyond(const ChainWork& other) const {
    if (*this < other) return -other.beyond(*this);
    const std::uint64_t borrow = low < other.low ? 1 : 0;
    return static_cast<double>(high - other.high - borrow) * 0x1p64 +
           static_cast<double>(low - other.low);
  }
};

}  // namespace hashrace::core
