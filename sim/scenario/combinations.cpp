// Which features need the longest-chain rule, and which of them rule each other out.
#include <fmt/format.h>

#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

struct Feature {
  bool on = false;
  std::string name;
  Location where;
};

Feature of_miners(const Scenario& scenario, const auto& has, const auto& name_of) {
  const auto group = std::ranges::find_if(scenario.groups, has);
  return group == scenario.groups.end() ? Feature{} : Feature{true, name_of(*group), group->where};
}

}  // namespace

void check_combinations(const Section& top, Scenario& scenario) {
  const Section chain = top.section("chain");
  const Feature forks{scenario.market && scenario.market->model == MarketModel::forks,
                      "market.model: forks"};
  const Feature graph{scenario.network.topology.has_value(), "network.topology"};
  const Feature double_spend{scenario.double_spend.has_value(), "double_spend"};
  const Feature retarget{scenario.chain.retarget.has_value(), "chain.retarget"};
  const Feature uncles{scenario.chain.uncles.has_value(), "chain.uncles", chain.where("uncles")};
  const Feature deviant = of_miners(
      scenario, [](auto& group) { return is_deviant(group.strategy.rule); },
      [](auto& group) { return fmt::format("the {} strategy", group.strategy.rule->name); });
  const Feature moving = of_miners(scenario, &MinerGroup::moves, [](auto& group) {
    return fmt::format("miners.{}.{}", group.name, group.hop ? "hop" : "schedule");
  });
  const auto refuse = [&](bool on, const char* key, std::string_view why, const Feature& other) {
    if (!on || !other.on) return;
    top.diagnostics().error(
        other.where, key,
        fmt::format("{}, and conflicts with {}; change one of them", why, other.name));
  };
  refuse(forks.on, "market.model", "'forks' is a theory of honest miners", deviant);
  refuse(forks.on, "market.model", "'forks' takes a stale block to pay nothing", uncles);
  refuse(double_spend.on, "double_spend", "needs every miner to be honest but for that attack",
         deviant);
  refuse(double_spend.on, "double_spend", "is simulated at fixed hash shares", moving);
  const bool deviations = scenario.deviations.has_value();
  refuse(deviations, "deviations", "leaves out the luck of finding by fixed hash shares", moving);
  refuse(deviations, "deviations", "measures utility by accepted blocks alone", uncles);
  for (const Feature* each :
       {&deviant, &moving, &uncles, &retarget, &double_spend, &graph, &forks}) {
    if (!each->on) continue;
    if (chain.text("orphaning") == keys::name_of(Orphaning::window, keys::orphanings)) {
      chain.error("orphaning",
                  fmt::format("'window' conflicts with {}; write longest_chain", each->name));
    }
    scenario.chain.orphaning = Orphaning::longest_chain;
    return;
  }
}

}  // namespace hashrace::sim
