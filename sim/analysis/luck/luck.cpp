#include "sim/analysis/luck/luck.hpp"

#include <fmt/format.h>

#include <cmath>

#include "models/poisson.hpp"
#include "sim/estimate/json_values.hpp"
#include "sim/estimate/pay.hpp"
#include "sim/prepare/grouping.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim::luck {
namespace {

constexpr std::array figures{expected_blocks, chance_of_a_block, low_pay,
                             median_pay,      high_pay,          mean_pay};

constexpr double part_of(Figure figure) {
  return figure == low_pay ? 0.05 : figure == high_pay ? 0.95 : 0.5;
}

bool is_pay(Figure figure) { return figure != expected_blocks && figure != chance_of_a_block; }

/// Withheld blocks are accepted and lost in runs, and a difficulty rule or a long lag evens out
/// the blocks of a period. None of them touches a small honest miner.
bool is_poisson(const Plan& plan, MinerId id) {
  if (is_deviant(plan.roster.miners[id].group->strategy.rule)) return false;
  return plan.race.hash_shares[id] <= small_share ||
         (!plan.race.retarget && plan.race.deviants.empty() &&
          plan.race.longest_lag() <= 0.01 * plan.race.block_interval);
}

/// Periods count accepted blocks, which with uncles are not all of the pay.
std::optional<double> by_theory(Figure figure, double blocks, const Plan& plan, MinerId id) {
  if (figure == expected_blocks) return blocks;
  if (is_pay(figure) && plan.race.uncles) return std::nullopt;
  if (figure == mean_pay) return plan.roster.miners[id].block_reward * blocks;
  if (!is_poisson(plan, id)) return std::nullopt;
  if (figure == chance_of_a_block) return -std::expm1(-blocks);
  return plan.roster.miners[id].block_reward * models::poisson_quantile(blocks, part_of(figure));
}

class Luck final : public Inquiry {
 public:
  explicit Luck(std::size_t miners) : miners_(miners) {}

  bool could_give(const Tally& tally) const override {
    const Periods periods = periods_in(tally);
    return periods.count >= 0 &&
           std::ranges::all_of(periods.won, [&](auto& each) { return each.miner < miners_; });
  }

  void add(const Tally& tally, core::Bag& sums) const override {
    sums.get<History>().add(periods_in(tally));
  }

  /// The theory's figures are made here, since they may need a run's stale rates.
  void report(const Plan& plan, const Totals* totals, std::size_t /*points*/,
              PointResult& result) const override {
    const Expectation expected = expectation_of(plan, theory_for(plan), totals);
    for (const Figure figure : figures) {
      auto& values = result.column_to_fill(measure_of(figure)).formula;
      values.resize(miners_);
      for (MinerId id = 0; id < miners_; ++id) {
        if (const auto& blocks = expected.blocks[id])
          values[id] = by_theory(figure, *blocks, plan, id);
      }
    }
    std::ranges::copy(expected.notes, std::back_inserter(result.notes));
    Json json{{"period", period_of(plan)}};
    if (totals != nullptr) json["periods"] = totals->of_analyses.find<History>()->periods();
    result.findings.push_back({paths[0], json.dump()});
  }

