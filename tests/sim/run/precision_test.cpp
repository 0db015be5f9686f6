#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

PointResult watching(const std::string& figure, const std::string& more = "") {
  return run_point(fmt::format(R"(
miners: [{{name: BTC.com, hash_power: 10%}}, {{name: pool, hash_power: rest, count: 3}}]
double_spend: {{attacker: BTC.com, attempts: 200, risk: 1}}
simulation: {{blocks: 200, precision: 3%{}}}
{})",
                               figure.empty() ? "" : ", precision_of: " + figure, more));
}

}  // namespace

TEST_CASE("a run goes on until the figure that it watches is known") {
  const PointResult spend = watching("double_spend.success");
  CHECK(spend.run->stopped_by == Stop::precision);
  CHECK(spend.of("success").simulated->relative_error() == Approx(0.0295).margin(0.0005));
  CHECK(spend.notes.empty());
  const PointResult wins = watching("miners.BTC.com.win_rate");
  CHECK(wins.of("win_rate", 0).simulated->relative_error() == Approx(0.0295).margin(0.0005));
}

TEST_CASE("a precision that did not watch the answer says so") {
  const PointResult result = watching("");
  CHECK(result.run->replications == 16);
  CHECK_THAT(result.notes.front(), has("set simulation.precision_of to double_spend.success"));
  CHECK_THAT(result.notes.back(), has("it watched chain.stale_rate, which is exactly 0"));
}

TEST_CASE("a figure that is not simulated cannot be watched") {
  CHECK_THROWS_WITH(watching("chain.stale"),
                    has(":4: simulation.precision_of: this run does not simulate"));
  CHECK_THROWS_WITH(watching("double_spend.succes"), has("did you mean 'double_spend.success'"));
  CHECK_THROWS_WITH(watching("chain.uncle_rate"), has("does not simulate"));
  CHECK_THROWS_WITH(watching("miners.BTC.con.gain"), has("did you mean 'BTC.com'"));
}

}  // namespace hashrace::sim
