// The tables were computed apart from this code, by exact chains and by separate simulations.
#include <boost/math/special_functions/beta.hpp>

#include "core/random.hpp"
#include "models/double_spend.hpp"
#include "models/mining.hpp"
#include "models/withholding.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/counts.hpp"

namespace hashrace::models {

TEST_CASE("the optimal policy has the tabulated shares") {
  const auto [q, shares] =
      GENERATE(table<double, std::array<double, 3>>({{0.3, {0.3, 0.326874, 0.428571}},
                                                     {1.0 / 3, {0.337051, 0.391833, 0.5}},
                                                     {0.35, {0.370773, 0.430177, 0.538462}},
                                                     {0.4, {0.488663, 0.572507, 0.666667}},
                                                     {0.45, {0.668913, 0.759637, 0.818181}}}));
  for (std::size_t i = 0; i < shares.size(); ++i) {
    CHECK(OptimalPolicy(q, 0.5 * static_cast<double>(i), 95).yield().share ==
          Approx(shares[i]).epsilon(0).margin(1.5e-6));
  }
}

TEST_CASE("the optimum beats honesty from its thresholds") {
  for (const auto& [gamma, threshold] : {std::pair{0.0, 0.3294}, {0.5, 0.25}}) {
    CHECK(OptimalPolicy(threshold - 2e-4, gamma, 60).yield().accepted == 1);
    CHECK(OptimalPolicy(threshold + 2e-4, gamma, 60).yield().share > threshold + 2.01e-4);
  }
}

TEST_CASE("stubborn strategies have the tabulated shares") {
  const auto [q, gamma, shares] = GENERATE(table<double, double, std::array<double, 8>>(
      {{0.3, 0.5, {.32687, .32029, .32430, .31128, .32477, .31966, .30783, .31283}},
       {0.4, 0.5, {.52558, .54712, .53931, .56574, .52584, .54925, .54088, .56953}},
       {0.4, 0.9, {.55907, .60681, .58463, .65241, .55876, .60582, .60292, .65050}}}));
  const std::array<Stubbornness, 8> columns{{{},
                                             {true},
                                             {false, true},
                                             {true, true},
                                             {false, false, 1},
                                             {true, false, 1},
                                             {true, false, 2},
                                             {true, true, 1}}};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    CHECK(stubborn_yield(q, gamma, columns[i]).share == Approx(shares[i]).epsilon(0).margin(6e-6));
  }
}

TEST_CASE("stubborn shares match the closed forms, and none beats the optimum") {
  core::Random random(1, core::Purpose::ties);
  for (int round = 0; round < 12; ++round) {
    const double q = 0.05 + 0.37 * random.fraction();
    const double p = 1 - q;
    const double g = 0.01 + 0.99 * random.fraction();
    CAPTURE(q, g);
    CHECK(stubborn_yield(q, g, {}).share == Approx(selfish_share(q, g)).epsilon(1e-9));
    CHECK(stubborn_yield(q, g, {}).accepted == Approx(selfish_accepted_rate(q)).epsilon(1e-9));
    // Grunspan and Pérez-Marco's.
    const double c = 2 / (1 + std::sqrt(1 - 4 * (1 - g) * p * q));
    CHECK(stubborn_yield(q, g, {true}).share ==
          Approx((q * (p + p * q - q * q) - p * q * (p - q) * (1 - g) / g * (1 - p * (1 - g) * c)) /
                 (p + p * q - q))
              .epsilon(1e-8));
    CHECK(stubborn_yield(q, g, {true, true}).share ==
          Approx(q / p - (1 - g) * (p - q) * (1 - p * c) / (g * p)).epsilon(1e-8));
    const double best = OptimalPolicy(q, g, OptimalPolicy::usual_truncation(q)).yield().share;
    CHECK(best >= q);
    for (std::size_t i = 0; i < 12; ++i)
      CHECK(stubborn_yield(q, g, {i % 2 == 1, i % 4 > 1, i / 4}).share <= best + 1e-7);
  }
}

TEST_CASE("double spends have the tabulated chances") {
  const auto [q, z, chances] = GENERATE(table<double, std::uint64_t, std::array<double, 5>>(
      {{0.1, 6, {2.428e-4, 5.914122e-4, 1.103172e-4, 6.16416e-4, 1.8677e-3}},
       {0.3, 6, {0.1321112, 0.1564496, 0.0891075, 0.160448, 0.308573}}}));
  CHECK(nakamoto_chance(q, z) == Approx(chances[0]).epsilon(2e-5));
  CHECK(double_spend_chance(q, 0, {z}) == Approx(chances[1]).epsilon(1e-6));
  CHECK(double_spend_chance(q, 0, {z, 0}) == Approx(chances[2]).epsilon(1e-6));
  CHECK(double_spend_chance(q, 1.0 / 60, {z}) == Approx(chances[3]).epsilon(1e-5));
  CHECK(double_spend_chance(q, 0.5, {z}) == Approx(chances[4]).epsilon(3e-5));
  CHECK(double_spend_chance(q, 0, {z, 1, 500}) == Approx(chances[1]).epsilon(1e-6));
  CHECK(double_spend_chance(0.3, 0, {6, 1, 3}) == Approx(0.10313).epsilon(5e-5));
}

TEST_CASE("the exact chance is an incomplete beta function, however small") {
  for (const double q : {1e-6, 0.01, 0.2, 0.45, 0.499}) {
    for (const std::uint64_t z : {1, 2, 19, 40}) {
      const double beta = boost::math::ibeta(static_cast<double>(z), 0.5, 4 * q * (1 - q));
      CHECK(double_spend_chance(q, 0, {z}) / beta == Approx(1).epsilon(1e-9));
    }
  }
}

