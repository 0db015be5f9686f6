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

}  // namespace hashrace::models
