#include "sim/analysis/find/trials.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/event_queue.hpp"
#include "sim/analysis/catalogue.hpp"
#include "sim/analysis/find/provider_figures.hpp"
#include "sim/engine/archive.hpp"
#include "sim/estimate/summary.hpp"
#include "sim/scenario/setting.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::find {
namespace {

/// A scenario's own replications are numbered below this.
constexpr std::uint64_t first_replication = std::uint64_t{1} << 30U;

/// Some replications at a value; or with none, its prediction.
struct Task {
  double value = 0;
  std::uint64_t first = 0;
  std::uint64_t count = 0;

  void fields(auto& archive) { archive(value, first, count); }
};

Watched figure_in(const Plan& plan) {
  const Settings& settings = *plan.scenario->asked.find<Settings>();
  if (!provider_in(settings.where).empty()) return provider_figure(plan, settings);
  return figure_named(plan, catalogue().repertoire.measures, settings.where, settings.where_at,
                      "find.where", true);
}

Prediction prediction_of(const Plan& plan, const Watched& figure) {
  const Measure& measure = *figure.measure;
  if (!provider_in(plan.scenario->asked.find<Settings>()->where).empty())
    return {true, exactly(measure.formula({plan, Predictions(plan), figure.miner}).value())};
  const bool is_reported = measure.is_in_miners_section();
  PointResult result = is_reported ? predict(plan, catalogue().repertoire.measures)
                                   : predict(plan, std::array{&measure});
  if (is_reported) conclude(plan, nullptr, 1, result);
  const Value value = result.of(measure, figure.miner);
  if (value.theory) return {true, value.theory};
  if (measure.refinement.is_exact && value.refined) return {true, exactly(*value.refined)};
  const bool formula_holds = measure.estimate == nullptr || is_reported ||
                             measure.source.label == by_theory_alone.label ||
                             (result.theory.is_formula && measure.scope != Scope::analysis);
  if (formula_holds && value.formula) return {true, exactly(*value.formula)};
  const bool could_have = measure.theory != nullptr && !result.theory.why_none.empty();
  return {measure.estimate != nullptr, std::nullopt,
          could_have ? result.theory.why_none : "No theory gives this figure for this race."};
}

void check_target(const Settings& settings, const Measure& measure) {
  const auto refuse = [&](std::string_view what, std::string_view mend) {
    throw InputError(settings.equals_at, "find.equals",
                     fmt::format("{}, but {} is in {}; {}", what, quote(settings.where),
                                 measure.display_unit(), mend));
  };
  const bool is_fraction = measure.display_scale() == 100;
  if (settings.observed && (!is_fraction || measure.kind == Kind::gain))
    refuse("is a count of a whole", "write a number, or name a figure such as chain.stale_rate");
  if (settings.written_as == Quantity::fraction && !is_fraction)
    refuse("is a percentage", "write it without the percent sign");
  if (settings.written_as == Quantity::seconds && measure.unit != "s")
    refuse("is a time", "write it without the unit");
}

}  // namespace

Laboratory::Laboratory(const Plan& first, const Study& study)
    : scenario(*first.scenario),
      settings(*scenario.asked.find<Settings>()),
      blocks(blocks_played(first)),
      study_(study) {
  const auto last = prepare(settings.high);
  at_ends_[settings.high] = last->prediction;
  measure = last->figure.measure;
  try {
    const Watched figure = figure_in(first);
    measure = figure.measure;
    at_ends_[settings.low] = prediction_of(first, figure);
  } catch (const InputError&) {
    if (measure == nullptr) throw;
    at_ends_[settings.low] = {};
  }
  check_target(settings, *measure);
  if (last->plan) watched_by(*last->plan, catalogue().repertoire.measures);
}

std::shared_ptr<const Laboratory::Trial> Laboratory::prepare(double value) const {
  const auto trial = std::make_shared<Trial>();
  trial->study.points = {study_.read_again(scenario, settings.written(value))};
  // Other analyses matter only to their own figures, and to the first check of the range.
  const bool race_alone =
      measure != nullptr && measure->section.empty() && !scenario.gives("simulation.precision_of");
  Plans plans(trial->study,
              std::span(catalogue().planners).first(race_alone ? 0 : catalogue().planners.size()));
  const Plan& whole = plans.at(0);
  try {
    trial->figure = figure_in(whole);
  } catch (const InputError&) {
    return trial;
  }
  trial->prediction = prediction_of(whole, trial->figure);
  Plan& plan = trial->plan.emplace(whole);
  plan.grouping = nullptr;
  plan.race.watched.reset();
  return trial;
}