 private:
  std::size_t miners_;
};

Measured simulated(Figure figure, const Observed& o) {
  if (figure == expected_blocks || figure == mean_pay) {
    const core::RatioSums wins = o.totals.win_pace(o.miner);
    const double period = period_of(o.plan);
    const Measured pace = figure == mean_pay ? pay(o, wins, Per::hour) : o.estimator.rate(wins);
    return pace ? Measured(pace->scaled(figure == mean_pay ? period / seconds_per_hour : period))
                : pace;
  }
  const History& history = *o.totals.of_analyses.find<History>();
  if (history.periods() < fewest_periods || (is_pay(figure) && o.plan.race.uncles))
    return std::nullopt;
  if (figure == chance_of_a_block) return o.estimator.proportion(history.lucky(o.miner));
  return history.percentile(o.miner, part_of(figure))
      .scaled(o.plan.roster.miners[o.miner].block_reward);
}

template <Figure figure>
constexpr Measure in_a_period(Measure measure) {
  measure.section = paths[0];
  measure.applies = [](auto& s) { return inquiry_of<Luck>(s.plan) != nullptr; };
  measure.estimate = [](auto& o) { return simulated(figure, o); };
  measure.formula = [](auto&) { return std::optional<double>(); };  // Luck::report has it
  measure.source = by_theory_alone;
  measure.kind = figure == expected_blocks ? Kind::sum : Kind::odds;
  return measure;
}

// clang-format off
constexpr Measure declared[]{
    in_a_period<expected_blocks>({
        .name = "luck.expected_blocks", .title = "Expected blocks in a period",
        .quantity = "Expected number", .unit = "accepted blocks",
        .caption = "The mean over many periods."}),
    in_a_period<chance_of_a_block>({
        .name = "luck.chance_of_a_block", .title = "Chance of a block in a period",
        .quantity = "Chance of a block", .unit = "probability",
        .caption = "That at least one of the miner's blocks is accepted."}),
    in_a_period<low_pay>({
        .name = "luck.pay.p5", .title = "Revenue in a bad period", .quantity = "5th percentile of revenue",
        .unit = "reward units", .caption = "One period in twenty pays less, or fewer do."}),
    in_a_period<median_pay>({
        .name = "luck.pay.p50", .title = "Revenue in a middling period", .quantity = "Median revenue",
        .unit = "reward units", .caption = "Half of all periods pay this or less."}),
    in_a_period<high_pay>({
        .name = "luck.pay.p95", .title = "Revenue in a good period",
        .quantity = "95th percentile of revenue", .unit = "reward units",
        .caption = "One period in twenty pays more, or fewer do."}),
    in_a_period<mean_pay>({
        .name = "luck.pay.mean", .title = "Mean revenue in a period", .quantity = "Mean revenue",
        .unit = "reward units", .caption = "For accepted blocks, for uncles and for citing them."}),
};
// clang-format on

KeyRow<Scenario> key() {
  static const KeyTable<Settings> table(
      paths[0],
      "Each miner's expected blocks in a period, its chance of any, and its range of revenue.",
      {KeyRow<Settings>("period", &Settings::period, {Quantity::seconds, 1e-9, time_span.high},
                        "Such as 30d.", {"Period", "period", "s"})});
  return asking_for(paths[0], table);
}

/// Where one of a few miners is so small that its rates say little.
void suggest_luck(Plan& plan) {
  constexpr double tiny_share = 1e-5;
  const std::vector<double>& shares = plan.race.hash_shares;
  if (plan.race.moving || plan.scenario->market || shares.size() > most_rows_of_miners) return;
  const auto tiny =
      std::ranges::find_if(shares, [](double share) { return share > 0 && share < tiny_share; });
  if (tiny == shares.end()) return;
  plan.roster.notes.push_back(fmt::format(
      "The miner {} finds one block in {}. For its odds in a year, add 'luck: {{period: 365d}}'.",
      quote(plan.roster.miners[tiny - shares.begin()].name), brief_figure(1 / *tiny)));
}

std::shared_ptr<const Inquiry> prepare(Plan& plan, const Study& study) {
  const Settings* settings = plan.scenario->asked.find<Settings>();
  if (settings == nullptr) {
    if (!study.is_sweep()) suggest_luck(plan);
    return nullptr;
  }
  plan.race.observations.push_back(observing_periods(settings->period));
  return std::make_shared<Luck>(plan.roster.miners.size());
}

}  // namespace

const Measure& measure_of(Figure figure) { return declared[figure]; }

extern constexpr Analysis analysis{
    .paths = paths,
    .key = key,
    .feature =
        [] {
          return Feature{.needs = {needs::fixed_shares("is of miners with fixed hash shares")}};
        },
    .prepare = prepare,
    .measures = declared,
    .topic = paths[0],
    .show = show,
    .charts = charts};

}  // namespace hashrace::sim::luck
