#include <algorithm>
#include <numeric>

#include "sim/estimate/gain.hpp"
#include "sim/estimate/pay.hpp"
#include "sim/prepare/providers.hpp"

namespace hashrace::sim {
namespace {

using Number = std::optional<double>;

Measured revenue_share(const Observed& o) {
  const auto& earnings = o.totals.earnings;
  if (earnings) return o.estimator.proportion(earnings->pay(o.miner, Earnings::Per::all_pay));
  if (o.plan.roster.miners[o.miner].block_reward == 0) return std::nullopt;
  return o.estimator.proportion(o.totals.share(o.miner));
}

bool has_uncles(const Subject& s) { return s.plan.race.uncles.has_value(); }

bool splits_losses(const Subject& s) { return s.plan.splits_losses; }

/// One that cannot occur, and did not, has no interval.
Measured loss(const Observed& o, const core::RatioSums& sums, bool can_occur) {
  return can_occur || sums.y > 0 || sums.x == 0 ? o.estimator.proportion(sums) : core::Estimate{};
}

bool is_lagging(const Observed& o) {
  return !o.plan.race.lags.empty() && o.plan.race.lags[o.miner] > 0;
}

Measured lag_loss(const Observed& o) {
  return loss(o, o.totals.losses(o.miner).to_lag, is_lagging(o));
}

Measured stale_rate(const Observed& o) {
  return loss(o, o.totals.stale_blocks(o.miner),
              o.totals.can_fork || o.plan.race.lags.empty() || is_lagging(o));
}

bool has_first_period(const Subject& s) { return splits_revenue(s.plan.race); }

std::size_t deviant_index(const Plan& plan, MinerId miner) {
  const auto& deviants = plan.race.deviants;
  return std::ranges::lower_bound(deviants, miner, {}, &Deviant::miner) - deviants.begin();
}

/// The optimum is of a truncated policy, which a longer table can pass by a hair.
Number shortfall(const Subject& s) {
  const StrategyTheory& theory = s.plan.race.deviants[deviant_index(s.plan, s.miner)].theory;
  if (!theory.best_share) return std::nullopt;
  const double gap = *theory.best_share - theory.yield->share;
  return gap > 1e-9 ? gap : 0;
}

bool are_delays_short(const Plan& plan) {
  const auto& forks = plan.presolved.forks;
  return forks && forks->range.is_within(models::first_order_reach);
}

bool is_first_order_near(const Plan& plan) {
  return are_delays_short(plan) && plan.presolved.forks->longest_lag <= models::first_order_reach;
}

/// The theory of uncles takes every block that loses a fork to be cited, which needs short delays.
bool are_most_cited(const Plan& plan) { return !plan.presolved.forks || are_delays_short(plan); }

constexpr Refinement first_order(Formula value) {
  return {
      .name = "first_order_stale_rate",
      .applies = [](const Plan& plan) { return plan.race.stale_rule == StaleRule::longest_chain; },
      .value = value,
      .null_in_json = true,
      .label = "First order"};
}

Number provider_share(const Subject& s) {
  const Presolved& presolved = s.plan.presolved;
  return s.plan.scenario->market->providers.front().count *
         sales_of(*s.plan.scenario, presolved).front().useful / presolved.market->total_demand;
}

Number wasted_work(const Subject& s) {
  double wasted = 0;
  for (const auto [share, lag] : s.plan.presolved.hosting)
    wasted -= share * std::expm1(-lag / s.plan.race.block_interval);
  return wasted;
}

// The layout is by hand: clang-format cannot keep a lambda in a table on its line.
// clang-format off
constexpr Measure table[]{
    {.name = "demand", .scope = Scope::purchase, .title = "Demand", .unit = demand_unit,
     .caption = "The hash power that a miner buys at equilibrium.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.market->demands[s.miner]; },
     .topic = "market"},

    {.name = "price", .scope = Scope::purchase, .title = "Price", .unit = price_unit,
     .caption = "What the provider charges a miner for a unit of hash power.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.market->prices[s.miner]; },
     .topic = "market"},

    {.name = "win_rate", .title = "Win rate", .unit = "% of all blocks found",
     .caption = "A miner's accepted blocks ÷ blocks found by anyone.",
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.wins(o.miner)); },
     .formula = [](auto& s) -> Number { return s.predicted.win_rates[s.miner]; },
     .source = {.text = "α·e^(−λτ)"},
     .theory = [](auto& s) { return s.predicted.theory.win_rates[s.miner]; },
     .topic = "mining"},

