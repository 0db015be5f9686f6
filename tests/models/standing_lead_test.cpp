// The attacker that has always mined ahead, and the one that lags.
#include <cmath>

#include "models/double_spend.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

DoubleSpend standing(std::uint64_t confirmations, std::optional<std::uint64_t> give_up = {}) {
  return {confirmations, 1, give_up, true};
}

}  // namespace

TEST_CASE("a standing lead has the tabulated chances") {
  CHECK(double_spend_chance(0.1, 0, standing(6)) == Approx(0.0010693).epsilon(5e-5));
  CHECK(double_spend_chance(0.3, 0, standing(6)) == Approx(0.25170).epsilon(2e-5));
  for (const auto& [q, needed, by_default] : {std::tuple{0.1, 7U, 6U}, {0.3, 35U, 32U}}) {
    const Contest contest{q};
    CHECK(confirmations_for(1e-3, [&](auto z) { return contest.most(standing(z)); }) == needed);
    CHECK(confirmations_for(1e-3, [&](auto z) { return contest.most({z}); }) == by_default);
  }
}

TEST_CASE("with no delay, a standing lead is a geometric mixture of head starts") {
  const double q = GENERATE(1e-6, 0.1, 0.45);
  const std::uint64_t z = GENERATE(1, 6, 25);
  const auto give_up = GENERATE(as<std::optional<std::uint64_t>>(), std::nullopt, 1, 4);
  const double r = q / (1 - q);
  double chance = 0;
  double in_successes = 0;
  double in_all = 0;
  for (std::uint64_t lead = 0; lead <= z; ++lead) {
    const DoubleSpend fixed{z, 1 + lead, give_up};
    const double part = std::pow(r, lead) * (lead < z ? 1 - r : 1);
    const AttackTimes times = *double_spend_times(q, fixed);
    chance += part * double_spend_chance(q, 0, fixed);
    in_successes += part * double_spend_chance(q, 0, fixed) * *times.success;
    in_all += part * times.attempt;
  }
  CAPTURE(q, z, give_up.value_or(0));
  CHECK(double_spend_chance(q, 0, standing(z, give_up)) / chance == Approx(1).epsilon(1e-9));
  const AttackTimes times = *double_spend_times(q, standing(z, give_up));
  CHECK(*times.success == Approx(in_successes / chance).epsilon(1e-9));
  CHECK(1 / times.attempt == Approx(1 / in_all).epsilon(1e-9));
}

TEST_CASE("with a delay, a standing lead that gives up very late does as well as any") {
  const double delay = GENERATE(0.02, 0.5, 2.0);
  CHECK(double_spend_chance(0.2, delay, standing(9, 900)) ==
        Approx(double_spend_chance(0.2, delay, standing(9))).epsilon(1e-9));
}

TEST_CASE("a standing lead has no end from the share that always wins, even if it would give up") {
  CHECK(double_spend_chance(0.5, 0, standing(40, 2)) == 1);
  CHECK(double_spend_chance(0.44, 0.5, standing(40, 2)) == 1);
  CHECK(double_spend_chance(0.43, 0.5, standing(40, 2)) < 0.9);
  CHECK(*double_spend_times(0.6, standing(10, 2))->success == Approx(10 / 0.4));
}

TEST_CASE("where giving up is left out, the bounds still hold the chance") {
  const Contest contest{0.499};
  const double last_known = contest.least(standing(usual_confirmations, 50));
  CHECK(contest.least(standing(usual_confirmations + 1, 50)) < 0.9 * last_known);
  CHECK(contest.most(standing(usual_confirmations + 1, 50)) > last_known);
}

TEST_CASE("an attacker's lag lowers its chance from that without one") {
  const DoubleSpend attack = GENERATE(DoubleSpend{6}, DoubleSpend{30, 0}, standing(6));
  const double q = GENERATE(1e-4, 0.1, 0.45);
  const double without = double_spend_chance(q, 0, attack);
  CHECK(Contest{.q = q, .lag = 1e-10}.least(attack) / without == Approx(1).epsilon(1e-6));
  CHECK(Contest{.q = q, .lag = 0.1}.most(attack) < without);
  // At a share of 0.6, it takes as long for a block as the others once it lags by 1/0.4 − 1/0.6.
  CHECK(even_share(-5.0 / 6) == Approx(0.6));
  CHECK(Contest{.q = 0.6, .lag = 0.83}.least(attack) == 1);
  CHECK(Contest{.q = 0.6, .lag = 0.84}.most(attack) < 1);
}

}  // namespace hashrace::models
