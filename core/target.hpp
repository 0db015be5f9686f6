// Proof-of-work targets in Bitcoin's compact form ("bits"), and its rule for changing them.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>

#include "core/chain_work.hpp"
#include "core/sha256.hpp"

namespace hashrace::core {

/// The easiest target: all but one hash in 65,536 meet it.
inline constexpr std::uint32_t easiest_bits = 0x2100ffff;

inline constexpr std::uint32_t sign_bit = 0x800000;

/// A target is its mantissa times 2 to the power of its shift.
constexpr std::uint32_t mantissa_of(std::uint32_t bits) { return bits & (sign_bit - 1); }
constexpr int shift_of(std::uint32_t bits) { return 8 * (static_cast<int>(bits >> 24U) - 3); }

/// The target as a little-endian number; nothing if `bits` is zero, negative or above 2^256.
std::optional<Hash> expand_target(std::uint32_t bits);

bool meets_target(const Hash& hash, std::uint32_t bits);

/// The target that one hash in `difficulty` (at least 1) meets, to one part in 32,768 or better.
std::uint32_t bits_for_difficulty(double difficulty);

/// The chance that one hash meets the target.
inline double success_chance(std::uint32_t bits) {
  const auto biased_exponent = static_cast<std::uint64_t>(shift_of(bits)) - 256 + 1023;
  return mantissa_of(bits) * std::bit_cast<double>(biased_exponent << 52U);
}

/// The inverse of that, rounded down to the compact form, and no easier than `limit`.
std::uint32_t bits_for_chance(double chance, std::uint32_t limit);

/// ⌊2^256 ÷ (target + 1)⌋ for a valid target, but at most 2^95.
ChainWork work_of(std::uint32_t bits);

/// The target with that work, which is in the range of work_of(), as nearly as the compact form
/// allows and no less.
std::uint32_t bits_for_work(const ChainWork& work);

enum class Rounding { down, up };

/// work · numerator ÷ denominator, exactly, but from 1 to the most that work_of() gives.
ChainWork scale_work(const ChainWork& work, std::uint64_t numerator, std::uint64_t denominator,
                     Rounding rounding = Rounding::down);

/// The target times factor · 2^shift, rounded down, but from 1 to `limit`. A limit must be in its
/// shortest form, as the targets that these functions return are.
std::uint32_t scale_target(std::uint32_t bits, std::uint32_t factor, std::int64_t shift,
                           std::uint32_t limit);

/// Scales the target by actual ÷ expected, by a factor of four at most and no further than `limit`.
std::uint32_t retarget(std::uint32_t bits, std::int64_t actual, std::int64_t expected,
                       std::uint32_t limit);

/// The same for simulated seconds, which need not be whole.
std::uint32_t retarget_seconds(std::uint32_t bits, double actual, double expected);

}  // namespace hashrace::core
