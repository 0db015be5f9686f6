#include "sim/scenario/features.hpp"

namespace hashrace::sim {
namespace {

bool withholds(const MinerGroup& group, const Scenario&) { return group.withholds(); }

bool has_rivals(const MinerGroup& group, const Scenario& all) {
  const auto is_other = [&](const MinerGroup& each) {
    return &each != &group && withholds(each, all);
  };
  return withholds(group, all) && (group.size() > 1 || std::ranges::any_of(all.groups, is_other));
}

bool needs_fixed_share(const MinerGroup& group, const Scenario&) {
  return group.strategy_that([](auto& each) { return each.rule->needs_fixed_share; }) != nullptr;
}

bool gives_gamma(const MinerGroup& group, const Scenario&) {
  return group.strategy_that([](auto& each) { return each.values[tie_gamma].has_value(); }) !=
         nullptr;
}

bool buys_by_formula(const Scenario& scenario) {
  return scenario.market->model == MarketModel::paper && !scenario.seeks_demands &&
         !scenario.groups.front().demand;
}

// clang-format off
std::vector<Feature> race_features() {
  using enum Outcome;
  constexpr RealForks needed = RealForks::needed;
  return {
    {"window", "the window rule", "chain.orphaning",
     [](auto& s) { return s.chain.stale_rule == StaleRule::window; }},

    {.name = "market", .title = "a market", .key = "market",
     .is_on = [](auto& s) { return s.market.has_value(); },
     .needs = {
       {{"retarget"},
        "under market.model: paper, miners buy as at a fixed difficulty, and the regret is of that "
        "game; once the difficulty has adapted, a stale block also raises the others' revenue, and "
        "they would buy other amounts",
        noted, buys_by_formula},
       {{"schedule", "hop", "cost"}, without_market, unread},
       {{"uncles"}, "miners buy as the paper's formula advises, which knows nothing of rewards for uncles",
        noted, buys_by_formula},
       {{"withholding"},
        "the market assumes honest miners, so its demands, regret and formula's utility do not hold "
        "where blocks are withheld; only the simulated utility is what the race pays",
        noted, buys_by_formula}}},

    {.name = "fork_market", .title = "market.model: forks", .key = "market.model",
     .is_on = [](auto& s) { return s.market && s.market->model == MarketModel::forks; },
     .real_forks = needed,
     .needs = {
       {{"random_latency"}, "'forks' needs fixed delays between miners; give fixed latencies and no misses"},
       {{"uncles"}, "'forks' takes a stale block to pay nothing"},
       needs::honest_miners("'forks' is a theory of honest miners")}},

    {.name = "gradient", .title = "market.method: gradient", .key = "market.method",
     .is_on = [](auto& s) { return s.market && s.market->method == Method::gradient; },
     .needs = {{{"fork_market", "budget", "competition"}, "'gradient' is the paper's algorithm for its own model"}}},

    {"budget", "a budget", "miners.budget", nullptr,
     [](auto& group, auto&) { return group.budget.has_value(); }},
    {"own_prices", "fixed or discriminatory pricing", "market.pricing",
     [](auto& s) { return s.market && s.market->pricing != Pricing::uniform; }},

    {.name = "competition", .title = "several providers, or a capacity", .key = "market.providers",
     .is_on = [](auto& s) { return s.market && s.market->has_competition(); },
     .needs = {
       {{"own_prices"}, "makes one price for all miners; remove market.pricing"},
       {{"game"}, "leaves no price for one provider to set; let the game choose only transactions",
        refused, [](auto& s) { return s.seeks_demands; }}}},

    {.name = "provider_lag", .title = "a provider's lag", .key = "market.providers",
     .is_on = [](auto& s) { return s.market && s.market->has_lags(); },
     .real_forks = needed,
     .needs = {
       {{"double_spend"}, "gives each miner hashers with different lags; give all providers the same",
        refused, [](auto& s) {
          const auto [least, most] = std::ranges::minmax_element(s.market->providers, {}, &ProviderGroup::lag);
          return least->lag < most->lag;
        }}}},

    {.name = "demands", .title = "given demands", .key = "miners.demand",
     .is_on_for = [](auto& group, auto&) { return group.demand.has_value(); },
     .needs = {{{"gradient"}, "with uniform or discriminatory pricing", unread}}},

    {"graph", "network.topology", "network.topology",
     [](auto& s) { return s.network.topology.has_value(); }, nullptr, needed},
    {"random_latency", "random latencies", "network.topology", [](auto&) { return false; }},
    {"retarget", "chain.retarget", "chain.retarget",
     [](auto& s) { return s.chain.retarget.has_value(); }, nullptr, needed},
    {"schedule", "a schedule", "miners.schedule", nullptr,
     [](auto& group, auto&) { return group.has_schedule(); }, needed},
    {"power_schedule", "a schedule of hash power", "miners.schedule", nullptr,
     [](auto& group, auto&) { return !group.schedule.empty(); }},
    {"hop", "a hopper", "miners.hop", nullptr,
     [](auto& group, auto&) { return group.hop.has_value(); }, needed},
    {"uncles", "chain.uncles", "chain.uncles",
     [](auto& s) { return s.chain.uncles.has_value(); }, nullptr, needed},
    {"ties", "chain.ties", "chain.ties", [](auto& s) { return s.chain.ties->is_even(); }, nullptr, needed},
    {"lag", "a lag", "miners.lag", nullptr, [](auto& group, auto&) { return group.lag > 0; }, needed},
    {"withholding", "a miner that withholds blocks", "miners.strategy", nullptr, withholds, needed},
    {"rivals", "several miners that withhold blocks", "miners.strategy", nullptr, has_rivals},

    {.name = "optimal", .title = "the optimal strategy", .key = "miners.strategy",
     .is_on_for = needs_fixed_share,
     .needs = {
       {{"graph", "retarget", "rivals", "lag", "provider_lag"},
        "the policy is solved for one withholding miner, no delay and a fixed difficulty, and is not "
        "proved best here", noted},
       {{"ties"},
        "the policy is the best for a γ of ½ under first_seen; one that also matches late, or that "
        "looks at the hashes, may earn more under this tie rule", noted},
       {{"uncles"},
        "the policy seeks the largest share of the chain and ignores rewards for uncles, so another "
        "strategy may earn more", noted},
       {{"power_schedule", "hop"},
        "is solved for one hash share, which a schedule or a hopper would change; choose another strategy"}}},

    {.name = "gamma", .title = "gamma", .key = "miners.gamma",
     .is_on_for = gives_gamma,
     .needs = {
       {{"rivals"}, "is defined for one withholding miner only; remove it, and the network decides"},
       {{"ties"}, "stands for who sees which block first; remove it, since under this tie rule γ is ½"}}},

    {.name = "false_timestamps", .title = "false timestamps", .key = "miners.timestamps",
     .is_on_for = [](auto& group, auto&) { return group.timestamps.lies(); }, .real_forks = needed,
     .needs = {
       {{"double_spend", "luck", "deviations", "game", "fork_market"},
        "can drive the difficulty to a level that no theory gives, or to none at all", refused,
        [](auto& s) { return s.deceives_rule(); }}}},

    {"real_work", "real work", "simulation.work",
     [](auto& s) { return s.simulation.work == Work::sha256; }},
    {"precision", "simulation.precision with no precision_of", "simulation.precision",
     [](auto& s) { return s.simulation.precision && !s.gives("simulation.precision_of"); }},
    {"cost", "a cost", "miners.cost", nullptr, [](auto& group, auto&) { return group.cost.has_value(); }},
  };
}
// clang-format on

}  // namespace

std::vector<Feature> features_with(std::vector<Feature> of_analyses) {
  std::vector<Feature> all = race_features();
  std::ranges::move(of_analyses, std::back_inserter(all));
  Need of_window{.words = "'window' has no branches; write longest_chain"};
  for (const Feature& feature : all) {
    if (feature.real_forks == RealForks::needed) of_window.without.push_back(feature.name);
  }
  all.front().needs = {of_window};
  return all;
}

}  // namespace hashrace::sim
