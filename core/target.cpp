#include "core/target.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

namespace hashrace::core {
namespace {

using Wide = boost::multiprecision::uint512_t;

constexpr std::uint32_t sign_bit = 0x800000;

std::uint32_t mantissa_of(std::uint32_t bits) { return bits & (sign_bit - 1); }
int shift_of(std::uint32_t bits) { return 8 * (static_cast<int>(bits >> 24U) - 3); }

Wide to_wide(std::uint32_t bits) {
  const Wide mantissa = mantissa_of(bits);
  const int shift = shift_of(bits);
  return shift >= 0 ? Wide(mantissa << shift) : Wide(mantissa >> -shift);
}

/// Rounds down to three bytes, of which the first must stay below the sign bit.
std::uint32_t to_bits(const Wide& target) {
  const auto size = static_cast<unsigned>((msb(target) + 1) / 8 + 1);
  const Wide mantissa = (target << 24U) >> (8 * size);
  return size << 24U | mantissa.convert_to<std::uint32_t>();
}

Wide to_wide(const ChainWork& work) { return Wide(work.high) << 64U | work.low; }

ChainWork to_work(const Wide& exact) {
  const Wide work = std::clamp(exact, Wide(1), Wide(Wide(1) << 77U));
  return {Wide(work >> 64U).convert_to<std::uint64_t>(),
          Wide(work & ~std::uint64_t{0}).convert_to<std::uint64_t>()};
}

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
  const Wide target = Wide(static_cast<std::uint64_t>(std::ldexp(1 / difficulty, 63))) << 193U;
  return to_bits(std::min(target, to_wide(easiest_bits)));
}

double success_chance(std::uint32_t bits) {
  return std::ldexp(mantissa_of(bits), shift_of(bits) - 256);
}

ChainWork work_of(std::uint32_t bits) {
  // For all but very hard targets, adding 1 to the divisor comes to taking 1 from the dividend.
  if (shift_of(bits) >= 192) {
    return {0, (~std::uint64_t{0} >> (shift_of(bits) - 192)) / mantissa_of(bits)};
  }
  return to_work((Wide(1) << 256U) / (to_wide(bits) + 1));
}

std::uint32_t bits_for_work(const ChainWork& work) {
  return to_bits(std::min(Wide((Wide(1) << 256U) / to_wide(work) - 1), to_wide(easiest_bits)));
}

ChainWork scale_work(const ChainWork& work, std::uint64_t numerator, std::uint64_t denominator,
                     Rounding rounding) {
  const std::uint64_t extra = rounding == Rounding::up ? denominator - 1 : 0;
  return to_work((to_wide(work) * numerator + extra) / denominator);
}

std::uint32_t scale_target(std::uint32_t bits, std::uint32_t factor, std::int64_t shift,
                           std::uint32_t limit) {
  const Wide product = to_wide(bits) * factor;
  if (product != 0 && shift + static_cast<std::int64_t>(msb(product)) >= 256) return limit;
  const Wide target =
      shift >= 0 ? Wide(product << shift) : Wide(product >> std::min<std::int64_t>(-shift, 511));
  return to_bits(std::clamp(target, Wide(1), to_wide(limit)));
}

std::uint32_t retarget(std::uint32_t bits, std::int64_t actual, std::int64_t expected,
                       std::uint32_t limit) {
  const Wide target = to_wide(bits) * std::clamp(actual, expected / 4, expected * 4) / expected;
  return to_bits(std::clamp(target, Wide(1), to_wide(limit)));
}

std::uint32_t retarget_seconds(std::uint32_t bits, double actual, double expected) {
  constexpr std::int64_t unit = std::int64_t{1} << 52U;
  return retarget(bits, std::llround(std::min(actual / expected, 4.0) * unit), unit, easiest_bits);
}

}  // namespace hashrace::core
