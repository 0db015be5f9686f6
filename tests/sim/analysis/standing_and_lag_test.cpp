// Attempts at a double spend with a standing lead, with lags and under the tie rules.
#include <fmt/format.h>

#include <queue>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

struct Pool {
  double share;
  double delay = 0;  ///< these two in block intervals
  double lag = 0;
};

/// The first is the attacker.
using Pools = std::vector<Pool>;

std::string spend_among(const Pools& pools, const std::string& keys, const std::string& rest = "") {
  std::string yaml = "miners:\n";
  for (std::size_t i = 0; i < pools.size(); ++i) {
    yaml += fmt::format("  - {{name: m{}, hash_power: {}, delay: {}, lag: {}}}\n", i,
                        pools[i].share, 600 * pools[i].delay, 600 * pools[i].lag);
  }
  return yaml + fmt::format(
                    "sweep: {{name: [a]}}\nsimulation: {{blocks: 1, replications: 2, warmup: 0}}\n"
                    "double_spend: {{attacker: m0, {}}}\n{}",
                    keys, rest);
}

/// The race as it is defined: forwards in time, with no weights, and with a height for each node.
class PlainRace {
 public:
  PlainRace(const Pools& pools, core::Random& random)
      : pools_(pools), random_(random), heights_(pools.size()), since_(pools.size(), -1e9) {}

  /// Up to the next find.
  void wait() {
    now_ -= std::log(1 - random_.fraction());
    for (; !sent_.empty() && -sent_.top().first <= now_; sent_.pop()) {
      for (std::size_t i = 1; i < pools_.size(); ++i)
        gain(i, sent_.top().second, -sent_.top().first);
    }
  }

  void find() {
    std::size_t finder = 0;
    for (double draw = random_.fraction(); (draw -= pools_[finder].share) > 0;) ++finder;
    if (now_ < since_[finder] + pools_[finder].lag) return;
    gain(finder, heights_[finder] + 1, now_);
    if (finder == 0) return;
    top = std::max(top, heights_[finder]);
    sent_.emplace(-now_ - pools_[finder].delay, heights_[finder]);
  }

  int& secret() { return heights_[0]; }
  int top = 0;

 private:
  void gain(std::size_t node, int height, double time) {
    if (height <= heights_[node]) return;
    heights_[node] = height;
    since_[node] = time;
  }

  const Pools& pools_;
  core::Random& random_;
  std::vector<int> heights_;
  std::vector<double> since_;
  std::priority_queue<std::pair<double, int>> sent_;
  double now_ = 0;
};

constexpr int plain_attempts = 30'000;

/// At 2 confirmations. The lead is that which a find sees, and so that of any moment.
double plain_chance(const Pools& pools, bool standing, int give_up) {
  core::Random random(7, core::Purpose::attempts);
  PlainRace past(pools, random);
  past.wait();
  int wins = 0;
  for (int attempt = 0; attempt < plain_attempts; ++attempt) {
    for (int block = 0; standing && block < 25; ++block, past.wait()) {
      past.find();
      past.secret() = std::max(past.secret(), past.top);
    }
    PlainRace race(pools, random);
    race.secret() = 1 + past.secret() - past.top;
    while (race.secret() <= std::max(race.top, 2) && race.top + 1 - race.secret() < give_up) {
      race.wait();
      race.find();
    }
    wins += race.secret() > race.top ? 1 : 0;
  }
  return static_cast<double>(wins) / plain_attempts;
}

}  // namespace

TEST_CASE("attempts with a standing lead give the tabulated chances and confirmations") {
  for (const auto& [q, truth, needed, by_default] :
       {std::tuple{0.1, 0.0010693, 7, 6}, {0.3, 0.25170, 35, 32}}) {
    const Pools pools{{q}, {1 - q}};
    const auto result = run_point(spend_among(pools, "head_start: standing"));
    check_estimate(result.of("success").simulated, truth, 0.02 * truth);
    CHECK(result.of("confirmations_needed").formula == needed);
    CHECK(judged(result, double_spend_verdict).verdict == Verdict::agrees);
    for (const auto& [terms, enough] : {std::pair{"standing", needed}, {"1", by_default}}) {
      for (const int count : {enough - 1, enough}) {
        const auto at = run_point(spend_among(
            pools, fmt::format("head_start: {}, confirmations: {}, attempts: 4e4", terms, count)));
        const Measured seen = at.of("success").simulated;
        CHECK((count == enough ? seen->high < 1e-3 : seen->low > 1e-3));
        CHECK(found_at(at, "double_spend")["needed_if_standing"] == needed);
      }
    }
  }
}

