#include <cmath>
#include <map>
#include <utility>

#include "models/double_spend.hpp"
#include "models/poisson.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

/// Follows the chance of every pair of lengths, block by block.
AttackTimes times_by_brute_force(double q, const DoubleSpend& attack) {
  std::map<std::pair<std::uint64_t, std::uint64_t>, double> open{{{attack.head_start, 0}, 1}};
  double chance = 0;
  double in_successes = 0;
  double in_all = 0;
  for (int blocks = 0; blocks < 700; ++blocks) {
    for (const auto& [lengths, mass] : std::exchange(open, {})) {
      const auto [own, honest] = lengths;
      const bool wins = honest >= attack.confirmations && own > honest;
      chance += wins ? mass : 0;
      in_successes += wins ? mass * blocks : 0;
      if (wins || honest + 1 >= own + *attack.give_up || mass < 1e-16) continue;
      in_all += mass;
      open[{own + 1, honest}] += mass * q;
      open[{own, honest + 1}] += mass * (1 - q);
    }
  }
  return {chance > 0 ? std::optional(in_successes / chance) : std::nullopt, in_all};
}

}  // namespace

TEST_CASE("a double spend takes the tabulated time and work") {
  const auto [q, attack, duration, work] =
      GENERATE(table<double, DoubleSpend, double, double>({{0.3, {6, 1, 3}, 12.820, 1.9674},
                                                           {0.3, {6, 1}, 14.055, HUGE_VAL},
                                                           {0.4, {10, 0, 5}, 23.127, 5.6334},
                                                           {0.6, {10, 1}, 27.669, 16.601}}));
  const AttackTimes times = *double_spend_times(q, attack);
  CHECK(*times.success == Approx(duration).epsilon(5e-5));
  CHECK(1 / (q * times.attempt) == Approx(1 / work).epsilon(5e-5));
}

TEST_CASE("the times of a double spend are those of its every path") {
  const double q = GENERATE(0.1, 0.5, 0.7);
  const DoubleSpend attack =
      GENERATE(DoubleSpend{1, 0, 1}, DoubleSpend{1, 1, 1}, DoubleSpend{4, 2, 2},
               DoubleSpend{3, 0, 6}, DoubleSpend{2, 5, 3});
  CAPTURE(q, attack.confirmations, attack.head_start);
  const AttackTimes times = *double_spend_times(q, attack);
  const AttackTimes expected = times_by_brute_force(q, attack);
  CHECK(times.success.value_or(-1) == Approx(expected.success.value_or(-1)).epsilon(1e-7));
  CHECK(times.attempt == Approx(expected.attempt).epsilon(1e-7));
}

TEST_CASE("an attacker that gives up very late takes as long as one that never does") {
  const double q = GENERATE(0.05, 0.45, 0.55, 0.99);
  CHECK(*double_spend_times(q, {40, 3, 1000})->success ==
        Approx(*double_spend_times(q, {40, 3})->success).epsilon(1e-9));
  CHECK(std::isinf(*double_spend_times(0.5, {})->success));
}

TEST_CASE("Poisson quantiles are where the summed chances pass") {
  for (const double mean : {0.0, 0.01314, 0.052, 0.7, 3.0, 41.5, 52'560.0, 2e6}) {
    for (const double part : {0.05, 0.5, 0.95}) {
      double count = std::max(0.0, std::floor(mean - 12 * std::sqrt(mean)));
      double chance =
          mean > 0 ? std::exp(count * std::log(mean) - mean - std::lgamma(count + 1)) : 1;
      double sum = chance;
      while (sum < part) sum += chance *= mean / ++count;
      CHECK(poisson_quantile(mean, part) == count);
    }
  }
}

}  // namespace hashrace::models
