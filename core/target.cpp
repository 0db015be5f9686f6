#include "core/target.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#ifndef __SIZEOF_INT128__
#include <boost/multiprecision/cpp_int.hpp>
#endif

namespace hashrace::core {
namespace {

#ifdef __SIZEOF_INT128__
__extension__ using Wide = unsigned __int128;
#else
using Wide = boost::multiprecision::uint128_t;
#endif

constexpr std::uint32_t hardest_bits = 0x01010000;  ///< a target of 1
constexpr Wide most_work = Wide{1} << 95U;

/// ⌊digits · 2^shift⌋. The compact form keeps three bytes, so a target's leading digits decide it.
struct Target {
  std::uint64_t digits = 0;
  std::int64_t shift = 0;
};

/// The same number, with a shift that is not negative.
Target whole(const Target& target) {
  if (target.shift >= 0) return target;
  return {target.shift > -64 ? target.digits >> -target.shift : 0, 0};
}

Target target_of(std::uint32_t bits) { return whole({mantissa_of(bits), shift_of(bits)}); }

int width_of(std::uint64_t value) { return 64 - std::countl_zero(value); }

/// Rounds down to three bytes, of which the first must stay below the sign bit, and keeps from 1 to
/// `limit`. Targets in this form order as integers.
std::uint32_t to_bits(const Target& target, std::uint32_t limit) {
  const auto [digits, shift] = whole(target);
  if (digits == 0) return hardest_bits;
  if (shift >= 256) return limit;
  const auto width = static_cast<std::uint32_t>(width_of(digits) + shift);
  const std::uint64_t leading = digits << std::countl_zero(digits);
  const auto mantissa = static_cast<std::uint32_t>(leading >> (48 - width % 8));
  return std::min((width / 8 + 1) << 24U | mantissa, limit);
}

Wide join(std::uint64_t high, std::uint64_t low) { return Wide{high} << 64U | low; }
std::uint64_t high_of(Wide value) { return static_cast<std::uint64_t>(value >> 64U); }
std::uint64_t low_of(Wide value) { return static_cast<std::uint64_t>(value); }

ChainWork to_work(Wide exact) {
  const Wide work = std::clamp(exact, Wide{1}, most_work);
  return {high_of(work), low_of(work)};
}

/// 2^count − 1, for a count from 1 to 128.
Wide ones(int count) { return ~Wide{0} >> (128 - count); }

}  // namespace

std::optional<Hash> expand_target(std::uint32_t bits) {
  if ((bits & sign_bit) != 0) return std::nullopt;
  Hash target{};
  for (int byte = 0; byte < 3; ++byte) {
    const auto value = static_cast<std::uint8_t>(bits >> (8 * byte));
    const int place = shift_of(bits) / 8 + byte;
    if (value == 0 || place < 0) continue;
    if (place >= std::ssize(target)) return std::nullopt;
    target[place] = value;
  }
  return target == Hash{} ? std::nullopt : std::optional(target);
}

bool meets_target(const Hash& hash, std::uint32_t bits) {
  const auto target = expand_target(bits);
  return target && !std::lexicographical_compare(target->rbegin(), target->rend(), hash.rbegin(),
                                                 hash.rend());
}

std::uint32_t bits_for_difficulty(double difficulty) {
  return to_bits({static_cast<std::uint64_t>(0x1p63 / difficulty), 256 - 63}, easiest_bits);
}

std::uint32_t bits_for_chance(double chance, std::uint32_t limit) {
  int exponent = 0;
  const double digits = std::frexp(std::min(chance, 1.0), &exponent) * 0x1p53;
  return to_bits({static_cast<std::uint64_t>(digits), exponent + 256 - 53}, limit);
}

ChainWork work_of(std::uint32_t bits) {
  if (shift_of(bits) < 128) return to_work(most_work);
  // As the quotient is at most 2^shift, 1 more in the divisor comes to 1 less in the dividend.
  return to_work(ones(256 - shift_of(bits)) / mantissa_of(bits));
}

std::uint32_t bits_for_work(const ChainWork& work) {
  // ⌊2^256 ÷ work⌋ − 1 begins with the digits of ⌊(2^n − 1) ÷ work⌋; this n gives 32 or more.
  const int n = 32 + (work.high > 0 ? 64 + width_of(work.high) : width_of(work.low));
  return to_bits({low_of(ones(n) / join(work.high, work.low)), 256 - n}, easiest_bits);
}

ChainWork scale_work(const ChainWork& work, std::uint64_t numerator, std::uint64_t denominator,
                     Rounding rounding) {
  // Long division of upper · 2^64 + the low half of lower.
  const Wide lower = Wide{work.low} * numerator + (rounding == Rounding::up ? denominator - 1 : 0);
  const Wide upper = Wide{work.high} * numerator + high_of(lower);
  if (upper < denominator) return to_work(join(low_of(upper), low_of(lower)) / denominator);
  if (high_of(upper) >= denominator) return to_work(most_work);
  const Wide rest = join(low_of(upper % denominator), low_of(lower));
  return to_work(join(low_of(upper / denominator), low_of(rest / denominator)));
}

std::uint32_t scale_target(std::uint32_t bits, std::uint32_t factor, std::int64_t shift,
                           std::uint32_t limit) {
  const Target target = target_of(bits);
  return to_bits({target.digits * factor, target.shift + shift}, limit);
}

std::uint32_t retarget(std::uint32_t bits, std::int64_t actual, std::int64_t expected,
                       std::uint32_t limit) {
  const Target target = target_of(bits);
  constexpr int spare = 32;  // digits, so that the quotient has three bytes or more
  const Wide product =
      Wide{target.digits << spare} * std::clamp(actual, expected / 4, expected * 4);
  return to_bits({low_of(product / expected), target.shift - spare}, limit);
}

std::uint32_t retarget_seconds(std::uint32_t bits, double actual, double expected) {
  constexpr std::int64_t unit = std::int64_t{1} << 52U;
  return retarget(bits, std::llround(std::clamp(actual / expected, 0.0, 4.0) * unit), unit,
                  easiest_bits);
}

}  // namespace hashrace::core
