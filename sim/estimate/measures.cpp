#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "sim/estimate/attack_chance.hpp"

namespace hashrace::sim {
namespace {

using Number = std::optional<double>;

constexpr double seconds_per_hour = 3600;

enum class Per { block_found, hour };

/// The one place where a miner's counts become pay.
Measured pay(const Observed& o, const core::RatioSums& wins, Per per) {
  const bool hourly = per == Per::hour;
  const Measured rate = hourly ? o.estimator.rate(wins) : o.estimator.proportion(wins);
  if (!rate) return std::nullopt;
  return rate->scaled(o.plan.roster.miners[o.miner].block_reward * (hourly ? seconds_per_hour : 1));
}

/// The same by the formula, for each block found.
double expected_pay(const Subject& s) {
  return s.plan.roster.miners[s.miner].block_reward * s.predicted.win_rates[s.miner];
}

Band utility_at(const Subject& s, const Band& win_rate) {
  return win_rate.scaled(s.plan.roster.miners[s.miner].block_reward,
                         -s.plan.presolved.payment(s.miner));
}

/// Miners find blocks by their hash shares, so this is the miner's chance to be accepted over
/// everyone's, less 1. Not so under retargeting, where a branch can have an easier target.
Measured gain(const Observed& o) {
  if (o.plan.race.retarget) {
    const Measured share = o.estimator.proportion(o.totals.share(o.miner));
    return share ? Measured(share->scaled(1 / o.plan.presolved.hash_shares[o.miner], -1)) : share;
  }
  const core::PairedSums sums = o.totals.orphans_beside_all(o.miner);
  const double all_kept = 1 - sums.second.y / sums.second.x;
  if (sums.first.x == 0 || all_kept == 0) return std::nullopt;
  if (sums.first.x == sums.second.x && o.plan.presolved.hash_shares[o.miner] == 1)
    return core::Estimate{};
  const double ratio = (1 - sums.first.y / sums.first.x) / all_kept;
  const double cluster = o.estimator.design_effect(sums.first);
  const core::Estimate found =
      o.estimator.around(ratio - 1, core::contrast(sums, 1 / all_kept, ratio / all_kept, cluster));
  return core::Estimate{found.mean, std::max(-1.0, found.low), found.high};
}

bool retargets(const Subject& s) { return s.plan.race.retarget.has_value(); }

std::size_t deviant_index(const Plan& plan, MinerId miner) {
  const auto& deviants = plan.race.deviants;
  return std::ranges::lower_bound(deviants, miner, {}, &Deviant::miner) - deviants.begin();
}

const Odds& asked_odds(const Subject& s) { return s.plan.attack->curve[s.plan.attack->asked]; }

constexpr Refinement first_order(Formula value) {
  return {
      .name = "first_order_stale_rate",
      .title = "First-order prediction",
      .heading = "first order",
      .applies = [](const Plan& plan) { return plan.race.orphaning == Orphaning::longest_chain; },
      .value = value,
      .null_in_json = true};
}

constexpr std::string_view hourly_unit = "reward units per hour";

// The layout is by hand: clang-format cannot keep a lambda in a table on its line.
// clang-format off
constexpr Measure table[]{
    {.name = "demand", .scope = Scope::purchase, .title = "Demand", .unit = demand_unit,
     .caption = "The hash power that a miner buys at equilibrium.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.market->demands[s.miner]; },
     .tables = Tables::report},

    {.name = "price", .scope = Scope::purchase, .title = "Price", .unit = price_unit,
     .caption = "What the provider charges a miner for a unit of hash power.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.market->prices[s.miner]; },
     .tables = Tables::report},

    {.name = "win_rate", .title = "Win rate", .unit = "% of all blocks found",
     .caption = "A miner’s accepted blocks ÷ blocks found by anyone.",
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.wins(o.miner)); },
     .formula = [](auto& s) -> Number { return s.predicted.win_rates[s.miner]; },
     .formula_text = "α·e^(−λτ)",
     .theory = [](auto& s) { return s.predicted.theory.win_rates[s.miner]; },
     .charts_error = true},

