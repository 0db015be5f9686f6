#include <hashrace/hashrace.hpp>
#include <iostream>

int main() try {
  const auto scenario = hashrace::Scenario::from_text(R"(
miners: [{name: small, transactions: 100}, {name: large, transactions: 300}]
market: {pricing: uniform})");
  const hashrace::Result result = hashrace::run(scenario.with({"simulation.blocks=1e5"}));
  for (const hashrace::Miner& miner : result.points().front().miners) {
    const hashrace::Estimate wins = *miner.simulated->win_rate;
    std::cout << miner.name << ' ' << miner.analytic.win_rate << ' ' << wins.low << ' ' << wins.high
              << '\n';
  }
  return result.validation()->verdict == hashrace::Verdict::agrees ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
