#include <clocale>
#include <hashrace/hashrace.hpp>
#include <locale>

#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace {

TEST_CASE("the library solves a file, and its errors are its own") {
  const auto scenario = Scenario::from_file(HASHRACE_SOURCE_DIR "/scenarios/three_miners.yaml");
  const Result result = solve(scenario.with({"sweep.market.pricing=[uniform, discriminatory]"}));
  REQUIRE(result.points().size() == 2);
  CHECK(result.points()[0].market->profit == Approx(9135.737).epsilon(1e-7));
  CHECK(result.points()[1].set.at("market.pricing") == "discriminatory");
  CHECK(*result.points()[1].miners[0].price == Approx(81.089).margin(5e-4));
  CHECK_FALSE(result.validation());
  CHECK_THAT(result.to_html(), has(R"("y":9135.73)"));
  CHECK_THROWS_AS(scenario.with({"chain.reward=-1"}), ScenarioError);
  CHECK_THROWS_AS(Scenario::from_file("/no/such/file"), ScenarioError);
  CHECK_THROWS_AS(solve(Scenario::from_text("miners: [{}]\nmarket: {min_demand: 0}")),
                  ScenarioError);
}

TEST_CASE("the library has every verdict, and the answers") {
  const Result result = run(Scenario::from_text(R"(
miners: [{name: thief}, {count: 4}]
network: {base_delay: 10s}
double_spend: {attacker: thief, attempts: 2e4}
simulation: {blocks: 2e4})"));
  CHECK(result.validation()->verdict == Verdict::agrees);
  REQUIRE(result.verdicts().size() == 3);
  CHECK(result.verdicts().at("formula").verdict == Verdict::differs);
  CHECK(result.verdicts().at("theory").verdict == Verdict::agrees);
  CHECK(result.points()[0].verdicts.at("double_spend").verdict == Verdict::agrees);
  CHECK_THAT(result.answers().front(), has("wait for 13 confirmations"));
  CHECK(result.to_text().size() < result.to_text(true).size() / 2);
}

TEST_CASE("a monitor cancels a run, and an error has its parts") {
  const Monitor monitor;
  monitor.cancel();
  const auto endless = Scenario::from_text("miners: [{}]", {}, {"simulation.blocks=1e13"});
  CHECK_THROWS_AS(run(endless, {.monitor = monitor}), Cancelled);
  std::vector<Fault> faults;
  try {
    Scenario::from_text("miners: [{}]\nseed: x");
  } catch (const ScenarioError& error) {
    faults = error.faults();
  }
  REQUIRE(faults.size() == 1);
  CHECK(faults[0].line == 2);
  CHECK(faults[0].key == "seed");
}

TEST_CASE("a program's decimal-comma locale changes nothing") {
  const auto outputs = [] {
    const Result result = run(Scenario::from_text(
        "miners: [{delay: 0.125, hash_power: 1500.5}, {hash_power: 1}]\nsimulation: {blocks: 1e4}\n"
        "sweep: {chain.reward: {from: 0.5, to: 1500.5, step: 1500}}"));
    CHECK(result.points()[0].miners[0].delay == 0.125);
    return result.to_json() + result.to_csv();
  };
  const std::string expected = outputs();
  const Scratch scratch;
  REQUIRE(std::system(("localedef -i de_DE -f ISO-8859-1 " + (scratch.folder() / "de_DE").string())
                          .c_str()) == 0);
  setenv("LOCPATH", scratch.folder().c_str(), 1);
  REQUIRE(std::setlocale(LC_ALL, "de_DE") != nullptr);
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  std::locale::global(std::locale(std::locale::classic(), new Comma));
  REQUIRE(std::localeconv()->decimal_point == std::string(","));
  const std::string localised = outputs();
  std::locale::global(std::locale::classic());
  CHECK(localised == expected);
}

}  // namespace hashrace
