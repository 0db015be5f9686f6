#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "models/forks/prediction.hpp"
#include "models/forks/theory.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

using Numbers = std::vector<double>;

DelayTable table_of(std::size_t sites, const auto& delay) {
  DelayTable table{std::vector<std::uint32_t>(sites), sites};
  std::iota(table.site_of.begin(), table.site_of.end(), 0);
  for (std::size_t pair = 0; pair < sites * sites; ++pair)
    table.seconds.push_back(pair / sites == pair % sites ? 0 : delay(pair / sites, pair % sites));
  return table;
}

DelayTable on_a_line(const Numbers& places) {
  return table_of(places.size(), [&](auto a, auto b) { return std::abs(places[a] - places[b]); });
}

DelayTable by_finder(const Numbers& delays) {
  return table_of(delays.size(), [&](auto a, auto) { return delays[a]; });
}

Numbers fractions(std::size_t count, core::Random& random) {
  Numbers drawn(count);
  std::ranges::generate(drawn, [&] { return random.fraction(); });
  return drawn;
}

Numbers random_shares(std::size_t count, core::Random& random) {
  Numbers shares = fractions(count, random);
  for (double& share : shares) share = std::pow(share, 3);
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

/// The expected values are in percent, to the digits given.
void check_terms(const std::vector<StaleSeries>& series, const Numbers& first,
                 const Numbers& second, const Numbers& rates) {
  REQUIRE(series.size() == first.size());
  for (std::size_t i = 0; i < series.size(); ++i) {
    CHECK(100 * series[i].first == Approx(first[i]));
    CHECK(100 * series[i].second == Approx(second[i]).margin(6e-5));
    CHECK(100 * series[i].rate() == Approx(rates[i]).margin(6e-4));
  }
}

TEST_CASE("the terms of real forks are those of integrating over the gaps") {
  for (const bool as_table : {false, true}) {
    const auto theory = [&](const Numbers& delays) {
      return as_table ? ForkTheory(by_finder(delays), 600) : ForkTheory(delays, 600);
    };
    check_terms(theory(Numbers(4, 150)).series(Numbers{0.4, 0.05, 0.3, 0.25}),
                {12.875, 30.375, 17.875, 20.375}, {-3.5827, -6.4592, -4.4045, -4.8155},
                {10.072, 25.048, 14.341, 16.480});
    check_terms(theory({60, 120, 180}).series(Numbers{0.2, 0.35, 0.45}), {14.925, 14.925, 11.925},
                {-2.3867, -3.3756, -2.9887}, {12.867, 12.172, 9.535});
  }
  check_terms(ForkTheory(on_a_line({0, 1, 3, 4}), 10).series(Numbers{0.4, 0.3, 0.2, 0.1}),
              {11, 7, 23, 39}, {-3.61, -1.14, -5.18, -11.98}, {8.282, 6.020, 18.772, 29.835});
}

/// What each of three finders loses under even ties, at the gaps g and h, as a plain race gives it.
std::array<double, 3> even_losses(const std::array<double, 3>& pq_qr_pr, double g, double h) {
  const bool q_heard = g > pq_qr_pr[0];
  const bool r_heard_q = h > pq_qr_pr[1];
  const bool r_heard_p = g + h > pq_qr_pr[2];
  if (q_heard) {
    if (r_heard_q) return {0, 0, 0};
    return r_heard_p ? std::array{0.0, 0.5, 0.5} : std::array{0.0, 0.0, 1.0};
  }
  if (r_heard_p == r_heard_q)
    return r_heard_p ? std::array{0.5, 0.5, 0.0} : std::array{2 / 3.0, 2 / 3.0, 2 / 3.0};
  return r_heard_p ? std::array{0.0, 1.0, 0.0} : std::array{1.0, 0.0, 0.0};
}

TEST_CASE("under even ties, the second terms are those of a grid over the gaps") {
  core::Random random(3, core::Purpose::rivals);
  const Numbers shares{0.5, 0.3, 0.2};
  // Whole steps of the grid, and some paths that are longer than a way round.
  const DelayTable table = table_of(3, [&](auto, auto) { return 10.0 * (1 + random.below(10)); });
  const auto delay = [&](std::size_t a, std::size_t b) { return table.seconds[3 * a + b]; };
  Numbers expected(3);
  for (std::size_t triple = 0; triple < 27; ++triple) {
    const std::array finders{triple / 9, triple / 3 % 3, triple % 3};
    const auto [p, q, r] = finders;
    const std::array delays{delay(p, q), delay(q, r), delay(p, r)};
    const double weight = shares[p] * shares[q] * shares[r];
    // Each square's two halves, so that no point lies on a region's edge.
    for (int point = 0; point < 2 * 11 * 11; ++point) {
      const double inside = (1 + point % 2) / 3.0;
      const std::div_t square = std::div(point / 2, 11);
      const double g = 10 * (square.quot + inside);
      const double h = 10 * (square.rem + inside);
      const auto both = even_losses(delays, g, h);
      const auto first = even_losses(delays, g, 1e9);
      const auto second = even_losses(delays, 1e9, h);
      for (std::size_t k = 0; k < 3; ++k)
        expected[finders[k]] +=
            50 * weight * (both[k] - first[k] - second[k] - g * (h < 10 ? first[k] / 10 : 0));
    }
  }
  const auto series = ForkTheory(table, 1, {Ties::even}).series(shares);
  for (std::size_t i = 0; i < 3; ++i) CHECK(shares[i] * series[i].second == Approx(expected[i]));
}

TEST_CASE("lag alone loses what the wait between accepted blocks gives") {
  CHECK(lag_effects(std::vector<LagClass>{{1, 0.25}})[0].lost == Approx(0.25 / 1.25));
  const auto one = lag_effects(std::vector<LagClass>{{0.7, 0}, {0.3, 0.2}});
  const double e = std::exp(-0.7 * 0.2);
  CHECK(one[0].lost == 0);
  CHECK(one[1].lost == Approx(1 - e / ((1 - e) / 0.7 + e)));
  CHECK(one[1].lost == Approx(0.1767).margin(5e-5));

  // By small steps in time, at twice the speed. The first class has no power.
  const std::vector<LagClass> classes{{0, 0.1}, {0.2, 0.3}, {0.5, 0.5}, {0.3, 2}};
  Numbers before(classes.size());
  double whole = 0;
  double unended = 1;
  for (int step = 0; step < 15'000; ++step) {
    const double time = (step + 0.5) * 1e-3;
    double rate = 0;
    for (const LagClass& each : classes) rate += time > each.lag ? 2 * each.share : 0;
    const double midway = unended * std::exp(-rate * 5e-4);
    unended *= std::exp(-rate * 1e-3);
    whole += midway;
    for (std::size_t k = 0; k < classes.size(); ++k)
      before[k] += time < classes[k].lag ? midway : 0;
  }
  const auto effects = lag_effects(classes, 2);
  for (std::size_t k = 0; k < classes.size(); ++k) {
    CHECK(effects[k].lost == Approx(before[k] / whole));
    CHECK(effects[k].factor == Approx(1 - before[k] / whole));
  }
}

TEST_CASE("a difficulty rule makes up for a common lag below the block interval, and no other") {
  const Numbers shares{0.6, 0.4};
  const auto adapted = [&](double lag) {
    return predict_forks({std::vector<StaleSeries>(2)}, shares, Adaptation{},
                         {.lags = {Numbers(2, lag), 600}});
  };
  CHECK(adapted(150).speed == Approx(1 / 0.75));
  CHECK(adapted(150).stale_rates[1] == Approx(0.25));
  CHECK(std::isinf(adapted(600).speed));
  CHECK(std::isinf(adapted(900).speed));
}

TEST_CASE("without a graph, the closed form is the whole sum") {
  const Ties ties = GENERATE(Ties::first_seen, Ties::even);
  core::Random random(1, core::Purpose::rivals);
  for (std::size_t turn = 0; turn < 50; ++turn) {
    const Numbers shares = random_shares(1 + turn % 9, random);
    Numbers delays = fractions(shares.size(), random);
    if (turn % 2 == 0) delays.back() = delays.front();
    const auto closed = ForkTheory(delays, 2, {ties}).series(shares);
    const auto whole = ForkTheory(by_finder(delays), 2, {ties}).series(shares);
    for (std::size_t i = 0; i < shares.size(); ++i) {
      CHECK(closed[i].first == Approx(whole[i].first).margin(1e-14));
      CHECK(closed[i].second == Approx(whole[i].second).margin(1e-14));
    }
  }
}

TEST_CASE("a miner with nearly all the power keeps the digits of its tiny rate") {
  // With one delay x and one rival of share w, s₁ = 2x·w² and s₂ tends to −4x²·w².
  const double w = 1e-9;
  const StaleSeries leader = ForkTheory(Numbers{0.1, 0.1}, 1).series(Numbers{1 - w, w}).front();
  CHECK(leader.first / (w * w) == Approx(0.2));
  CHECK(leader.second / (w * w) == Approx(-0.04));
}

TEST_CASE("very many small miners lose x/(1 + x), or x once the difficulty has adapted") {
  const Numbers shares(100'000, 1e-5);
  const auto terms = [&](double delay) {
    return SampledSeries{ForkTheory(Numbers(shares.size(), delay), 1).series(shares)};
  };
  const ForkPrediction fixed = predict_forks(terms(0.4), shares, std::nullopt);
  CHECK(fixed.stale_rates[7] == Approx(0.4 / 1.4).epsilon(1e-4));
  CHECK(fixed.gain_margins[7] < 1e-10);
  const ForkPrediction adapted = predict_forks(terms(0.4), shares, Adaptation{});
  CHECK(adapted.speed == Approx(1 / 0.6).epsilon(1e-4));
  CHECK(adapted.stale_rates[7] == Approx(0.4).epsilon(1e-4));
  // Without the second order, no speed is enough once x passes 1/4.
  CHECK(adapted_speed(std::vector{StaleSeries{0.24}}, Numbers{1})->speed == Approx(1 / 0.6));
  CHECK_FALSE(adapted_speed(std::vector{StaleSeries{0.26}}, Numbers{1}));
}

TEST_CASE("sampled second terms lie within their errors of the whole sums") {
  const Ties ties = GENERATE(Ties::first_seen, Ties::even);
  core::Random random(2, core::Purpose::rivals);
  const Numbers shares = random_shares(24, random);
  const DelayTable table = on_a_line(fractions(shares.size(), random));
  const SampledSeries whole = table_series(table, shares, 2, ties);
  REQUIRE(whole.errors.empty());
  constexpr std::size_t samples = 40;
  double sum = 0;
  double squares = 0;
  for (std::uint64_t seed = 0; seed < samples; ++seed) {
    const SampledSeries sampled = table_series(table, shares, 2, ties, seed, 64);
    const std::size_t site = seed % shares.size();
    CHECK(sampled.series[site].first == whole.series[site].first);
    CHECK(sampled.errors[site].second < -0.2 * whole.series[site].second);
    const double z =
        (sampled.series[site].second - whole.series[site].second) / sampled.errors[site].second;
    sum += z;
    squares += z * z;
  }
  CHECK(std::abs(sum) < 3.5 * std::sqrt(samples));
  CHECK(squares < samples + 3.5 * std::sqrt(2 * samples));
  CHECK(squares > samples / 5.0);
}

}  // namespace
}  // namespace hashrace::models
