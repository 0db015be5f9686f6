#include "sim/analysis/hypothesis/hypothesis.hpp"

#include <fmt/format.h>

#include "sim/analysis/hypothesis/expression.hpp"
#include "sim/estimate/json_values.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string two_sizes(const std::string& claims, const std::string& more = "") {
  return fmt::format(
      "miners: [{{name: a, hash_power: 3, transactions: 2000}}, {{name: b, count: 2, "
      "transactions: 6000}}]\nsimulation: {{blocks: 2e4}}\nhypothesis: {{{}}}\npreset: paper\n{}",
      claims, more);
}

}  // namespace

TEST_CASE("an expression is read as mathematics is") {
  const auto [text, value] =
      GENERATE(table<std::string, double>({{"-2^2", -4},
                                           {"2^3^2", 512},
                                           {"2**-1", 0.5},
                                           {"1 - 2 - 3", -4},
                                           {"8 / 4 / 2", 1},
                                           {"log(e^2) + ln(e) + log10(100) + log2(8)", 8},
                                           {"min(1, 2) + max(3, 4) + pow(2, 3)", 13},
                                           {"1 <= 2 ? 5 : 6", 5},
                                           {"1 == 2 || 3 != 4", 1},
                                           {"1e-3 + .5", 0.501},
                                           {"e^-1 * exp(1)", 1},
                                           {"alpha + 10*tau + 100*t\n + 1000*lambda", 5321}}));
  CAPTURE(text);
  CHECK(hypothesis::Expression(text).at({1, 2, 3, 4, 5}) == Approx(value));
}

TEST_CASE("a bad expression is refused with the way to mend it") {
  const auto [text, words] = GENERATE(
      table<std::string, std::string>({{"lamda * tau", "did you mean 'lambda'?"},
                                       {"alfa", "did you mean 'alpha'?"},
                                       {"epx(1)", "did you mean 'exp'?"},
                                       {"delay / 600", "did you mean 'tau'?"},
                                       {"tau / T", "did you mean '1/lambda'?"},
                                       {"rnd()", "unknown name 'rnd'"},
                                       {"α", "write alpha"},
                                       {"0,5", "decimal points"},
                                       {"alpha = 1", "only its right side"},
                                       {"alpha += 1", "only its right side"},
                                       {"2 alpha", "with every *"},
                                       {"(1", "parenthesis"},
                                       {" ", "is no expression"},
                                       {"\"a\"", "no meaning"},
                                       {"exp", "is a function"},
                                       {"0.5 < alpha < 0.9", "a < x && x < b"},
                                       {std::string(1001, '1'), "limit of 1,000 characters"}}));
  CAPTURE(text);
  CHECK_THROWS_WITH(hypothesis::Expression(text), has(words));
  CHECK(std::isnan(hypothesis::Expression("min(sqrt(-1), 1)").at({})));
}

TEST_CASE("an expression knows each miner, and the whole race") {
  const auto [name, of_a] = GENERATE(table<std::string, double>({{"alpha", 0.6},
                                                                 {"tau", 10},
                                                                 {"t", 2000},
                                                                 {"lambda", 1.0 / 600},
                                                                 {"n", 3},
                                                                 {"sum_alpha2", 0.44},
                                                                 {"mean_tau", 18},
                                                                 {"lag", 0},
                                                                 {"gamma", 0}}));
  const PointResult point = solve_point(two_sizes("share: " + name + " / 1e4"));
  CHECK(*point.of("hypothesis.share", 0).formula == Approx(of_a / 1e4));
}

TEST_CASE("the paper's formula as a hypothesis gets the formula's verdict and p-value") {
  const std::string claim =
      GENERATE("win_rate: alpha * exp(-lambda * tau)", "stale_rate: 1 - exp(-lambda * tau)");
  const auto [more, verdict] = GENERATE(
      table<std::string, Verdict>({{"", Verdict::agrees},
                                   {"chain: {orphaning: longest_chain}", Verdict::differs},
                                   {"chain: {block_interval: 1e6}", Verdict::inconclusive}}));
  for (int seed = 1; seed <= 4; ++seed) {
    const PointResult point = run_point(two_sizes(claim, more), seed);
    const Validation own = judged(point, hypothesis::verdict);
    CHECK(own.verdict == verdict);
    CHECK(own.p_value == Approx(judged(point, formula_verdict).p_value).epsilon(1e-6));
    CHECK(own.blocks_needed == judged(point, formula_verdict).blocks_needed);
  }
}

