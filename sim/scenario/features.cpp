#include "sim/scenario/features.hpp"

#include <stdexcept>

namespace hashrace::sim {
namespace {

using enum Feature;
using enum Outcome;
using Features = std::vector<Feature>;

Features operator+(Features some, const Features& more) {
  some.insert(some.end(), more.begin(), more.end());
  return some;
}

bool withholds(const MinerGroup& group, const Scenario&) { return is_deviant(group.strategy.rule); }

bool has_rivals(const MinerGroup& group, const Scenario& all) {
  const auto is_other = [&](const MinerGroup& each) {
    return &each != &group && withholds(each, all);
  };
  return withholds(group, all) && (group.size() > 1 || std::ranges::any_of(all.groups, is_other));
}

// clang-format off
constexpr FeatureInfo feature_table[]{
    {window, "the window rule", "chain.orphaning",
     [](auto& s) { return s.chain.stale_rule == StaleRule::window; }},
    {market, "a market", "market", [](auto& s) { return s.market.has_value(); }},
    {fork_market, "market.model: forks", "market.model",
     [](auto& s) { return s.market && s.market->model == MarketModel::forks; }},
    {gradient, "market.method: gradient", "market.method",
     [](auto& s) { return s.market && s.market->method == Method::gradient; }},
    {graph, "network.topology", "network.topology",
     [](auto& s) { return s.network.topology.has_value(); }},
    {drawn_hops, "hops that are drawn for each block", "network.topology"},
    {retarget, "chain.retarget", "chain.retarget",
     [](auto& s) { return s.chain.retarget.has_value(); }},
    {schedule, "a schedule", "miners.schedule", nullptr,
     [](auto& group, auto&) { return !group.schedule.empty(); }},
    {hop, "a hopper", "miners.hop", nullptr, [](auto& group, auto&) { return group.hop.has_value(); }},
    {uncles, "chain.uncles", "chain.uncles", [](auto& s) { return s.chain.uncles.has_value(); }},
    {withholding, "a miner that withholds blocks", "miners.strategy", nullptr, withholds},
    {optimal, "the optimal strategy", "miners.strategy", nullptr,
     [](auto& group, auto&) { return group.strategy.rule->needs_fixed_share; }},
    {gamma, "gamma", "miners.gamma", nullptr,
     [](auto& group, auto&) { return group.strategy.values[tie_gamma].has_value(); }},
    {rivals, "several miners that withhold blocks", "miners.strategy", nullptr, has_rivals},
    {real_work, "real work", "simulation.work",
     [](auto& s) { return s.simulation.work == Work::sha256; }},
    {precision, "simulation.precision with no precision_of", "simulation.precision",
     [](auto& s) { return s.simulation.precision && !s.gives("simulation.precision_of"); }},
    {deviations, "deviations", "deviations", [](auto& s) { return s.gives("deviations"); }},
    {double_spend, "double_spend", "double_spend",
     [](auto& s) { return s.gives("double_spend"); }},
    {demands, "given demands", "miners.demand", nullptr,
     [](auto& group, auto&) { return group.demand.has_value(); }},
    {game, "game", "game", [](auto& s) { return s.gives("game"); }, nullptr, true},
    {hypothesis, "hypothesis", "hypothesis", [](auto& s) { return s.gives("hypothesis"); }},
    {cost, "a cost", "miners.cost", nullptr, [](auto& group, auto&) { return group.cost.has_value(); }},
    {luck, "luck", "luck", [](auto& s) { return s.gives("luck"); }},
};

/// A message is about the key of one of `these`.
std::vector<Meeting> meeting_table() {
  const Features markets{market, fork_market, gradient};
  const Features paper_markets{market, gradient};
  const Features graphs{graph, drawn_hops};
  const Features moving{schedule, hop};
  const Features fixed_strategies{withholding, gamma, rivals};
  const Features withholders = fixed_strategies + Features{optimal};
  const Features analyses{deviations, double_spend, game};
  const Features unsolved{demands, game};
  const Features bought = markets + Features{demands};
  const Features neutral = graphs + analyses + Features{window, real_work, precision};
  const Features uneven = withholders + Features{retarget, uncles};
  return {
    {{window}, refused,
     graphs + moving + withholders + Features{fork_market, retarget, uncles, double_spend},
     "'window' has no branches; write longest_chain"},
    {{window}, works, paper_markets + Features{real_work, precision, deviations, demands, game}},

    {{market}, works, {fork_market, gradient}},
    {{gradient}, refused, {fork_market}, "'gradient' is the paper's algorithm for its own model"},
    {paper_markets, works, graphs},
    {{fork_market}, works, {graph}},
    {{fork_market}, refused, {drawn_hops},
     "'forks' needs fixed delays between miners; give fixed latencies and no misses"},
    {paper_markets, noted, {retarget},
     "miners buy as at a fixed difficulty, and the regret is of that game; once the difficulty has "
     "adapted, a stale block also raises the others' pay, and they would buy other amounts",
     unsolved + Features{fork_market}},
    {{fork_market}, works, {retarget}},
    {bought, unread, moving + Features{cost}, "without a market, in which miners buy their power"},
    {paper_markets, noted, {uncles},
     "miners buy as the paper's formula advises, which knows nothing of pay for uncles", unsolved},
    {{fork_market}, refused, {uncles}, "'forks' takes a stale block to pay nothing"},
    {paper_markets, noted, withholders,
     "the market assumes honest miners, so its demands, regret and formula's utility do not hold "
     "where blocks are withheld; only the simulated utility is what the race pays", unsolved},
    {{fork_market}, refused, withholders, "'forks' is a theory of honest miners"},
    {markets, works, {real_work, precision, deviations}},
    {{market, fork_market}, works, {demands}},
    {{demands}, unread, {gradient}, "with uniform or discriminatory pricing"},
    {{demands}, works, graphs + withholders + Features{retarget, uncles, real_work, precision, deviations, double_spend}},
    {markets, noted, {double_spend},
     "the attacker buys as an honest miner would, and gains nothing by a double spend", {demands}},

    {{graph}, works, {drawn_hops}},
    {graphs, works, moving + fixed_strategies + analyses + Features{retarget, uncles, real_work, precision}},
    {{retarget}, works, moving + fixed_strategies + Features{uncles, real_work, precision}},
    {{schedule}, works, {hop}},
    {moving, works, fixed_strategies + Features{uncles, real_work, precision}},
    {{uncles}, works, fixed_strategies + Features{real_work, precision}},

    {{withholding}, works, {optimal, gamma, rivals}},
    {{gamma}, works, {optimal}},
    {{gamma}, refused, {rivals},
     "is defined for one withholding miner only; remove it, and the network decides"},
    {withholders, works, {real_work, precision, deviations}},
    {{optimal}, noted, graphs + Features{retarget, rivals},
     "the policy is solved for one withholding miner, no delay and a fixed difficulty, and is not "
     "proved best here"},
    {{optimal}, noted, {uncles},
     "the policy seeks the largest share of the chain and ignores uncle pay, so another strategy "
     "may be paid more"},
    {{optimal}, refused, moving,
     "is solved for one hash share, which a schedule or a hopper would change; choose another "
     "strategy"},

    {{real_work}, works, {precision}},
    {{deviations}, noted, {real_work}, "their races share draws, and so use sampled work"},
    {{deviations, game}, works, {retarget, uncles}},
    {{deviations, game}, refused, moving, "leaves out the luck of finding by fixed hash shares"},
    {{deviations}, noted, {double_spend},
     "they are played in the ordinary race, where the attacker is honest"},

    {{game}, works, fixed_strategies + Features{market}},
    {{game}, noted, {fork_market, gradient},
     "where it chooses demands, market.model and market.method decide only what solve gives"},
    {{game}, noted, {demands}, "where it chooses demands, its search only starts from those given"},
    {{game}, noted, {optimal},
     "in its search, the optimal policy is solved for the hash share to the nearest percent"},
    {{game}, noted, {real_work}, "its search shares draws, and so uses sampled work"},
    {{game}, noted, {deviations},
     "deviations are played around its answer, and validation.equilibrium is the worse of their "
     "verdict and its own"},
    {{game}, noted, {double_spend}, "it is played in the ordinary race, where the attacker is honest"},

    {{double_spend}, noted, {real_work}, "its attempts are weighted draws, and so use sampled work"},
    {{double_spend}, noted, {uncles}, "its attempts leave uncles out, which add no work to a chain"},
    {{double_spend}, refused, {retarget}, "is simulated at a fixed difficulty"},
    {{double_spend}, refused, moving, "is simulated at fixed hash shares"},
    {{double_spend}, refused, withholders, "needs every miner to be honest but for that attack"},

    {{precision}, noted, {deviations},
     "it watches chain.stale_rate, and not the gains of the deviations; their verdict says how many "
     "blocks they need"},
    {{precision}, noted, {game},
     "it watches chain.stale_rate in the race at the game's answer; game.tolerance sets how well "
     "that answer is known"},
    {{precision}, noted, {double_spend},
     "it watches chain.stale_rate, and not the chance of the double spend; for that, set "
     "simulation.precision_of to double_spend.success"},

    {{hypothesis}, refused, moving, "is a formula of fixed hash shares"},
    {{hypothesis}, works, bought + neutral + uneven},
    {{cost}, works, neutral + uneven + moving + Features{hypothesis}},

    {{luck}, refused, moving, "is of miners with fixed hash shares"},
    {{luck}, works, bought + neutral + uneven + Features{hypothesis, cost}},
  };
}
// clang-format on

}  // namespace

std::span<const FeatureInfo> features() { return feature_table; }

std::span<const Meeting> meetings() {
  static const std::vector<Meeting> table = meeting_table();
  return table;
}

const Meeting& meeting_of(Feature a, Feature b) {
  const auto covers = [&](const Meeting& each) {
    const auto has = [](const Features& some, Feature one) {
      return std::ranges::count(some, one) > 0;
    };
    return (has(each.these, a) && has(each.those, b)) || (has(each.these, b) && has(each.those, a));
  };
  if (std::ranges::count_if(meetings(), covers) != 1)
    throw std::logic_error("the table of features needs just one entry for each pair");
  return *std::ranges::find_if(meetings(), covers);
}

}  // namespace hashrace::sim