TEST_CASE("attempts give what a plain race does, with standing leads, delays and lags") {
  // Nearly nobody comes back from 12 blocks behind, so the plain race may stop there.
  const auto [pools, standing, give_up, is_exact] = GENERATE(table<Pools, bool, int, bool>({
      {{{0.2}, {0.45, 1}, {0.25, 1}, {0.1, 1}}, true, 4, false},
      {{{0.2}, {0.4, 0, 1}, {0.3, 2}, {0.1, 0.3, 0.3}}, true, 12, false},
      {{{0.2}, {0.8, 0, 1}}, true, 3, true},
      {{{0.2}, {0.4, 0, 0.7}, {0.4, 0, 0.7}}, true, 12, true},
      {{{0.3, 0, 1}, {0.7}}, false, 12, true},
      {{{0.3, 0, 1}, {0.7}}, true, 12, true},
      {{{0.3, 0, 0.8}, {0.4, 0.5, 0.4}, {0.3, 0.5}}, false, 4, false},
  }));
  const std::string yaml = spend_among(
      pools, fmt::format("confirmations: 2, risk: 100%, attempts: 1e5, head_start: {}{}",
                         standing ? "standing" : "1",
                         give_up < 12 ? fmt::format(", give_up: {}", give_up) : ""));
  CAPTURE(yaml);
  const auto result = run_point(yaml);
  const double expected = plain_chance(pools, standing, give_up);
  const Value success = result.of("success");
  check_estimate(success.simulated, expected, 0.015,
                 std::sqrt(expected * (1 - expected) / plain_attempts));
  CHECK(judged(result, double_spend_verdict).verdict != Verdict::differs);
  REQUIRE(success.refined.has_value() == is_exact);
  if (is_exact) check_estimate(success.simulated, *success.refined, 0.008);
}

TEST_CASE("tiny chances keep their precision with a standing lead and with lags") {
  const auto [pools, head_start] = GENERATE(table<Pools, std::string>({
      {{{0.1}, {0.9}}, "standing"},
      {{{0.1}, {0.9, 0, 0.3}}, "standing"},
      {{{0.1, 0, 0.3}, {0.9}}, "standing"},
      {{{0.1, 0, 0.3}, {0.9}}, "0"},
  }));
  const auto result = run_point(spend_among(pools, "confirmations: 25, head_start: " + head_start));
  const double exact = result.of("success").refined.value();
  CHECK(exact < 1e-9);
  check_estimate(result.of("success").simulated, exact, 0.06 * exact);
}

TEST_CASE("attempts with a standing lead take the exact time and work") {
  const auto [q, keys] = GENERATE(table<double, std::string>(
      {{0.3, "give_up: 3"}, {0.1, "give_up: 5, confirmations: 12"}, {0.6, "give_up: 2"}}));
  const auto result = run_point(spend_among({{q}, {1 - q}}, "head_start: standing, " + keys));
  for (const char* name : {"duration", "work"}) {
    const Value value = result.of(name);
    check_estimate(value.simulated, *value.formula, 0.03 * *value.formula);
  }
}

TEST_CASE("lags move the share from which the attacker always wins") {
  // Each side takes its lag and 1/share intervals for a block.
  const auto [q, own, others, wins] =
      GENERATE(table<double, double, double, bool>({{0.4, 0, 0.84, true},
                                                    {0.4, 0, 0.82, false},
                                                    {0.6, 0.82, 0, true},
                                                    {0.6, 0.84, 0, false},
                                                    {0.51, 2, 2, true},
                                                    {0.49, 2, 2, false}}));
  Prepared prepared(spend_among({{q, 0, own}, {1 - q, 0, others}}, "risk: 100%"));
  CHECK(inquiry_of<AttackPlan>(prepared.plan())->always_wins == wins);
}

TEST_CASE("the fast paths of attempts give what events do, with standing leads and lags") {
  const std::string network =
      GENERATE("{base_delay: 0}", "{base_delay: 200}",
               "{topology: {kind: random, nodes: 20, degree: 3, latency: 90, draws: 1}}");
  const std::string ties = GENERATE("first_seen", "random", "lowest_hash");
  const std::string lag = GENERATE("0", "150");
  CAPTURE(network, ties, lag);
  Prepared prepared(fmt::format(R"(
miners: [{{name: t}}, {{hash_power: 3, lag: {0}}}, {{count: 2}}, {{lag: 20}}]
network: {1}
chain: {{ties: {2}}}
simulation: {{blocks: 1, replications: 1}}
sweep: {{name: [a]}}
double_spend: {{attacker: t, attempts: 600, risk: 100%, head_start: standing}})",
                                lag, network, ties));
  const AttackPlan& plan = *inquiry_of<AttackPlan>(prepared.plan());
  const Attack& attack = plan.attacks.at(plan.asked);
  const Weights weights = attempt(plan.race, attack, 3, {});
  CHECK(weights.sum > 0);
  CHECK(weights == attempt(plan.race, attack, 3, {.shortcut = false}));
  // The attacker needs a longer chain, and no choice between equals makes the honest one longer.
  Race by_first_seen = plan.race;
  by_first_seen.ties = tie_rules().front();
  CHECK(weights == attempt(by_first_seen, attack, 3, {}));
}

TEST_CASE("with delays, the standing attacker beside the default one is simulated too") {
  const auto found = [](const std::string& keys) {
    return run_point(spend_among({{0.2}, {0.4, 0.5}, {0.4, 0.5}}, "attempts: 8e4" + keys));
  };
  const Json beside = found_at(found(""), "double_spend");
  CHECK(beside["needed_if_standing_from"] == "simulation");
  CHECK(found(", head_start: standing").of("confirmations_needed").formula ==
        beside["needed_if_standing"].get<double>());
  CHECK(beside["needed_if_standing"] > *found("").of("confirmations_needed").formula);
}

}  // namespace hashrace::sim
