// The arithmetic of targets and work, against its definitions in 512-bit integers.
#include "core/target.hpp"

#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

#include "core/random.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::core {
namespace {

using Exact = boost::multiprecision::checked_uint512_t;

Exact two_to(std::int64_t exponent) { return Exact(1) << exponent; }

Exact exact_target(std::uint32_t bits) {
  return (Exact(bits & 0xffffffU) << (8 * (bits >> 24U))) >> 24U;
}

/// As Bitcoin's GetCompact.
std::uint32_t compact(const Exact& unbounded, std::uint32_t limit = easiest_bits) {
  const Exact target = std::clamp(unbounded, Exact(1), exact_target(limit));
  auto size = static_cast<std::uint32_t>(msb(target) / 8 + 1);
  auto mantissa = Exact((target << 24U) >> (8 * size)).convert_to<std::uint32_t>();
  if (mantissa >= 0x800000) {
    mantissa >>= 8U;
    ++size;
  }
  return size << 24U | mantissa;
}

Exact exact_work(const ChainWork& work) { return Exact(work.high) << 64U | work.low; }

Exact bounded_work(const Exact& work) { return std::clamp(work, Exact(1), two_to(95)); }

/// Of any width up to `most`, and often at an end of that width's range.
std::uint64_t any_number(Random& random, unsigned most = 64) {
  const std::uint64_t top = std::uint64_t{1} << random.below(most);
  const std::array<std::uint64_t, 4> rest{0, 1, top - 1, random()};
  return top | (rest[random.below(rest.size())] & (top - 1));
}

/// Any valid target, also one that is not in its shortest form.
std::uint32_t any_bits(Random& random) {
  while (true) {
    const auto bits = random.below(35) << 24U | static_cast<std::uint32_t>(any_number(random, 23));
    if (expand_target(bits)) return bits;
  }
}

ChainWork any_work(Random& random, unsigned most) {
  if (random.below(2) == 0) return {.low = any_number(random)};
  const std::array<std::uint64_t, 3> low{0, ~std::uint64_t{0}, random()};
  return {any_number(random, most - 64), low[random.below(low.size())]};
}

}  // namespace

TEST_CASE("a target's chance and work, and the target for some work, are exact") {
  Random random(1, Purpose::ties);
  for (int i = 0; i < 5000; ++i) {
    const std::uint32_t bits = any_bits(random);
    const ChainWork work = any_work(random, 78);
    const double difficulty = 1 + static_cast<double>(any_number(random, 50) - 1) / 8;
    CAPTURE(bits, work.high, work.low, difficulty);
    REQUIRE(success_chance(bits) ==
            std::ldexp(bits & 0xffffffU, 8 * static_cast<int>(bits >> 24U) - 24 - 256));
    REQUIRE(exact_work(work_of(bits)) == bounded_work(two_to(256) / (exact_target(bits) + 1)));
    REQUIRE(bits_for_work(work) == compact(two_to(256) / exact_work(work) - 1));
    REQUIRE(bits_for_difficulty(difficulty) ==
            compact(Exact(static_cast<std::uint64_t>(std::ldexp(1 / difficulty, 63))) << 193U));
  }
}

TEST_CASE("scaled work is exact, up to the largest operands") {
  Random random(2, Purpose::ties);
  for (int i = 0; i < 5000; ++i) {
    const ChainWork work = any_work(random, 128);
    const std::uint64_t numerator = any_number(random) - random.below(2);
    const std::uint64_t denominator = any_number(random);
    CAPTURE(work.high, work.low, numerator, denominator);
    const Exact product = exact_work(work) * numerator;
    REQUIRE(exact_work(scale_work(work, numerator, denominator)) ==
            bounded_work(product / denominator));
    REQUIRE(exact_work(scale_work(work, numerator, denominator, Rounding::up)) ==
            bounded_work((product + denominator - 1) / denominator));
  }
}

TEST_CASE("scaled targets are exact, from 1 to the limit") {
  Random random(3, Purpose::ties);
  for (int i = 0; i < 5000; ++i) {
    const std::uint32_t bits = any_bits(random);
    const std::uint32_t limit = i % 2 == 0 ? easiest_bits : compact(exact_target(any_bits(random)));
    const auto factor = static_cast<std::uint32_t>(any_number(random, 32) - random.below(2));
    const std::int64_t shift = std::int64_t{random.below(520)} - 300;
    const auto expected = static_cast<std::int64_t>(any_number(random, 60));
    const auto actual =
        static_cast<std::int64_t>((5 * random.fraction() - 0.5) * static_cast<double>(expected));
    CAPTURE(bits, limit, factor, shift, actual, expected);
    const Exact product = exact_target(bits) * factor;
    REQUIRE(scale_target(bits, factor, shift, limit) ==
            compact(shift < 0 ? product / two_to(-shift) : product * two_to(shift), limit));
    REQUIRE(retarget(bits, actual, expected, limit) ==
            compact(exact_target(bits) * std::clamp(actual, expected / 4, expected * 4) / expected,
                    limit));
  }
  CHECK(scale_target(0x01010000, 1, std::int64_t{1} << 40U, 0x1d00ffff) == 0x1d00ffff);
  CHECK(scale_target(easiest_bits, ~0U, -(std::int64_t{1} << 40U), easiest_bits) == 0x01010000);
}

}  // namespace hashrace::core
