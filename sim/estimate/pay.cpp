#include "sim/estimate/pay.hpp"

namespace hashrace::sim {
namespace {

/// With fewer wins, the luck of finding outweighs any spread of the bill.
constexpr double few_wins = 20;

/// A market's payment is for a block interval, in which an adapted difficulty gives several finds.
bool counts_utility_by_time(const Plan& plan) {
  return plan.presolved.market && plan.race.retarget;
}

double interval_in_hours(const Plan& plan) { return plan.race.block_interval / seconds_per_hour; }

/// What the miners' hash power costs its providers.
double cost_of_supply(const Plan& plan) {
  double payments = 0;
  for (MinerId id = 0; id < plan.roster.miners.size(); ++id) payments += plan.presolved.payment(id);
  return payments - plan.presolved.market->profit;
}

}  // namespace

Measured pay(const Observed& o, const core::RatioSums& wins, Per per) {
  const bool hourly = per == Per::hour;
  if (const auto& earnings = o.totals.earnings; o.plan.race.uncles) {
    const Measured rate = o.estimator.rate(
        earnings->pay(o.miner, hourly ? Earnings::Per::second : Earnings::Per::block_found));
    return rate ? Measured(rate->scaled(earnings->unit() * (hourly ? seconds_per_hour : 1))) : rate;
  }
  const Measured rate = hourly ? o.estimator.rate(wins) : o.estimator.proportion(wins);
  if (!rate) return std::nullopt;
  return rate->scaled(o.plan.roster.miners[o.miner].block_reward * (hourly ? seconds_per_hour : 1));
}

double expected_pay(const Subject& s) {
  return s.plan.roster.miners[s.miner].block_reward * s.predicted.win_rates[s.miner];
}

bool formula_knows_pay(const Plan& plan) {
  return !plan.race.retarget && !plan.race.uncles && plan.race.deviants.empty();
}

std::optional<double> expected_revenue(const Subject& s) {
  if (!formula_knows_pay(s.plan)) return std::nullopt;
  return expected_pay(s) * seconds_per_hour / s.plan.race.block_interval;
}

std::optional<double> expected_profit(const Subject& s) {
  if (s.plan.race.stale_rule != StaleRule::window) return std::nullopt;
  return *expected_revenue(s) - hourly_bill(s.plan, s.miner);
}

double hourly_bill(const Plan& plan, MinerId miner) {
  return plan.bill(miner) * seconds_per_hour / plan.race.block_interval;
}

Band utility_at(const Subject& s, const Band& win_rate) {
  return win_rate.scaled(s.plan.roster.miners[s.miner].block_reward,
                         -s.plan.presolved.payment(s.miner));
}

Measured utility(const Observed& o) {
  const double payment = o.plan.presolved.payment(o.miner);
  if (!counts_utility_by_time(o.plan))
    return pay(o, o.totals.wins(o.miner), Per::block_found)->scaled(1, -payment);
  const Measured revenue = pay(o, o.totals.win_pace(o.miner), Per::hour);
  return revenue ? Measured(revenue->scaled(interval_in_hours(o.plan), -payment)) : revenue;
}

Band utility_by_theory(const Subject& s) {
  if (!counts_utility_by_time(s.plan)) return utility_at(s, s.predicted.theory.win_rates[s.miner]);
  return revenue_by_theory(s).scaled(interval_in_hours(s.plan), -s.plan.presolved.payment(s.miner));
}

std::optional<double> expected_welfare(const Subject& s) {
  const Plan& plan = s.plan;
  const Theory& theory = s.predicted.theory;
  const bool by_formula =
      theory.choice.is_formula ||
      (plan.scenario->market->model == MarketModel::paper && !plan.presolved.demands_given);
  if (!by_formula && (theory.stale_rates.empty() || !theory.covers_miners() || plan.race.uncles))
    return std::nullopt;
  double sum = plan.presolved.market->profit;
  for (MinerId id = 0; id < plan.roster.miners.size(); ++id) {
    const Subject miner{plan, s.predicted, id};
    sum += by_formula ? expected_pay(miner) - plan.presolved.payment(id)
                      : utility_by_theory(miner).value;
  }
  return sum;
}

Measured welfare(const Observed& o) {
  const bool by_time = counts_utility_by_time(o.plan);
  const double span = by_time ? o.plan.race.block_interval : 1;
  Measured revenue;
  if (const auto& earnings = o.totals.earnings) {
    revenue = o.estimator.ratio(
        earnings->all_pay(by_time ? Earnings::Per::second : Earnings::Per::block_found));
    if (revenue) revenue = revenue->scaled(earnings->unit());
  } else {
    revenue =
        by_time ? o.estimator.rate(o.totals.all_wins) : o.estimator.proportion(o.totals.all_stale);
    if (revenue && !by_time) revenue = {1 - revenue->mean, 1 - revenue->high, 1 - revenue->low};
    if (revenue) revenue = revenue->scaled(o.plan.roster.miners.front().block_reward);
  }
  return revenue ? Measured(revenue->scaled(span, -cost_of_supply(o.plan))) : revenue;
}

Measured profit_per_hour(const Observed& o) {
  const core::RatioSums wins = o.totals.win_pace(o.miner);
  const Measured revenue = pay(o, wins, Per::hour);
  if (!revenue) return std::nullopt;
  if (!o.plan.race.moving) return revenue->scaled(1, -hourly_bill(o.plan, o.miner));
  const double bill = o.plan.roster.miners[o.miner].group->cost.value_or(0) *
                      o.totals.wins_for_work[o.miner].first.x / wins.x;
  if (wins.y < few_wins) return revenue->scaled(1, -bill * seconds_per_hour);
  return o.estimator.ratio(o.totals.profits[o.miner], -bill)->scaled(seconds_per_hour);
}

/// A difficulty rule makes up for stale blocks, so that only the share counts.
Band revenue_by_theory(const Subject& s) {
  const Race& race = s.plan.race;
  const Theory& theory = s.predicted.theory;
  const Band wins = race.retarget ? theory.shares[s.miner].scaled(1 / race.retarget->pace)
                                  : theory.win_rates[s.miner];
  return wins.scaled(s.plan.roster.miners[s.miner].block_reward * seconds_per_hour /
                     race.block_interval);
}

Measured cited_of(const Observed& o, core::RatioSums sums) {
  sums.y = std::min(sums.y, sums.x);  // an uncle may be from the warm-up
  return o.estimator.proportion(sums);
}

Band cited_part(const Plan& plan, const Band& stale_rate) {
  const auto [value, low, high] = stale_rate;
  const auto& forks = plan.presolved.forks;
  const double uncited = forks ? 5 * forks->range.reach * forks->speed : 1;
  return {value, low * std::max(0.0, 1 - uncited), high};
}

}  // namespace hashrace::sim
