#include "models/mining.hpp"

#include "tests/support/catch.hpp"

namespace hashrace::models {

TEST_CASE("the formulas at known points") {
  CHECK(survival(600, 600) == Approx(0.36787944));
  CHECK(stale_rate(6e-18, 600) == Approx(1e-20).margin(0));
  CHECK(selfish_share(0.4, 0) == Approx(0.48372).margin(5e-6));
  // Eyal and Sirer's thresholds, at which selfish and honest mining pay the same.
  CHECK(selfish_share(1.0 / 3, 0) == Approx(1.0 / 3));
  CHECK(selfish_share(0.25, 0.5) == Approx(0.25));
}

TEST_CASE("shares survive delays at which every win rate underflows") {
  const auto shares =
      accepted_shares(std::vector{0.0, 0.5, 0.5}, std::vector{0.0, 5000.0, 5001.0}, 1);
  CHECK(shares[0] == 0);
  CHECK(shares[1] == Approx(0.7310586));  // 1 / (1 + 1/e)
}

TEST_CASE("first-order stale rates, by hand") {
  const auto rates = first_order_stale_rates(std::vector{0.75, 0.25}, std::vector{4.0, 8.0}, 100);
  CHECK(rates[0] == Approx((4.0 / 16 + 8.0 / 16) / 100));
  CHECK(rates[1] == Approx((8 * 9.0 / 16 + 4 * 9.0 / 16) / 100));
}

}  // namespace hashrace::models