    {.name = "stale_rate", .title = "Stale rate", .unit = "% of own blocks",
     .caption = "A miner's stale blocks ÷ the blocks it found.",
     .estimate = stale_rate,
     .formula = [](auto& s) -> Number { return s.predicted.stale_rates[s.miner]; },
     .source = {.text = "1 − e^(−λτ)"},
     .theory = [](auto& s) { return s.predicted.theory.stale_rates[s.miner]; },
     .refinement = first_order([](auto& s) {
       return is_first_order_near(s.plan) ? s.predicted.first_order[s.miner] : Number();
     }),
     .kind = Kind::loss, .topic = "mining"},

    {.name = "share", .title = "Share of the chain", .quantity = "Share",
     .unit = "% of accepted blocks", .caption = "A miner's accepted blocks ÷ all accepted blocks.",
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.share(o.miner)); },
     .formula = [](auto& s) -> Number { return s.predicted.shares[s.miner]; },
     .theory = [](auto& s) { return s.predicted.theory.shares[s.miner]; },
     .refinement = {
         .name = "selfish_share",
         .applies = [](auto& plan) { return !plan.race.deviants.empty(); },
         .value = [](auto& s) { return selfish_share(s.plan, s.miner); }},
     .topic = "mining"},

    {.name = "utility", .title = "Utility", .unit = "reward units",
     .caption = "Revenue for each block that anyone finds; in a market, for each block interval, less the payment for hash power.",
     .estimate = utility,
     .formula = [](auto& s) -> Number {
       // In a market it is what the miners expect, right or wrong.
       if (!s.plan.presolved.market && !formula_knows_pay(s.plan)) return std::nullopt;
       return expected_pay(s) - s.plan.presolved.payment(s.miner);
     },
     .theory = utility_by_theory,
     .refinement = {
         .name = "first_order_utility",
         .applies = [](auto& plan) {
           return plan.scenario->market && plan.scenario->market->model == MarketModel::forks;
         },
         .value = [](auto& s) -> Number {
           if (!is_first_order_near(s.plan)) return std::nullopt;
           const double kept = 1 - s.predicted.first_order[s.miner];
           return utility_at(s, exactly(s.plan.presolved.hash_shares[s.miner] * kept)).value;
         },
         .null_in_json = true},
     .counts_pay = true, .topic = "market"},

    {.name = "revenue_per_hour", .title = "Revenue per hour", .quantity = "Revenue",
     .unit = hourly_unit,
     .caption = "Before any payment for hash power. The theory is of the long run.",
     .estimate = [](auto& o) { return pay(o, o.totals.win_pace(o.miner), Per::hour); },
     .formula = expected_revenue, .theory = revenue_by_theory,
     .counts_pay = true, .topic = "pay"},

    {.name = "revenue_per_hour_before_retarget", .title = "Revenue before the retarget",
     .unit = hourly_unit, .caption = "Until the difficulty first changes.", .applies = has_first_period,
     .needs = "Bitcoin's retargeting, steady hash power and no uncles",
     .estimate = [](auto& o) { return pay(o, o.totals.early_pace[o.miner], Per::hour); },
     .counts_pay = true, .topic = "pay"},

    {.name = "revenue_per_hour_after_retarget", .title = "Revenue after the retarget",
     .unit = hourly_unit, .caption = "From the first change of difficulty.", .applies = has_first_period,
     .needs = "Bitcoin's retargeting, steady hash power and no uncles",
     .estimate = [](auto& o) { return pay(o, o.totals.late_pace[o.miner], Per::hour); },
     .counts_pay = true, .topic = "pay"},

    {.name = "gamma", .title = "Ties that favour the withholding miner", .quantity = "γ",
     .unit = "% of honest blocks in ties",
     .caption = "γ as seen: of the honest blocks found during a tie, those that extended the "
                "withheld block.",
     .applies = [](auto& s) {
       return s.plan.roster.miners[s.miner].group->withholds();
     },
     .needs = "a miner that withholds blocks",
     .estimate = [](auto& o) -> Measured {
       if (o.totals.ties.empty()) return std::nullopt;  // a group's are not counted
       return o.estimator.proportion(o.totals.ties[deviant_index(o.plan, o.miner)]);
     },
     .kind = Kind::ratio, .topic = "withholding"},

    {.name = "profit", .scope = Scope::market, .title = "Provider's profit", .quantity = "Profit",
     .unit = "reward units", .caption = "Σ (price − cost) × demand, at equilibrium.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.market->profit; },
     .topic = "market"},

    {.name = "total_demand", .scope = Scope::market, .title = "Total demand", .unit = demand_unit,
     .caption = "The hash power that all miners buy at equilibrium.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.market->total_demand; },
     .topic = "market"},

    {.name = "mean_price", .scope = Scope::market, .title = "Average price", .unit = price_unit,
     .caption = "The mean over miners, not weighted by demand.",
     .formula = [](auto& s) -> Number {
       const std::vector<double>& all = s.plan.presolved.market->prices;
       return std::accumulate(all.begin(), all.end(), 0.0) / static_cast<double>(all.size());
     },
     .topic = "market"},

    {.name = "stale_rate", .scope = Scope::chain, .title = "Overall stale rate",
     .quantity = "Stale rate", .unit = "% of all blocks found",
     .caption = "All stale blocks ÷ all blocks found.",
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.all_stale); },
     .formula = [](auto& s) { return overall_rate(s.plan, s.predicted.stale_rates); },
     .source = {.text = "Σ α·(1 − e^(−λτ))"},
     .theory = [](auto& s) { return s.predicted.theory.overall_stale_rate; },
     .refinement = first_order([](auto& s) {
       return is_first_order_near(s.plan) ? overall_rate(s.plan, s.predicted.first_order) : Number();
     }),
     .topic = "chain"},

    {.name = "block_interval", .scope = Scope::chain, .title = "Time between accepted blocks",
     .quantity = "Mean interval", .unit = "s",
     .caption = "Stale blocks slow the chain, unless a retarget makes up for them.",
     .estimate = [](auto& o) { return o.estimator.time_between(o.totals.all_wins); },
     .topic = "chain"},

    {.name = "propagation.median", .scope = Scope::network, .title = "Median propagation time",
     .quantity = "Time", .unit = "s",
     .caption = "Until a block has reached half of the other nodes.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.spread.percentiles[50]; },
     .topic = "network"},

    {.name = "propagation.p90", .scope = Scope::network,
     .title = "Ninetieth-percentile propagation time", .quantity = "Time", .unit = "s",
     .caption = "Until a block has reached 90% of the other nodes.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.spread.percentiles[90]; },
     .topic = "network"},

    {.name = "gain", .title = "Gain or loss against the hash share", .quantity = "Gain",
     .unit = "% of the hash share",
     .caption = "A miner's share of the chain ÷ its hash share − 1. At a steady difficulty it is "
                "measured from stale rates, which leaves out the luck of who finds a block. Where "
                "power moves, the hash share is that of all hashes spent.",
     .applies = has_gain, .needs = "the longest-chain rule",
     .estimate = gain,
     .theory = [](auto& s) {
       const double power = s.plan.presolved.hash_shares[s.miner];
       return s.predicted.theory.shares[s.miner].scaled(1 / power, -1);
     },
     .kind = Kind::gain, .topic = "mining"},

    {.name = "blocks_per_work", .title = "Yield of the work",
     .unit = "blocks per first difficulty",
     .caption = "A miner's accepted blocks ÷ the hashes it spent × the first difficulty.",
     .applies = [](auto& s) { return s.plan.race.retarget || s.plan.race.moving; },
     .needs = "chain.retarget, or hash power that moves",
     .estimate = blocks_per_work,
     .kind = Kind::ratio, .topic = "work"},

    {.name = "work_share", .title = "Share of the work", .unit = "% of all hashes spent",
     .caption = "Where power moves, this takes the place of the hash share.",
     .applies = [](auto& s) { return s.plan.race.moving != nullptr; }, .needs = "hash power that moves",
     .estimate = [](auto& o) {
       const core::PairedSums& sums = o.totals.wins_for_work[o.miner];
       return o.estimator.proportion({sums.first.x, sums.second.x, sums.first.xx, sums.xx,
                                      sums.second.xx, sums.first.batches});
     },
     .topic = "work"},

    {.name = "relative_interval", .scope = Scope::chain, .title = "Mean block interval",
     .quantity = "Mean interval", .unit = "× the target",
     .caption = "The time between accepted blocks ÷ the target of the difficulty rule. The theory is "
                "of the long run, with steady hash power and true timestamps.",
     .applies = [](auto& s) { return s.plan.race.retarget.has_value(); }, .needs = "chain.retarget",
     .estimate = [](auto& o) {
       const Measured seconds = o.estimator.time_between(o.totals.all_wins);
       return seconds ? Measured(seconds->scaled(1 / o.plan.race.block_interval)) : seconds;
     },
     .formula = [](auto& s) { return s.plan.race.sound_difficulties ? Number() : s.plan.race.retarget->pace; },
     .source = by_theory_alone,
     .topic = "chain"},

    {.name = "revenue_share", .title = "Revenue share",
     .unit = "% of all revenue", .caption = "For accepted blocks, for uncles and for citing them.",
     .estimate = revenue_share,
     .counts_pay = true, .topic = "pay"},

    {.name = "uncle_rate", .scope = Scope::chain, .title = "Uncle rate",
     .unit = "% of accepted blocks", .caption = "Uncles that the final chain cites ÷ its blocks.",
     .applies = has_uncles, .needs = "chain.uncles",
     .estimate = [](auto& o) { return o.estimator.rate(o.totals.earnings->per_accepted); },
     .theory = [](auto& s) {
       const Band& stale = s.predicted.theory.overall_stale_rate;
       const Band cited = cited_part(s.plan, s.predicted.theory.fork_loss());
       return Band{cited.value / (1 - stale.value), cited.low, cited.high / (1 - stale.high)};
     },
     .has_theory = are_most_cited,
     .topic = "pay"},

    {.name = "cited_rate", .scope = Scope::chain, .title = "Stale blocks cited",
     .unit = "% of stale blocks", .caption = "Uncles that the final chain cites ÷ stale blocks.",
     .applies = has_uncles, .needs = "chain.uncles",
     .estimate = [](auto& o) { return cited_of(o, o.totals.earnings->per_stale); },
     .topic = "pay"},

    {.name = "uncle_pay", .scope = Scope::chain, .title = "Mean reward of an uncle",
     .unit = "% of the reward", .caption = "It falls with the depth at which the uncle is cited.",
     .applies = has_uncles, .needs = "chain.uncles",
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.earnings->pay_per_uncle); },
     .topic = "pay"},

    {.name = "profit_per_hour", .title = "Profit per hour", .quantity = "Profit", .unit = hourly_unit,
     .caption = "Revenue less the bill for hash power. The theory is of the long run.",
     .applies = [](auto& s) {
       return s.plan.presolved.market || s.plan.roster.miners[s.miner].group->cost;
     },
     .needs = "a miner with a cost, or a market",
     .estimate = profit_per_hour,
     .formula = expected_profit,
     .theory = [](auto& s) { return revenue_by_theory(s).scaled(1, -hourly_bill(s.plan, s.miner)); },
     .counts_pay = true, .topic = "market"},

    {.name = "shortfall", .title = "Shortfall against the optimal policy", .quantity = "Shortfall",
     .unit = "% of accepted blocks",
     .caption = "The optimal policy's share of the chain less that of the miner's table, both for "
                "one withholding miner and no delay.",
     .applies = [](auto& s) { 
       const MinerGroup& group = *s.plan.roster.miners[s.miner].group;
       return group.strategy.rule->plays_table && group.later_strategies.empty();
     },
     .needs = "a miner with a policy",
     .formula = shortfall, .source = by_theory_alone,
     .topic = "withholding"},

    {.name = "uncle_rate", .title = "Own blocks cited as uncles", .quantity = "Uncle rate",
     .unit = "% of own blocks",
     .caption = "A miner's blocks that the final chain cites ÷ the blocks it found.",
     .applies = has_uncles, .needs = "chain.uncles",
     .estimate = [](auto& o) { return cited_of(o, o.totals.earnings->cited(o.miner)); },
     .theory = [](auto& s) { return cited_part(s.plan, s.predicted.theory.fork_loss(s.miner)); },
     .has_theory = are_most_cited,
     .kind = Kind::loss, .topic = "pay"},

    {.name = "lag_loss", .title = "Loss to lag", .unit = "% of own blocks",
     .caption = "The blocks that a miner found while it lagged ÷ all that it found.",
     .applies = splits_losses, .needs = "a miner with a lag",
     .estimate = lag_loss,
     .theory = [](auto& s) { return s.predicted.theory.lag_loss(s.miner); },
     .kind = Kind::loss, .topic = "lag"},

    {.name = "fork_loss", .title = "Loss in forks", .unit = "% of own blocks",
     .caption = "A miner's stale rate less its loss to lag.",
     .applies = splits_losses, .needs = "a miner with a lag",
     .estimate = [](auto& o) { return loss(o, o.totals.losses(o.miner).in_forks, o.totals.can_fork); },
     .theory = [](auto& s) { return s.predicted.theory.fork_loss(s.miner); },
     .kind = Kind::loss, .topic = "lag"},

    {.name = "lag_loss", .scope = Scope::chain, .title = "Overall loss to lag",
     .quantity = "Loss to lag", .unit = "% of all blocks found",
     .caption = "Blocks that their miners found while they lagged ÷ all blocks found.",
     .applies = splits_losses, .needs = "a miner with a lag",
     .estimate = [](auto& o) { return loss(o, o.totals.all_losses().to_lag, !o.plan.race.lags.empty()); },
     .theory = [](auto& s) { return s.predicted.theory.lag_loss(); },
     .topic = "lag"},

    {.name = "fork_loss", .scope = Scope::chain, .title = "Overall loss in forks",
     .quantity = "Loss in forks", .unit = "% of all blocks found",
     .caption = "The overall stale rate less the loss to lag.",
     .applies = splits_losses, .needs = "a miner with a lag",
     .estimate = [](auto& o) { return loss(o, o.totals.all_losses().in_forks, o.totals.can_fork); },
     .theory = [](auto& s) { return s.predicted.theory.fork_loss(); },
     .topic = "lag"},

    {.name = "gain_per_year", .title = "Gain or loss in a year", .quantity = "Yearly gain",
     .unit = reward_unit,
     .caption = "What a miner earns in a year, less what it would earn were its share of the chain "
                "its share of the hash power.",
     .applies = has_yearly_gain,
     .needs = "chain.coin or a chain's preset, the longest-chain rule, steady hash power, no "
              "uncles, and chain.retarget beside withholding",
     .estimate = gain_per_year, .theory = gain_per_year_by_theory,
     .topic = "mining"},

    {.name = "welfare", .scope = Scope::market, .title = "Welfare", .unit = reward_unit,
     .caption = "The utilities that the miners expect, and the providers' profits, together.",
     .formula = expected_welfare,
     .topic = "market"},

    {.name = "earned_welfare", .scope = Scope::chain, .title = "Welfare in the race",
     .quantity = "Welfare", .unit = reward_unit,
     .caption = "All revenue of a block interval, less what the hash power costs its providers.",
     .applies = [](auto& s) { return s.plan.presolved.market.has_value(); }, .needs = "a market",
     .estimate = welfare,
     .topic = "market"},

    {.name = "provider_share", .scope = Scope::market, .title = "Share of the first provider",
     .quantity = "Share", .unit = "% of useful units",
     .caption = "What the first entry of market.providers sells ÷ what all sell.",
     .applies = [](auto& s) { return s.plan.scenario->market->providers.size() > 1; },
     .needs = "two entries of market.providers",
     .formula = provider_share,
     .topic = "market"},

    {.name = "wasted_work", .scope = Scope::market, .title = "Work that lag wastes",
     .quantity = "Waste", .unit = "% of all units sold",
     .caption = "1 − useful units ÷ the providers' own, as the market expects it.",
     .applies = [](auto& s) { return s.plan.scenario->market->has_lags(); },
     .needs = "a provider with a lag",
     .formula = wasted_work,
     .topic = "market"},
};
// clang-format on

}  // namespace

std::span<const Measure> race_measures() { return table; }

}  // namespace hashrace::sim
