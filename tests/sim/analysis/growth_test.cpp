// The trial of the honest chain that comes before attempts at a double spend.
#include "sim/analysis/double_spend/growth.hpp"

#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

/// Every honest miner is one hop from every other, so the delay is known.
struct GrowthTrial {
  GrowthTrial(double share, double delay, std::string_view keys = "")
      : prepared(fmt::format(
            "miners: [{{name: t, hash_power: {}%}}, {{count: 20, hash_power: rest}}]\n"
            "network: {{topology: {{kind: complete, latency: {}}}}}\nsweep: {{name: [a]}}\n"
            "double_spend: {{attacker: t, {}}}",
            100 * share, 600 * delay, keys)),
        attack(*inquiry_of<AttackPlan>(prepared.plan())),
        growth(measure_growth(prepared.plan(), attack.race, attack.attacker)) {}

  Prepared prepared;
  const AttackPlan& attack;
  Growth growth;
};

}  // namespace

TEST_CASE("a short trial on a graph does for an attacker that is far from even") {
  const double share = GENERATE(0.1, 0.7);
  const GrowthTrial trial(share, 0.05);
  CHECK(trial.growth.blocks == 5000);
  CHECK(trial.attack.always_wins == (share > 0.5));
  // A miner never forks with itself, so 20 lose a twentieth fewer blocks than very many.
  CHECK(trial.growth.least_delay < 0.95 * 0.05);
  CHECK(trial.growth.most_delay > 0.95 * 0.05);
}

TEST_CASE("the full trial tells whether an attacker that is nearly even always wins") {
  const double excess = GENERATE(-0.01, 0.01);
  const GrowthTrial trial(models::even_share(0.95 * 0.3) + excess, 0.3);
  CHECK(trial.growth.blocks == 100'000);
  CHECK(trial.attack.always_wins == (excess > 0));
}

TEST_CASE("long attempts get the full trial") {
  CHECK(GrowthTrial(0.1, 0.05, "confirmations: 200").growth.blocks == 100'000);
  CHECK(GrowthTrial(0.4, 0.05, "risk: 0.0001%").growth.blocks == 100'000);
}

}  // namespace hashrace::sim