std::shared_ptr<const Laboratory::Trial> Laboratory::trial_at(double value) const {
  constexpr std::size_t most_kept = 8;
  std::unique_lock lock(mutex_);
  auto known = std::ranges::find(latest_, value, &Slot::value);
  if (known == latest_.end()) {
    if (latest_.size() == most_kept) latest_.pop_front();
    latest_.emplace_back(std::make_shared<Slot>())->value = value;
    known = std::prev(latest_.end());
  }
  const std::shared_ptr<Slot> slot = *known;
  lock.unlock();
  const std::lock_guard making(slot->mutex);
  try {
    if (!slot->trial) slot->trial = prepare(value);
  } catch (const InputError& error) {
    const auto& faults = error.faults();
    slot->trial = std::make_shared<const Trial>(Trial{
        .prediction = {.why_not = faults.empty()
                                      ? ""
                                      : to_string({{}, faults[0].key, faults[0].message}) + "."}});
  }
  return slot->trial;
}

Prediction Laboratory::prediction_at(double value) const {
  return at_ends_.contains(value) ? at_ends_.at(value) : trial_at(value)->prediction;
}

void Laboratory::tidy() const {
  const std::lock_guard lock(mutex_);
  latest_.clear();
}

std::string Laboratory::do_job(std::string_view packed, const PlayOptions& options) const {
  Task task;
  unpack(packed, task);
  if (task.count == 0) return pack(prediction_at(task.value));
  const auto trial = trial_at(task.value);
  try {
    return pack(play_replications(trial->plan.value(), task.first, task.count, options));
  } catch (const Stalled&) {
    return pack(std::vector<Tally>());
  }
}

std::vector<Prediction> Trials::predict(std::span<const double> values) {
  std::vector<double> fresh;
  std::vector<SearchJob> jobs;
  for (const double value : values) {
    if (predictions_.contains(value)) continue;
    fresh.push_back(value);
    jobs.push_back({pack(Task{value})});
  }
  const std::vector<std::string> reports = jobs_(jobs);
  for (std::size_t i = 0; i < fresh.size(); ++i) unpack(reports[i], predictions_[fresh[i]]);
  std::vector<Prediction> all;
  for (const double value : values) {
    if (const Prediction& own = all.emplace_back(predictions_[value]); !own.has_figure)
      why_missing = own.why_not;
  }
  return all;
}

Samples Trials::race(std::span<const Order> orders) {
  // Jobs do not depend on the crew, so that any crew can resume them. Few tallies wait at a time.
  constexpr std::uint64_t most_jobs = 64;
  constexpr std::uint64_t most_in_a_job = 64;
  struct Running {
    std::shared_ptr<const Laboratory::Trial> trial;
    std::optional<Totals> totals;
    std::uint64_t left = 0;
  };
  std::vector<double> values(orders.size());
  std::ranges::transform(orders, values.begin(), &Order::value);
  const std::vector<Prediction> predicted = predict(values);
  std::vector<Running> all(orders.size());
  for (std::size_t i = 0; i < orders.size(); ++i) {
    if (!predicted[i].has_figure) continue;
    const auto trial = laboratory.trial_at(values[i]);
    all[i] = {trial, Totals(trial->plan.value()), orders[i].replications};
  }
  while (std::ranges::any_of(all, &Running::left)) {
    std::vector<SearchJob> jobs;
    std::vector<Running*> owners;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const std::uint64_t size = std::min(most_in_a_job, all[i].left / most_jobs + 1);
      for (std::uint64_t job = 0; job < most_jobs && all[i].left > 0; ++job) {
        const std::uint64_t count = std::min(size, all[i].left);
        jobs.push_back({pack(Task{values[i], first_replication + replications, count}),
                        count * blocks_played(*all[i].trial->plan)});
        owners.push_back(&all[i]);
        replications += count;
        all[i].left -= count;
      }
    }
    const std::vector<std::string> reports = jobs_(jobs);
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      Running& owner = *owners[job];
      std::vector<Tally> tallies;
      unpack(reports[job], tallies);
      if (!owner.totals) continue;
      for (const Tally& tally : tallies) owner.totals->add(tally);
      if (!tallies.empty() && owner.totals->breakdowns.empty()) continue;
      why_missing = tallies.empty() ? "Nobody is left to mine there."
                                    : "False timestamps break the difficulty down there.";
      owner = {};
    }
  }
  Samples samples;
  for (std::size_t i = 0; i < all.size(); ++i) {
    Sample& sample = samples.emplace_back(Sample{values[i]});
    if (!all[i].totals) continue;
    const Plan& plan = *all[i].trial->plan;
    const Totals& totals = *all[i].totals;
    core::Estimator estimator = estimator_for(plan.race, totals);
    const Watched& figure = all[i].trial->figure;
    sample.y = figure.measure->estimate({plan, totals, estimator, figure.miner});
    if (sample.y && (!has_interval(*sample.y) ||
                     (!estimator.has_spread() && figure.measure->scope != Scope::analysis)))
      sample.y->high = core::never;
    if (const auto precision = plan.scenario->simulation.precision;
        precision && i == all.size() / 2) {
      const Watched watched = watched_by(plan, catalogue().repertoire.measures);
      const double excess = watched.is_zero ? 0 : watched.relative_error(plan, totals) / *precision;
      replications_wanted = static_cast<double>(totals.replications) * excess * excess;
    }
  }
  return samples;
}

}  // namespace hashrace::sim::find
