// Copies the internal types into the public ones, so that the internal ones stay free to change.
#include <hashrace/hashrace.hpp>
#include <nlohmann/json.hpp>

#include "sim/run/experiment.hpp"
#include "sim/scenario/resolved.hpp"
#include "tools/output/examples.hpp"
#include "tools/output/progress_text.hpp"
#include "tools/output/stored.hpp"
#include "tools/report/report.hpp"

namespace hashrace {
namespace {

auto with_public_errors(const auto& work) {
  try {
    return work();
  } catch (const sim::InputError& error) {
    std::vector<Fault> faults;
    for (const auto& [where, key, message] : error.faults()) {
      faults.push_back({where.file ? *where.file : "", where.line, key, message});
    }
    throw ScenarioError(error.what(), std::move(faults));
  } catch (const sim::Cancelled&) {
    throw Cancelled();
  }
}

std::vector<sim::Override> with_settings(std::vector<sim::Override> overrides,
                                         const std::vector<std::string>& settings,
                                         const char* origin = "set") {
  for (const std::string& setting : settings) overrides.push_back({setting, origin});
  return overrides;
}

std::optional<Estimate> to_public(const sim::Measured& estimate) {
  if (!estimate) return std::nullopt;
  return Estimate{estimate->mean, estimate->low, estimate->high};
}

Validation to_public(const sim::Validation& validation) {
  return {static_cast<Verdict>(validation.verdict), validation.p_value, validation.summary};
}

Verdicts to_public(const sim::Verdicts& verdicts) {
  Verdicts named;
  for (const sim::Validation& each : verdicts)
    named[std::string(each.kind->name)] = to_public(each);
  return named;
}

Miner to_public(const sim::PointResult& point, std::size_t index) {
  const sim::MinerResult& from = point.miners[index];
  const sim::Value wins = point.of("win_rate", index);
  const sim::Value stale = point.of("stale_rate", index);
  const sim::Value share = point.of("share", index);
  const sim::Value utility = point.of("utility", index);
  const sim::Value revenue = point.of("revenue_per_hour", index);
  const auto formula = [](const sim::Value& value) { return value.formula.value_or(std::nan("")); };
  Miner miner{from.name,
              from.transactions,
              from.delay,
              from.hash_share,
              point.of("demand", index).formula,
              point.of("price", index).formula,
              {formula(wins), formula(stale), formula(share), formula(utility), formula(revenue)}};
  if (point.run) {
    miner.simulated = Miner::Simulated{from.found,
                                       from.won,
                                       to_public(wins.simulated),
                                       to_public(stale.simulated),
                                       to_public(share.simulated),
                                       to_public(utility.simulated),
                                       to_public(revenue.simulated)};
  }
  return miner;
}

Point to_public(const sim::Study& study, std::size_t index, const sim::PointResult& from) {
  Point point{.notes = from.notes, .verdicts = to_public(from.verdicts)};
  for (std::size_t axis = 0; axis < study.axes.size(); ++axis) {
    point.set[study.axes[axis].path] = study.describe_value(axis, index);
  }
  for (std::size_t i = 0; i < from.miners.size(); ++i) point.miners.push_back(to_public(from, i));
  if (const auto& market = from.market) {
    point.market = {*from.of("profit").formula, *from.of("total_demand").formula,
                    market->max_regret};
  }
  if (const auto& run = from.run) {
    point.chain = {run->found, run->won, to_public(from.of("stale_rate").simulated),
                   to_public(from.of("block_interval").simulated)};
    point.validation = to_public(main_verdict(from.verdicts, from.theory.why_none));
  }
  return point;
}

}  // namespace

ScenarioError::ScenarioError(const std::string& message, std::vector<Fault> faults)
    : std::runtime_error(message),
      faults_(std::make_shared<std::vector<Fault>>(std::move(faults))) {}

std::vector<Fault> ScenarioError::faults() const {
  return faults_ ? *faults_ : std::vector<Fault>();
}

struct Monitor::State {
  using Clock = std::chrono::steady_clock;

  sim::SetUp set_up;
  sim::Progress progress;
  sim::BlocksDone blocks_done;
  Clock::time_point since = Clock::now();
  std::atomic<bool> racing = false;
};

Monitor::Monitor() : state_(std::make_shared<State>()) {}

void Monitor::cancel() const { state_->set_up.cancelled = state_->progress.cancelled = true; }

std::string Monitor::status() const {
  const std::chrono::duration<double> elapsed = State::Clock::now() - state_->since;
  return state_->racing ? tools::race_line(state_->progress, state_->blocks_done)
                        : tools::set_up_line(state_->set_up, elapsed.count());
}

std::string Monitor::forecast() const {
  return tools::forecast_line(state_->blocks_done.pace.work_done(state_->progress.blocks));
}

struct Scenario::State {
  State(sim::Source text, std::vector<sim::Override> settings)
      : source(std::move(text)),
        overrides(std::move(settings)),
        study(with_public_errors([&] { return sim::load_study(source, overrides); })) {}