TEST_CASE("the chance is that function up to the most confirmations") {
  for (const double q : {0.47, 0.495, 0.4999}) {
    for (const std::uint64_t z : {5000, 10'001, 93'000, 100'000}) {
      CAPTURE(q, z);
      const double beta = boost::math::ibeta(static_cast<double>(z), 0.5, 4 * q * (1 - q));
      CHECK(double_spend_chance(q, 0, {z}) / beta == Approx(1).epsilon(1e-7));
      CHECK(double_spend_chance(q, 1e-14, {z}) / beta == Approx(1).epsilon(1e-7));
      // No path that matters falls this far behind.
      if (z > 10'000)
        CHECK(double_spend_chance(q, 0, {z, 1, 50'000}) / beta == Approx(1).epsilon(1e-7));
    }
  }
  const auto needed =
      confirmations_for(1e-3, [](auto z) { return double_spend_chance(0.495, 0, {z}); });
  CHECK(needed == std::ceil(boost::math::ibeta_inva(0.5, 4 * 0.495 * 0.505, 1e-3)));
  CHECK(needed > 50'000U);
}

TEST_CASE("giving up among many confirmations has the chance of a walk, block by block") {
  const auto [q, head_start, limit] = GENERATE(table<double, int, int>(
      {{0.49, 1, 40}, {0.5, 0, 2}, {0.5, 7, 1}, {0.505, 30, 15}, {0.9, 0, 1}, {0.9, 0, 3}}));
  constexpr int z = 10'001;
  // By its lead, once each honest block has come. No lead of `far` is lost, or none is gained.
  constexpr int far = 900;
  std::vector<double> leads(limit + far);
  const auto at = [zero = limit, &leads](int lead) -> double& { return leads[zero + lead]; };
  at(head_start) = 1;
  double won = 0;
  for (int honest = 0; honest < z && head_start + limit > 1; ++honest) {
    double* const lowest = &at(2 - limit);
    double rising = 0;
    for (double* lead = lowest; lead != leads.data() + leads.size(); ++lead) {
      rising += std::exchange(*lead, 0);
      if (rising < 1e-200) rising = 0;
      if (lead != lowest) lead[-1] = rising * (1 - q);
      rising *= q;
    }
    won += rising;
  }
  const double ratio = (1 - q) / q;
  for (int lead = 2 - limit; lead < far; ++lead) {
    const double above = lead + limit - 1;
    const double ruin =
        q == 0.5 ? above / limit : (1 - std::pow(ratio, above)) / (1 - std::pow(ratio, limit));
    won += at(lead) * (lead > 0 ? 1 : ruin);
  }
  CAPTURE(q, head_start, limit);
  CHECK(double_spend_chance(q, 0, {z, std::uint64_t(head_start), limit}) ==
        Approx(won).epsilon(1e-7));
}

TEST_CASE("with a delay, giving up costs what a plain simulation shows") {
  const auto [q, delay, limit] =
      GENERATE(table<double, double, std::uint64_t>({{0.3, 0.5, 2}, {0.3, 0.5, 4}, {0.45, 2, 3}}));
  constexpr std::uint64_t z = 4;
  constexpr int trials = 100'000;
  core::Random random(1, core::Purpose::attempts);
  const auto wait = [&](double rate) { return -std::log1p(-random.fraction()) / rate; };
  int won = 0;
  for (int trial = 0; trial < trials; ++trial) {
    // Very many honest miners add nothing to the height until the last block has reached them.
    std::uint64_t own = 1;
    std::uint64_t honest = 0;
    double own_at = wait(q);
    double honest_at = wait(1 - q);
    while (own <= std::max(honest, z) && honest + 1 < own + limit) {
      if (own_at < honest_at) {
        ++own;
        own_at += wait(q);
      } else {
        ++honest;
        honest_at += delay + wait(1 - q);
      }
    }
    won += own > std::max(honest, z) ? 1 : 0;
  }
  CAPTURE(q, delay, limit, won);
  CHECK(plausible_count(won, trials, double_spend_chance(q, delay, {z, 1, limit})));
  CHECK(double_spend_chance(0.3, 0.5, {6, 1, 900}) == Approx(0.308573).epsilon(3e-5));
  CHECK(double_spend_chance(0.3, 1e-9, {6, 1, 3}) == Approx(0.10313).epsilon(5e-5));
}

TEST_CASE("Nakamoto's figure is too high for few confirmations against a strong attacker") {
  for (const auto& [q, last] : {std::pair<double, std::uint64_t>{0.4, 7}, {0.45, 24}}) {
    CHECK(nakamoto_chance(q, last) > double_spend_chance(q, 0, {last}));
    CHECK(nakamoto_chance(q, last + 1) < double_spend_chance(q, 0, {last + 1}));
  }
}

TEST_CASE("the confirmations needed are the published ones") {
  const std::array<std::uint64_t, 8> nakamoto{5, 8, 11, 15, 24, 41, 89, 340};
  const std::array<std::uint64_t, 8> exact{6, 9, 13, 20, 32, 58, 133, 539};
  for (std::size_t i = 0; i < exact.size(); ++i) {
    const double q = 0.1 + 0.05 * static_cast<double>(i);
    CHECK(confirmations_for(1e-3, [&](auto z) { return nakamoto_chance(q, z); }) == nakamoto[i]);
    CHECK(confirmations_for(1e-3, [&](auto z) { return double_spend_chance(q, 0, {z}); }) ==
          exact[i]);
  }
  CHECK_FALSE(confirmations_for(1e-3, [](auto z) { return double_spend_chance(0.5, 0, {z}); }));
}

}  // namespace hashrace::models
