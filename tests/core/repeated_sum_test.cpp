#include "core/repeated_sum.hpp"

#include <cmath>

#include "core/random.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::core {

TEST_CASE("a repeated sum rounds as a loop does, also at ties and at powers of two") {
  Random random(1, Purpose::ties);
  // Few digits make ties, and sums that land on a power of two.
  const auto number = [&](int exponent) {
    const int digits = static_cast<int>(random.below(53));
    return std::ldexp(1 + std::ldexp(std::floor(std::ldexp(random.fraction(), digits)), -digits),
                      exponent);
  };
  for (int trial = 0; trial < 20'000; ++trial) {
    const int scale = trial % 7 == 0 ? -1030 : 0;
    const int gap = static_cast<int>(random.below(trial % 2 == 0 ? 12 : 58)) - 2;
    const double term = number(scale - gap) * (random.below(2) == 0 ? 1 : -1);
    const std::array starts{0.0, number(scale),
                            std::abs(std::ldexp(1, scale) - random.below(50) * term)};
    const double start = starts[random.below(starts.size())];
    const std::uint32_t most = random.below(1000);
    RepeatedSum plain{start};
    for (; plain.terms < most && plain.sum >= 0; ++plain.terms) plain.sum += term;
    const RepeatedSum quick = add_repeatedly(start, term, most);
    CAPTURE(trial);
    REQUIRE(std::pair(quick.sum, quick.terms) == std::pair(plain.sum, plain.terms));
  }
}

}  // namespace hashrace::core
