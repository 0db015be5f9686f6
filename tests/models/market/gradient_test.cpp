#include <algorithm>

#include "tests/models/market/markets.hpp"

namespace hashrace::models {
namespace {

TEST_CASE("the gradient matches finite differences") {
  MarketDraws draws(6);
  for (int trial = 0; trial < 100; ++trial) {
    const Market market = draws.tight_market(2 + trial % 8);
    std::vector<double> prices(market.values.size());
    for (double& price : prices) price = draws.between(30, 100);
    const std::vector<double> gradient = profit_gradient(market, equilibrium_at(market, prices));
    for (std::size_t i = 0; i < prices.size(); ++i) {
      const auto profit_after = [&](double move) {
        std::vector<double> moved = prices;
        moved[i] += move;
        return equilibrium_at(market, moved).profit;
      };
      CAPTURE(trial, i);
      CHECK(gradient[i] == Approx((profit_after(1e-5) - profit_after(-1e-5)) / 2e-5).margin(1e-4));
    }
  }
}

TEST_CASE("Algorithm 1 reaches the reference values for three miners") {
  const Market market = paper_market({100, 200, 300});
  const GradientAscent uniform = ascend_uniform_price(market, {});
  CHECK(uniform.converged);
  CHECK(uniform.equilibrium.profit == near(9135.737, 1e-7));
  check_all_near(uniform.equilibrium.prices, {100, 100, 100}, 0);

  const GradientAscent each = ascend_discriminatory_prices(market, {});
  CHECK(each.converged);
  CHECK(each.equilibrium.profit == near(9271.261, 1e-7));
  check_all_near(each.equilibrium.prices, {81.089, 90.786, 100}, 5e-4);
  CHECK_FALSE(each.equilibrium.exhaustive);
}

TEST_CASE("Algorithm 1 converges to the best prices for the paper's 100 miners") {
  MarketDraws draws(7);
  for (int trial = 0; trial < 5; ++trial) {
    const Market market = paper_market(draws.transactions(100));
    const GradientAscent uniform = ascend_uniform_price(market, {});
    const GradientAscent each = ascend_discriminatory_prices(market, {});
    CHECK(uniform.converged);
    CHECK(each.converged);
    CHECK(uniform.equilibrium.profit == near(best_uniform_price(market).profit));
    check_all_near(each.equilibrium.prices, best_discriminatory_prices(market).prices, 1e-3);
  }
}

TEST_CASE("Algorithm 1 can converge to a local maximum") {
  const GradientAscent ascent =
      ascend_discriminatory_prices(paper_market(std::vector<double>(8, 200), 9), {});
  CHECK(ascent.converged);
  CHECK(ascent.equilibrium.profit == Approx(12'156).epsilon(0).margin(0.5));  // the best is 13,220
}

TEST_CASE("Algorithm 1 owns up when it has not converged") {
  const Market market = paper_market({100, 200, 300});
  // Too few steps; steps too short to register as a change; steps that overshoot; no steps.
  for (const GradientSettings& settings :
       {GradientSettings{.max_iterations = 3}, GradientSettings{1e-12, 1e-9, 50},
        GradientSettings{1e3, 1e-9, 50}, GradientSettings{.max_iterations = 0}}) {
    const GradientAscent ascent = ascend_discriminatory_prices(market, settings);
    CHECK_FALSE(ascent.converged);
    CHECK(ascent.iterations == settings.max_iterations);
    CHECK(std::isfinite(ascent.steps.back().change));
    CHECK(ascent.equilibrium.max_regret < 1e-9);
  }
  CHECK_FALSE(ascend_uniform_price(market, {1e-12, 1e-9, 50}).converged);
}

TEST_CASE("a long ascent is thinned, and keeps its ends") {
  const GradientAscent ascent =
      ascend_uniform_price(paper_market({100, 200, 300}), {1e-4, 1e-9, 5003});
  CHECK(ascent.steps.size() > 200);
  CHECK(ascent.steps.size() <= 401);
  CHECK(ascent.steps.front().iteration == 0);
  CHECK(ascent.steps.front().mean_price == 50);
  CHECK(ascent.steps.back().iteration == 5003);
  CHECK(ascent.steps.back().profit == ascent.equilibrium.profit);
  CHECK(std::ranges::is_sorted(ascent.steps, {}, &GradientStep::profit));
}

}  // namespace
}  // namespace hashrace::models