TEST_CASE("a wrong hypothesis is caught for the miners that it is wrong for") {
  const std::string truth = "(1 - exp(-lambda * tau))";
  const auto [claim, rate, wrong_for] = GENERATE_COPY(table<std::string, std::string, Json>(
      {{"stale_rate: '(t > 3000 ? 1 : 1.2) * " + truth + "'", "stale_rate", Json::array({"a"})},
       {"win_rate: 'alpha * (t > 3000 ? 1.001 : 1 - " + truth + ")'", "win_rate",
        Json::array({"b-1", "b-2"})},
       {"share: alpha", "share", Json::array({"a", "b-1", "b-2"})}}));
  const PointResult point = run_point(two_sizes(claim));
  CHECK(judged(point, hypothesis::verdict).verdict == Verdict::differs);
  CHECK(found_at(point, "hypothesis")["tests"][rate]["fails_for"] == wrong_for);
}

TEST_CASE("a tolerance lets an error pass, but never a large one") {
  const auto verdict_with = [](const std::string& tolerance) {
    return judged(run_point(two_sizes("stale_rate: 1.2 * (1 - exp(-lambda * tau)), tolerance: " +
                                      tolerance)),
                  hypothesis::verdict)
        .verdict;
  };
  CHECK(verdict_with("10%") == Verdict::differs);  // the truth is a sixth below it
  CHECK(verdict_with("17%") == Verdict::agrees);
  CHECK(verdict_with("90%") == Verdict::inconclusive);
}

TEST_CASE("true hypotheses are seldom rejected, however many are given") {
  int rejected = 0;
  for (int seed = 1; seed <= 300; ++seed) {
    const PointResult point = run_point(
        "miners: [{count: 4, delay: 60}]\nsimulation: {blocks: 300}\nhypothesis: {share: alpha, "
        "win_rate: alpha * exp(-0.1), stale_rate: 1 - exp(-0.1)}\npreset: paper",
        seed);
    rejected += judged(point, hypothesis::verdict).verdict == Verdict::differs ? 1 : 0;
  }
  CHECK(rejected <= 9);  // 1%, and four standard errors
}

TEST_CASE("a formula may be a table, whose rows need only nine digits") {
  const std::string text = GENERATE(R"(t,alpha,value\n6000,0.2,0.25\n2000,0.60000000001,0.5\n)",
                                    R"(My values\n\nValue;Alpha;\n0,25;0,2;\n0,5;0,6;\n)");
  const PointResult point =
      solve_point(two_sizes("share: table(mine)", "files: {mine: \"" + text + "\"}"));
  CHECK(point.of("hypothesis.share", 0).formula == 0.5);
  CHECK(point.of("hypothesis.share", 2).formula == 0.25);
}

TEST_CASE("a bad table is refused with the way to mend it") {
  const auto [formula, text, words] = GENERATE(table<std::string, std::string, std::string>(
      {{"table(mine)", "alpha,value\\n0.6,0.5", "no row for alpha = 0.2, which miner 'b-1' needs"},
       {"table(mine)", "alpha,value\\n0.6001,0.5", "no row for alpha = 0.6,"},
       {"table(mine)", "value\\nnan", "not a number for miner 'a'"},
       {"table(mine)", "delay,value", "headings must be any of alpha"},
       {"table(mine)", "tau,tau,value", "once each"},
       {"table(mine)", "# nothing", "the file is empty"},
       {"table(mine)", "tau,value\\n3s,0.5", "without units"},
       {"table(mine)", "tau,value\\nnan,0.5", "one number under each heading"},
       {"table(mine)", "tau,value\\n3", "a cell for each column"},
       {"table(mine)", "tau,value\\n3,0.1\\n3,0.2", "variables of line 2"},
       {"table(mine) * 2", "value\\n0.1", "stands alone"},
       {"table(/home/me/mine)", "value\\n0.1", "relative to the scenario"}}));
  CHECK_THROWS_WITH(solve_point(two_sizes("share: " + formula, "files: {mine: \"" + text + "\"}")),
                    has(words));
}

TEST_CASE("a formula may be for one miner, such as Eyal and Sirer's") {
  const std::string scenario = R"(
miners: [{name: pool, hash_power: 0.35, strategy: selfish, gamma: 0.5}, {count: 2, hash_power: 0.325}]
simulation: {blocks: 1e5}
hypothesis:
  miners: [pool]
  share: (alpha*(1-alpha)^2*(4*alpha + gamma*(1-2*alpha)) - alpha^3) / (1 - alpha*(1 + (2-alpha)*alpha))
)";
  const PointResult point = run_point(scenario);
  CHECK(judged(point, hypothesis::verdict).verdict == Verdict::agrees);
  CHECK_FALSE(point.of("hypothesis.share", 1).applies);
  CHECK(judged(Prepared(scenario, {{"network.base_delay=5min"}}).experiment.run(),
               hypothesis::verdict)
            .verdict == Verdict::differs);
}

}  // namespace hashrace::sim