    {.name = "stale_rate", .title = "Stale rate", .unit = "% of own blocks",
     .caption = "A miner’s stale blocks ÷ the blocks it found.",
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.orphans(o.miner)); },
     .formula = [](auto& s) -> Number { return s.predicted.stale_rates[s.miner]; },
     .formula_text = "1 − e^(−λτ)",
     .theory = [](auto& s) { return s.predicted.theory.stale_rates[s.miner]; },
     .refinement = first_order([](auto& s) {
       return s.predicted.first_order.empty() ? Number() : s.predicted.first_order[s.miner];
     }),
     .charts_error = true, .cause = Cause::delay, .digits = 4},

    {.name = "share", .title = "Share of the chain", .quantity = "Share",
     .unit = "% of accepted blocks", .caption = "A miner’s accepted blocks ÷ all accepted blocks.",
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.share(o.miner)); },
     .formula = [](auto& s) -> Number { return s.predicted.shares[s.miner]; },
     .theory = [](auto& s) { return s.predicted.theory.shares[s.miner]; },
     .refinement = {
         .name = "selfish_share", .title = "Eyal and Sirer’s closed form", .heading = "Eyal–Sirer",
         .applies = [](auto& plan) { return !plan.race.deviants.empty(); },
         .value = [](auto& s) { return selfish_share(s.plan, s.miner); }},
     .tables = Tables::none},

    {.name = "utility", .title = "Utility", .unit = "reward units",
     .caption = "Reward and fees × win rate, less the payment for hash power.",
     .estimate = [](auto& o) -> Measured {
       const Measured income = pay(o, o.totals.wins(o.miner), Per::block_found);
       return income->scaled(1, -o.plan.presolved.payment(o.miner));
     },
     .formula = [](auto& s) -> Number {
       return expected_pay(s) - s.plan.presolved.payment(s.miner);
     },
     .theory = [](auto& s) { return utility_at(s, s.predicted.theory.win_rates[s.miner]); },
     .refinement = {
         .name = "first_order_utility", .title = "As the miner expects", .heading = "first order",
         .applies = [](auto& plan) {
           return plan.scenario->market && plan.scenario->market->model == MarketModel::forks;
         },
         .value = [](auto& s) -> Number {
           const double kept = 1 - s.predicted.first_order[s.miner];
           return utility_at(s, exactly(s.plan.presolved.hash_shares[s.miner] * kept)).value;
         }},
     .topic = Topic::market, .tables = Tables::report},

    {.name = "revenue_per_hour", .title = "Revenue per hour", .quantity = "Revenue",
     .unit = hourly_unit,
     .caption = "Rewards and fees over the whole run, before any payment for hash power. The "
                "formula assumes honest miners and a fixed difficulty.",
     .estimate = [](auto& o) { return pay(o, o.totals.win_pace(o.miner), Per::hour); },
     .formula = [](auto& s) -> Number {
       return expected_pay(s) * seconds_per_hour / s.plan.race.block_interval;
     },
     .tables = Tables::none},

    {.name = "revenue_per_hour_before_retarget", .title = "Revenue before the retarget",
     .unit = hourly_unit, .caption = "Until the difficulty first changes.", .applies = retargets,
     .estimate = [](auto& o) { return pay(o, o.totals.early_pace[o.miner], Per::hour); },
     .topic = Topic::none, .tables = Tables::none},

    {.name = "revenue_per_hour_after_retarget", .title = "Revenue after the retarget",
     .unit = hourly_unit, .caption = "From the first change of difficulty.", .applies = retargets,
     .estimate = [](auto& o) { return pay(o, o.totals.late_pace[o.miner], Per::hour); },
     .topic = Topic::none, .tables = Tables::none},

    {.name = "gamma", .title = "Ties that favour the withholding miner", .quantity = "γ",
     .unit = "% of honest blocks in ties",
     .caption = "γ as seen: of the honest blocks found during a tie, those that extended the "
                "withheld block.",
     .applies = [](auto& s) {
       return is_deviant(s.plan.roster.miners[s.miner].group->strategy.rule);
     },
     .estimate = [](auto& o) {
       return o.estimator.proportion(o.totals.ties[deviant_index(o.plan, o.miner)]);
     },
     .topic = Topic::strategy, .tables = Tables::none},

    {.name = "profit", .scope = Scope::market, .title = "Provider’s profit", .quantity = "Profit",
     .unit = "reward units", .caption = "Σ (price − cost) × demand, at equilibrium.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.market->profit; },
     .tables = Tables::report, .digits = 7},

    {.name = "total_demand", .scope = Scope::market, .title = "Total demand", .unit = demand_unit,
     .caption = "The hash power that all miners buy at equilibrium.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.market->total_demand; },
     .tables = Tables::report},

    {.name = "mean_price", .scope = Scope::market, .title = "Average price", .unit = price_unit,
     .caption = "The mean over miners, not weighted by demand.",
     .formula = [](auto& s) -> Number {
       const std::vector<double>& all = s.plan.presolved.market->prices;
       return std::accumulate(all.begin(), all.end(), 0.0) / static_cast<double>(all.size());
     },
     .tables = Tables::report},

    {.name = "stale_rate", .scope = Scope::chain, .title = "Overall stale rate",
     .quantity = "Stale rate", .unit = "% of all blocks found",
     .caption = "All stale blocks ÷ all blocks found.",
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.all_orphans); },
     .formula = [](auto& s) { return overall_rate(s.plan, s.predicted.stale_rates); },
     .formula_text = "Σ α·(1 − e^(−λτ))",
     .theory = [](auto& s) { return s.predicted.theory.overall_stale_rate; },
     .refinement = first_order([](auto& s) {
       return overall_rate(s.plan, s.predicted.first_order);
     }),
     .charts_error = true, .tables = Tables::report},

    {.name = "block_interval", .scope = Scope::chain, .title = "Time between accepted blocks",
     .quantity = "Mean interval", .unit = "s",
     .caption = "Stale blocks slow the chain, unless a retarget makes up for them.",
     .estimate = [](auto& o) -> Measured {
       const Measured pace = o.estimator.rate(o.totals.all_wins);
       if (!pace || o.totals.all_wins.y == 0) return std::nullopt;
       return core::Estimate{1 / pace->mean, 1 / pace->high, 1 / pace->low};
     },
     .tables = Tables::none},

    {.name = "propagation.median", .scope = Scope::network, .title = "Median propagation time",
     .quantity = "Time", .unit = "s",
     .caption = "Until a block has reached half of the other nodes.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.spread[50]; },
     .tables = Tables::none, .digits = 3},

    {.name = "propagation.p90", .scope = Scope::network,
     .title = "90th-percentile propagation time", .quantity = "Time", .unit = "s",
     .caption = "Until a block has reached 90% of the other nodes.",
     .formula = [](auto& s) -> Number { return s.plan.presolved.spread[90]; },
     .tables = Tables::none, .digits = 3},

    {.name = "gain", .title = "Gain or loss against the hash share", .quantity = "Gain",
     .unit = "% of the hash share",
     .caption = "A miner’s share of the chain ÷ its hash share − 1. At a fixed difficulty it is "
                "measured from stale rates, which leaves out the luck of who finds a block.",
     .applies = [](auto& s) {
       return s.plan.race.orphaning == Orphaning::longest_chain &&
              s.plan.presolved.hash_shares[s.miner] > 0;
     },
     .estimate = gain,
     .theory = [](auto& s) {
       const double power = s.plan.presolved.hash_shares[s.miner];
       return s.predicted.theory.shares[s.miner].scaled(1 / power, -1);
     },
     .tables = Tables::report, .digits = 3},

    {.name = "success", .scope = Scope::attack, .title = "Chance of a double spend",
     .quantity = "Chance", .unit = "probability",
     .caption = "That the attacker reverses a payment which has its confirmations.",
     .estimate = [](auto& o) -> Measured {
       return success_at(*o.plan.attack, o.totals, o.plan.attack->asked);
     },
     .formula = [](auto& s) -> Number { return asked_odds(s).nakamoto; },
     .formula_name = "nakamoto", .formula_title = "Nakamoto’s approximation",
     .refinement = {
         .name = "exact", .title = "Exact", .heading = "exact",
         .applies = [](auto& plan) { return plan.attack != nullptr; },
         .value = [](auto& s) { return asked_odds(s).exact(); }, .null_in_json = true},
     .tables = Tables::report, .digits = 4, .logarithmic = true},

    {.name = "confirmations_needed", .scope = Scope::attack, .title = "Confirmations needed",
     .unit = "blocks", .caption = "The fewest that keep the chance of a double spend below the risk.",
     .formula = [](auto& s) {
       const auto& needed = s.plan.attack->most_needed;
       return needed ? Number(static_cast<double>(*needed)) : std::nullopt;
     },
     .formula_name = "confirmations_needed", .formula_title = "Calculated",
     .tables = Tables::report, .digits = 1, .whole = true},
};
// clang-format on

}  // namespace

std::span<const Measure> measures() { return table; }

const Measure* find_measure(std::string_view name, bool per_miner) {
  for (const Measure& measure : table) {
    if (measure.name == name && is_per_miner(measure.scope) == per_miner) return &measure;
  }
  return nullptr;
}

const Measure& measure_named(std::string_view name, bool per_miner) {
  const Measure* measure = find_measure(name, per_miner);
  if (measure == nullptr) throw std::logic_error("no measure " + std::string(name));
  return *measure;
}

}  // namespace hashrace::sim
