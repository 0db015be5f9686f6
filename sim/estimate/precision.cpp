#include "sim/estimate/precision.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "sim/estimate/hypothesis.hpp"

namespace hashrace::sim {
namespace {

bool can_go_stale(const Plan& plan) {
  const Race& race = plan.race;
  const auto& shares = race.hash_shares;
  const std::vector<double>& delays = plan.presolved.delays;
  if (race.moving) return !plan.is_honest_without_delay();
  if (std::inner_product(race.lags.begin(), race.lags.end(), shares.begin(), 0.0) > 0) return true;
  if (race.stale_rule == StaleRule::longest_chain && shares[plan.largest_miner()] == 1)
    return false;
  return !race.deviants.empty() ||
         std::inner_product(shares.begin(), shares.end(), delays.begin(), 0.0) > 0;
}

}  // namespace

Watched figure_named(const Plan& plan, std::span<const Measure* const> measures,
                     const std::string& path, const Location& where, const std::string& key,
                     bool or_calculated) {
  constexpr std::string_view of_miners = "miners.";
  std::size_t dot = path.rfind('.');
  for (const Measure* each : measures) {
    const Measure& measure = *each;
    if (measure.is_in_miners_section() && path.ends_with(fmt::format(".{}", measure.name)))
      dot = path.size() - measure.name.size() - 1;
  }
  const bool per_miner = path.starts_with(of_miners) && dot > of_miners.size();
  // Without a miner in the path, the advice is about the first.
  const std::string name = per_miner ? path.substr(of_miners.size(), dot - of_miners.size())
                                     : plan.roster.miners.front().name;
  const MinerId miner = miner_named(plan.roster, name, where, key, true);
  const Predictions predicted(plan);
  std::vector<std::string> paths;
  for (const Measure* each : measures) {
    const Measure& measure = *each;
    if ((measure.estimate == nullptr && !or_calculated) || !is_in_scope(measure, plan)) continue;
    if (measure.applies != nullptr && !measure.applies({plan, predicted, miner})) continue;
    paths.push_back(is_per_miner(measure.scope)
                        ? fmt::format("{}{}.{}", of_miners, name, measure.name)
                    : is_simulated(measure.scope) ? public_name(measure)
                                                  : json_path(measure, false));
    if (paths.back() == path) return {&measure, miner};
  }
  const std::vector<std::string_view> names(paths.begin(), paths.end());
  throw InputError(where, key,
                   fmt::format("this run does not {} {}; {}", or_calculated ? "give" : "simulate",
                               quote(path), suggest(path, names, names.size())));
}

double Watched::relative_error(const Plan& plan, const Totals& totals) const {
  core::Estimator estimator = estimator_for(plan.race, totals);
  const Measured seen = measure->estimate({plan, totals, estimator, miner});
  if (seen && seen->low == seen->high) return 0;
  return seen && seen->mean != 0 ? std::abs(seen->relative_error()) : core::never;
}

Watched watched_by(const Plan& plan, std::span<const Measure* const> measures) {
  const SimulationSettings& simulation = plan.scenario->simulation;
  Watched watched = simulation.precision_of == SimulationSettings().precision_of
                        ? Watched{&measure_named("stale_rate", false)}
                        : figure_named(plan, measures, simulation.precision_of, simulation.where,
                                       "simulation.precision_of");
  const std::string_view name = watched.measure->name;
  watched.is_zero =
      (name == "stale_rate" || (name == "gain" && !plan.race.moving)) && !can_go_stale(plan);
  return watched;
}

void note_precision(const Plan& plan, const Totals& totals, PointResult& result) {
  const SimulationSettings& simulation = plan.scenario->simulation;
  if (!simulation.precision) return;
  std::vector<const Measure*> measures(result.columns.size());
  std::ranges::transform(result.columns, measures.begin(), &Column::measure);
  const Watched watched = watched_by(plan, measures);
  if (watched.is_zero) {
    result.notes.push_back(fmt::format(
        "simulation.precision added no replications: it watched {}, which is exactly 0 where no "
        "block can go stale. Name another figure in simulation.precision_of.",
        simulation.precision_of));
  } else if (result.run->stopped_by == Stop::max_replications) {
    const double error = watched.relative_error(plan, totals);
    result.notes.push_back(fmt::format(
        "simulation.precision was not reached: the run ended at simulation.max_replications ({}), "
        "with {} {}.",
        totals.replications, simulation.precision_of,
        error < 1 ? "known to ±" + percent(error) : "not yet told from 0"));
  }
}

}  // namespace hashrace::sim
