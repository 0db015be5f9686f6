#include "core/statistics.hpp"

#include <cmath>
#include <numbers>

#include "core/random.hpp"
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

namespace {

/// P(X ≥ k) for a binomial X of mean n·p, or with no n for a Poisson X of mean p: its terms are
/// summed outwards from the mean, each from the last. Past 10^7, Edgeworth's series stands in.
long double chance_of_at_least(long double k, std::optional<long double> n, long double p) {
  const long double mean = n ? *n * p : p;
  const long double q = n ? 1 - p : 1;
  if (mean * q > 1e7) {
    const long double deviation = std::sqrt(mean * q);
    const long double z = (k - 0.5L - mean) / deviation;
    const long double density = std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
    return std::erfc(z / std::sqrt(2.0L)) / 2 + density * (2 * q - 1) / deviation * (z * z - 1) / 6;
  }
  const auto ratio = [&](long double j) { return (n ? (*n - j) * p / q : p) / (j + 1); };
  const long double start = std::floor(mean);
  long double all = 1;
  long double above = start >= k ? 1 : 0;
  for (const int step : {1, -1}) {
    long double term = 1;
    for (std::int64_t taken = 1; term > 1e-14L; ++taken) {
      const long double j = start + static_cast<long double>(step * taken);
      if (j < 0) break;
      term = step > 0 ? term * ratio(j - 1) : term / ratio(j);
      all += term;
      above += j >= k ? term : 0;
    }
  }
  return above / all;
}

double log_uniform_count(Random& random, double most) {
  return std::floor(std::pow(most + 1, random.fraction()));
}

}  // namespace

TEST_CASE("any count's interval holds its mean, rises with it, and has the right tails") {
  Random random(1, Purpose::solutions);
  std::vector<std::pair<double, double>> cases{{1319, 6e9}, {1e9, 1e15}, {0, 1e15}, {1, 2}};
  while (cases.size() < 1500) {
    const double n = 1 + log_uniform_count(random, 1e15 - 1);
    cases.emplace_back(log_uniform_count(random, n / 2) - 1, n);
    // Boost's wrong roots are thickest here.
    cases.emplace_back(1000 + random.below(1000), 2e8 + log_uniform_count(random, 1e12));
  }
  for (const auto& [k, n] : cases) {
    CAPTURE(k, n);
    Estimator estimator(true);
    const Estimate some = *estimator.proportion({.y = k, .x = n});
    const Estimate more = *estimator.proportion({.y = k + 1, .x = n});
    REQUIRE((some.low <= k / n && k / n < some.high));
    REQUIRE((some.low < more.low && some.high < more.high));
    if (k > 0) REQUIRE(chance_of_at_least(k, n, some.low) == Approx(0.025).epsilon(2e-4));
    REQUIRE(1 - chance_of_at_least(k + 1, n, some.high) == Approx(0.025).epsilon(2e-4));
    const Estimate rest = *estimator.proportion({.y = n - k, .x = n});
    const double resolution = 1e-4 * (some.high - some.low) + 0x1p-51;
    REQUIRE(std::abs(rest.low - (1 - some.high)) <= resolution);
    REQUIRE(std::abs(rest.high - (1 - some.low)) <= resolution);
  }
  CHECK(Estimator(true).proportion({.y = 1319, .x = 6e9})->low == Approx(2.08128e-7).margin(0));
}

TEST_CASE("any count's rate has an interval with the same properties") {
  Random random(2, Purpose::solutions);
  for (int i = 0; i < 400; ++i) {
    const double k = i == 0 ? 1e8 - 1 : log_uniform_count(random, 1e15) - 1;
    CAPTURE(k);
    Estimator estimator(true);
    const Estimate some = *estimator.rate({.y = k, .x = 1});
    const Estimate more = *estimator.rate({.y = k + 1, .x = 1});
    REQUIRE((some.low <= k && k < some.high && some.low < more.low && some.high < more.high));
    if (k > 0) REQUIRE(chance_of_at_least(k, {}, some.low) == Approx(0.025).epsilon(1e-3));
    REQUIRE(1 - chance_of_at_least(k + 1, {}, some.high) == Approx(0.025).epsilon(1e-3));
  }
}

TEST_CASE("any clustered counts' intervals hold their means, and move with them") {
  Random random(3, Purpose::solutions);
  for (int i = 0; i < 500; ++i) {
    const double trials = 100 + log_uniform_count(random, 1e15 / 64);
    const double typical = log_uniform_count(random, trials / 4) - 1;
    RatioSums sums;
    RatioSums doubled;
    for (std::uint32_t left = 2 + random.below(62); left > 0; --left) {
      const double count = std::round(typical * (0.5 + random.fraction()));
      sums.add(count, trials);
      doubled.add(2 * count + 1, trials);
    }
    CAPTURE(sums.y, sums.x, sums.batches);
    Estimator estimator(false, log_uniform_count(random, 1e5));
    for (const auto estimate : {&Estimator::proportion, &Estimator::rate}) {
      const Estimate some = *(estimator.*estimate)(sums);
      REQUIRE(some.mean == Approx(sums.y / sums.x).margin(0));
      REQUIRE((0 <= some.low && some.low <= some.mean && some.mean < some.high));
      REQUIRE((estimator.*estimate)(doubled)->low > some.low);
    }
  }
}

TEST_CASE("a few events are not widened by long forks that they show no sign of") {
  RatioSums sums;
  for (int batch = 0; batch < 16; ++batch) sums.add(batch < 10 ? 1 : 0, 60'000);
  const double binomial = Estimator(true).proportion(sums)->high;
  CHECK(Estimator(false, 40'000).proportion(sums)->high < 2 * binomial);
  CHECK(Estimator(false, 40'000).proportion(sums)->high > binomial);
  CHECK(Estimator(false, 40'000).rate(sums)->high < 2 * binomial);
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