  sim::Source source;
  std::vector<sim::Override> overrides;
  sim::Study study;
};

Scenario Scenario::from_file(const std::filesystem::path& path,
                             const std::vector<std::string>& settings) {
  sim::Source source = with_public_errors([&] { return sim::read_source(path); });
  return Scenario(std::make_shared<State>(std::move(source), with_settings({}, settings)));
}

Scenario Scenario::from_text(std::string_view text, const std::filesystem::path& folder,
                             const std::vector<std::string>& settings) {
  sim::Source source = with_public_errors([&] { return sim::source_from_text(text, folder); });
  return Scenario(std::make_shared<State>(std::move(source), with_settings({}, settings)));
}

Scenario Scenario::with(const std::vector<std::string>& settings) const {
  return Scenario(std::make_shared<State>(state_->source,
                                          with_settings(state_->overrides, settings, "with()")));
}

std::string Scenario::to_json() const { return sim::resolved(state_->study).dump(2); }

const std::vector<std::string>& Scenario::warnings() const { return state_->study.warnings; }

struct Result::State {
  std::shared_ptr<const sim::Study> study;
  sim::StudyResult result;
  std::vector<Point> points;
  std::optional<Validation> validation;
  Verdicts verdicts;

  std::string render(const auto& write) const {
    std::string text;
    write(*study, result, [&](std::string_view piece) { text += piece; });
    return text;
  }
};

Result::Result(const Scenario& scenario, const RunOptions& options, bool simulate) {
  const sim::Study& study = scenario.state_->study;
  State state{.study = {scenario.state_, &study}};
  const auto watch = options.monitor.value_or(Monitor()).state_;
  state.result = with_public_errors([&] {
    sim::Experiment experiment(
        study, {options.threads > 0 ? options.threads : sim::available_cores()}, &watch->set_up);
    if (!simulate) return experiment.solve();
    watch->racing = true;
    return experiment.run({.progress = &watch->progress}, nullptr, &watch->blocks_done);
  });
  for (std::size_t i = 0; i < study.points.size(); ++i) {
    state.points.push_back(to_public(study, i, state.result.points[i]));
  }
  state.verdicts = to_public(state.result.verdicts);
  if (simulate)
    state.validation =
        to_public(main_verdict(state.result.verdicts, state.result.points.front().theory.why_none));
  state_ = std::make_shared<State>(std::move(state));
}

const std::vector<Point>& Result::points() const { return state_->points; }

const std::optional<Validation>& Result::validation() const { return state_->validation; }

const Verdicts& Result::verdicts() const { return state_->verdicts; }

std::vector<std::string> Result::answers() const {
  const sim::Shown shown = shown_of(*state_->study, state_->result);
  return sim::Page(shown).answers();
}

std::string Result::to_text(bool all) const {
  return state_->render([all](const auto& study, const auto& result, const tools::Sink& sink) {
    const sim::Shown shown = shown_of(study, result);
    tools::write_table(sim::Page(shown), all, sink);
  });
}

std::vector<std::string> Result::warnings() const {
  std::vector<std::string> all;
  const tools::Sink keep = [&](std::string_view text) { all.emplace_back(text); };
  tools::tell_warnings(*state_->study, keep);
  tools::tell_warnings(*state_->study, state_->result, keep);
  return all;
}

std::string Result::to_json() const { return state_->render(tools::write_json); }

std::string Result::to_csv() const { return state_->render(tools::write_csv); }

std::string Result::to_html() const {
  return state_->render([](const auto& study, const auto& result, const tools::Sink& sink) {
    tools::write_report(study, result, sink);
  });
}

Result solve(const Scenario& scenario, const RunOptions& options) {
  return {scenario, options, false};
}

Result run(const Scenario& scenario, const RunOptions& options) {
  return {scenario, options, true};
}

std::string csv_from_json(std::string_view json) {
  std::string csv;
  with_public_errors(
      [&] { tools::StoredResult(json).write_csv([&](std::string_view piece) { csv += piece; }); });
  return csv;
}

std::vector<Example> examples() {
  std::vector<Example> all;
  for (const tools::Example& each : tools::examples())
    all.push_back({std::string(each.name), std::string(each.summary)});
  return all;
}

std::string example(std::string_view name) {
  return std::string(with_public_errors([&] { return tools::example_named(name); }).text);
}

std::string_view version() { return HASHRACE_VERSION; }

}  // namespace hashrace
