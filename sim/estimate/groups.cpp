#include "sim/estimate/groups.hpp"

#include "sim/estimate/summary.hpp"
#include "sim/prepare/grouping.hpp"

namespace hashrace::sim {
namespace {

MinerResult mean_member(const Grouping::Row& row, const PointResult& result) {
  MinerResult mean{.name = row.name,
                   .strategy = result.miners[row.members.front()].strategy,
                   .members = static_cast<std::uint32_t>(row.members.size()),
                   .alike = row.alike};
  for (const MinerId id : row.members) {
    const MinerResult& miner = result.miners[id];
    mean.transactions += miner.transactions;
    mean.delay += miner.delay / mean.members;
    mean.lag += miner.lag / mean.members;
    mean.hash_share += miner.hash_share / mean.members;
    mean.found += miner.found;
    mean.won += miner.won;
  }
  mean.transactions = (mean.transactions + mean.members / 2) / mean.members;
  return mean;
}

/// What is relative to a miner's own blocks or power counts by its hash share.
Value mean_prediction(const Measure& measure, const Grouping::Row& row, const PointResult& result) {
  const Column& all = result.column(measure);
  const bool has_power = std::ranges::any_of(
      row.members, [&](MinerId id) { return result.miners[id].hash_share > 0; });
  Value mean;
  double weights = 0;
  for (const MinerId id : row.members) {
    if (!all.applies[id]) continue;
    const double weight = measure.is_ratio() && has_power ? result.miners[id].hash_share : 1;
    mean.applies = true;
    weights += weight;
    for (const auto& [sum, values] :
         {std::pair{&mean.formula, &all.formula}, {&mean.refined, &all.refined}}) {
      if (!values->empty() && (*values)[id]) *sum = sum->value_or(0) + weight * *(*values)[id];
    }
    if (all.theory.empty()) continue;
    const Band sum = mean.theory.value_or(Band{});
    const Band more = all.theory[id].scaled(weight);
    mean.theory = {sum.value + more.value, sum.low + more.low, sum.high + more.high};
  }
  if (weights == 0) return {mean.applies};
  if (mean.formula) *mean.formula /= weights;
  if (mean.refined) *mean.refined /= weights;
  if (mean.theory) mean.theory = mean.theory->scaled(1 / weights);
  return mean;
}

/// The mean of the members' bounds is safe however their errors go together.
Measured mean_estimate(const Measure& measure, const Grouping::Row& row,
                       const PointResult& result) {
  core::Estimate sum;
  for (const MinerId id : row.members) {
    const Measured own = result.of(measure, id).simulated;
    if (!own) return std::nullopt;
    sum = {sum.mean + own->mean, sum.low + own->low, sum.high + own->high};
  }
  return sum.scaled(1 / static_cast<double>(row.members.size()));
}

/// A row is paid as its first member is, and a share of all revenue rests on every row's.
bool knows_pay(const Measure& measure, const Grouping& grouping, const Grouping::Row& row) {
  if (!measure.counts_pay) return true;
  const bool is_share = scale_of(measure.unit) != 1;
  return is_share ? std::ranges::all_of(grouping.rows, &Grouping::Row::one_pay) : row.one_pay;
}

/// Shares sum to 1, and gains by hash share to 0. That binds a row more than it does its members.
void narrow_rows(const PointResult& groups, Column& column) {
  std::vector<double> weights;
  weights.reserve(groups.miners.size());
  for (const MinerResult& row : groups.miners)
    weights.push_back(row.members * (column.measure->is_ratio() ? row.hash_share : 1));
  narrow_to_their_sum(column.theory, weights);
}

}  // namespace

PointResult groups_of(const Plan& plan, const Totals* totals, const PointResult& result) {
  const Grouping& grouping = *plan.grouping;
  PointResult groups{.theory = result.theory};
  for (const Grouping::Row& row : grouping.rows) groups.miners.push_back(mean_member(row, result));
  std::optional<core::Estimator> estimator;
  if (totals != nullptr) {
    groups.run.emplace();
    estimator = estimator_for(plan.race, *totals);
  }
  for (const Column& all : result.columns) {
    const Measure& measure = *all.measure;
    if (!is_per_miner(measure.scope)) continue;
    Column& column = groups.columns.emplace_back(Column{&measure});
    column.refinable = all.refinable;
    for (MinerId index = 0; index < grouping.rows.size(); ++index) {
      const Grouping::Row& row = grouping.rows[index];
      Value value = mean_prediction(measure, row, result);
      if (measure.kind == Kind::odds && !row.alike) {
        value = {value.applies};
      } else if (row.members.size() == 1 || measure.kind == Kind::odds) {
        value.simulated = mean_estimate(measure, row, result);
      } else if (estimator && value.applies && measure.estimate != nullptr &&
                 knows_pay(measure, grouping, row)) {
        value.simulated =
            measure.estimate({grouping.merged, totals->grouped.front(), *estimator, index});
        if (value.simulated && !measure.is_ratio())
          value.simulated = value.simulated->scaled(1.0 / groups.miners[index].members);
      }
      column.applies.push_back(value.applies);
      column.formula.push_back(value.formula);
      column.refined.push_back(value.refined);
      column.simulated.push_back(value.simulated);
      if (!all.theory.empty()) column.theory.push_back(value.theory.value_or(Band{}));
    }
    if (measure.name == "share" || measure.name == "gain") narrow_rows(groups, column);
  }
  return groups;
}

}  // namespace hashrace::sim
