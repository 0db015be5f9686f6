// The Markov chain of a policy, against closed forms and against plain iteration.
#include <map>

#include "models/mining.hpp"
#include "models/withholding.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/policies.hpp"

namespace hashrace::models {
namespace {

/// Moves the law of the state on, block by block, by the table of the decision process.
Yield iterated_yield(const Policy& policy, double q, double gamma) {
  using Law = std::map<std::tuple<std::size_t, std::size_t, After>, double>;
  Law law{{{1, 0, After::own}, 1}};
  double own = 0;
  double others = 0;
  for (int block = 0; block < 1200; ++block) {
    Law next;
    own = others = 0;
    for (const auto& [state, whole] : law) {
      const auto [a, h, after] = state;
      const double chance = whole / 2;  // the other half stays, or a cycle would never settle
      const Action action = policy.action({a, h, after});
      next[state] += chance;
      if (action == Action::adopt || action == Action::override) {
        const std::size_t left = action == Action::adopt ? 0 : a - h - 1;
        (action == Action::adopt ? others : own) +=
            chance * static_cast<double>(action == Action::adopt ? h : h + 1);
        next[{left + 1, 0, After::own}] += chance * q;
        next[{left, 1, After::rival}] += chance * (1 - q);
        continue;
      }
      const bool active = action == Action::match || after == After::match;
      const double followed = active ? gamma * (1 - q) : 0;
      next[{a + 1, h, active ? After::match : After::own}] += chance * q;
      next[{a, h + 1, After::rival}] += chance * (1 - q - followed);
      if (active) next[{a - h, 1, After::rival}] += chance * followed;
      own += chance * followed * static_cast<double>(h);
    }
    law = next;
  }
  return {own / (own + others), 2 * (own + others)};
}

}  // namespace

TEST_CASE("Eyal and Sirer's strategy as a policy meets their closed form") {
  const auto [q, gamma] =
      GENERATE(table<double, double>({{0.1, 0}, {0.25, 0.5}, {0.35, 0}, {0.35, 1}, {0.4, 0.9}}));
  const Yield yield = policy_yield(selfish_policy(200), q, gamma).yield;
  CHECK(yield.share == Approx(selfish_share(q, gamma)).epsilon(1e-7));
  CHECK(yield.accepted == Approx(selfish_accepted_rate(q)).epsilon(1e-7));
}

TEST_CASE("leaving out a minority's rare leads costs the longest table no digit that matters") {
  const double q = GENERATE(0.001, 0.2, 0.4);
  const double gamma = GENERATE(0.0, 0.5);
  CAPTURE(q, gamma);
  // The table ends a race at its last row, which at 40% about one in 10¹² reaches.
  const Yield yield = policy_yield(selfish_policy(longest_policy), q, gamma).yield;
  CHECK(yield.share == Approx(selfish_share(q, gamma)).epsilon(1e-11));
  CHECK(yield.accepted == Approx(selfish_accepted_rate(q)).epsilon(1e-11));
}

TEST_CASE("a lead-stubborn policy gets its tabulated share") {
  const Policy policy = selfish_policy(120, true);
  CHECK(policy_yield(policy, 0.3, 0.5).yield.share == Approx(0.32029).margin(1e-5));
  CHECK(policy_yield(policy, 0.4, 0.9).yield.share == Approx(0.60681).margin(1e-5));
}

TEST_CASE("the optimal policy's chain gives the share that its solver found") {
  const auto [q, gamma, share] = GENERATE(table<double, double, double>(
      {{0.3, 0, 0.3}, {0.35, 0.5, 0.430177}, {0.4, 0, 0.488663}, {0.45, 1, 0.818181}}));
  const OptimalPolicy optimum(q, gamma, 95);
  CHECK(policy_yield(optimum, q, gamma).yield.share == Approx(share).margin(2e-6));
  CHECK(policy_yield(optimum, q, gamma).yield.accepted == Approx(optimum.yield().accepted));
}

TEST_CASE("any policy's chain is solved as plain iteration solves it") {
  core::Random random(1, core::Purpose::ties);
  for (std::size_t trial = 0; trial < 16; ++trial) {
    const Policy policy = random_policy(random, 1 + trial % 4);
    const double q = 0.1 + 0.7 * random.fraction();
    const double gamma = trial % 3 == 0 ? static_cast<double>(trial % 2) : random.fraction();
    CAPTURE(trial, q, gamma);
    const Yield expected = iterated_yield(policy, q, gamma);
    const Yield yield = policy_yield(policy, q, gamma).yield;
    CHECK(yield.share == Approx(expected.share).margin(1e-8));
    CHECK(yield.accepted == Approx(expected.accepted).margin(1e-8));
  }
}

TEST_CASE("a majority's policy has a yield, though its race all but never ends") {
  const double q = GENERATE(0.7, 0.999);
  const auto [yield, at_stake] = policy_yield(selfish_policy(150), q, 0);
  CHECK(yield.share == Approx(1).margin(1e-9));
  CHECK(yield.accepted == Approx(q).margin(1e-9));
  CHECK(at_stake > 100);
  CHECK(policy_yield(selfish_policy(9), 0, 0.5).yield.share == 0);
}

}  // namespace hashrace::models
