#include "core/statistics.hpp"

#include <cmath>

#include "tests/support/catch.hpp"

namespace hashrace::core {

TEST_CASE("independent counts get the Clopper-Pearson interval") {
  Estimator estimator(true);
  const Estimate some = *estimator.proportion({.y = 81, .x = 263});  // Newcombe's example of 1998
  CHECK(some.low == Approx(0.2527).margin(5e-5));
  CHECK(some.high == Approx(0.3676).margin(5e-5));
  const Estimate none = *estimator.proportion({.y = 0, .x = 20});
  CHECK(none.low == 0);
  CHECK(none.high == Approx(1 - std::pow(0.025, 1.0 / 20)));
  CHECK(estimator.proportion({.y = 20, .x = 20})->low == Approx(std::pow(0.025, 1.0 / 20)));
  CHECK_FALSE(estimator.proportion({}));
}

TEST_CASE("huge counts keep their digits") {
  Estimator estimator(true);
  for (const double trials : {1e7, 1e9, 1e10, 1e12, 1e15}) {
    for (const double rate : {0.5, 0.09, 0.001}) {
      CAPTURE(trials, rate);
      const double error = std::sqrt(rate * (1 - rate) / trials);
      const Estimate estimate = *estimator.proportion({.y = rate * trials, .x = trials});
      CHECK((estimate.high - estimate.low) / error == Approx(2 * 1.96).epsilon(0.01));
      CHECK(estimator.p_value({.y = rate * trials, .x = trials}, rate + 1.96 * error) ==
            Approx(0.05).epsilon(0.05));
    }
  }
}

TEST_CASE("the binomial test doubles the smaller tail") {
  const Estimator estimator(true);
  CHECK(estimator.p_value({.y = 9, .x = 10}, 0.5) == Approx(2 * 11.0 / 1024));
  CHECK(estimator.p_value({.y = 0, .x = 10}, 0.3) == Approx(2 * std::pow(0.7, 10)));
  CHECK(estimator.p_value({.y = 0, .x = 10}, 0) == 1);
  CHECK(estimator.p_value({.y = 1, .x = 10}, 0) == 0);
}

TEST_CASE("correlated counts get Student's interval from their batches") {
  RatioSums sums;
  for (const double count : {498'000, 499'000, 500'000, 501'000, 502'000}) sums.add(count, 1e6);
  const double error = std::sqrt(2.5e-6 / 5);
  constexpr double t_with_4_degrees = 2.7764;
  Estimator estimator(false);
  CHECK(estimator.proportion(sums)->high - 0.5 == Approx(t_with_4_degrees * error).epsilon(1e-3));
  CHECK(estimator.rate(sums)->high - 0.5 == Approx(t_with_4_degrees * error).epsilon(3e-3));
  CHECK(estimator.p_value(sums, 0.5 + t_with_4_degrees * error) == Approx(0.05).epsilon(0.01));
}

TEST_CASE("a few events fall back to exact bounds") {
  RatioSums sums;
  for (const double count : {1, 0, 1, 1, 0}) sums.add(count, 1000);
  CHECK(Estimator(false).proportion(sums)->high == Estimator(true).proportion(sums)->high);
  const Estimate rate = *Estimator(false).rate(sums);  // Poisson limits for 3, from tables
  CHECK(rate.low * 5000 == Approx(0.619).margin(5e-4));
  CHECK(rate.high * 5000 == Approx(8.767).margin(5e-4));
}

}  // namespace hashrace::core
