// Copies the internal types into the public ones, so that the internal ones stay free to change.
#include <hashrace/hashrace.hpp>
#include <nlohmann/json.hpp>

#include "sim/run/experiment.hpp"
#include "sim/scenario/resolved.hpp"
#include "tools/report/report.hpp"

namespace hashrace {
namespace {

auto with_public_errors(const auto& work) {
  try {
    return work();
  } catch (const sim::InputError& error) {
    throw ScenarioError(error.what());
  }
}

std::optional<Estimate> to_public(const sim::Measured& estimate) {
  if (!estimate) return std::nullopt;
  return Estimate{estimate->mean, estimate->low, estimate->high};
}

Validation to_public(const sim::Validation& validation) {
  return {static_cast<Verdict>(validation.verdict), validation.p_value, validation.summary};
}

Miner to_public(const sim::MinerResult& from) {
  const sim::Analytic& analytic = from.analytic;
  Miner miner{from.name,
              from.transactions,
              from.delay,
              from.hash_share,
              from.demand,
              from.price,
              {analytic.win_rate, analytic.stale_rate, analytic.share, analytic.utility,
               analytic.revenue_per_hour}};
  if (const auto& seen = from.simulated) {
    miner.simulated = Miner::Simulated{seen->found,
                                       seen->won,
                                       to_public(seen->win_rate),
                                       to_public(seen->stale_rate),
                                       to_public(seen->share),
                                       to_public(seen->utility),
                                       to_public(seen->revenue_per_hour)};
  }
  return miner;
}

Point to_public(const sim::Study& study, std::size_t index, const sim::PointResult& from) {
  Point point{.notes = from.notes};
  for (std::size_t axis = 0; axis < study.axes.size(); ++axis) {
    point.set[study.axes[axis].path] = study.describe_value(axis, index);
  }
  for (const sim::MinerResult& miner : from.miners) point.miners.push_back(to_public(miner));
  if (const auto& market = from.market) {
    point.market = {market->profit, market->total_demand, market->max_regret};
  }
  if (const auto& run = from.run) {
    point.chain = {run->found, run->won, to_public(run->stale_rate),
                   to_public(run->block_interval)};
    point.validation = to_public(run->validation);
  }
  return point;
}

}  // namespace

struct Scenario::State {
  State(sim::Source text, std::vector<sim::Override> settings)
      : source(std::move(text)),
        overrides(std::move(settings)),
        study(with_public_errors([&] { return sim::load_study(source, overrides); })) {}

  sim::Source source;
  std::vector<sim::Override> overrides;
  sim::Study study;
};

Scenario Scenario::from_file(const std::filesystem::path& path) {
  sim::Source source = with_public_errors([&] { return sim::read_source(path); });
  return Scenario(std::make_shared<State>(std::move(source), std::vector<sim::Override>()));
}

Scenario Scenario::from_text(std::string_view text, const std::filesystem::path& folder) {
  sim::Source source = with_public_errors([&] { return sim::source_from_text(text, folder); });
  return Scenario(std::make_shared<State>(std::move(source), std::vector<sim::Override>()));
}

Scenario Scenario::with(const std::vector<std::string>& settings) const {
  std::vector<sim::Override> overrides = state_->overrides;
  for (const std::string& setting : settings) overrides.push_back({setting, "with()"});
  return Scenario(std::make_shared<State>(state_->source, std::move(overrides)));
}

std::string Scenario::to_json() const { return sim::resolved(state_->study).dump(2); }

const std::vector<std::string>& Scenario::warnings() const { return state_->study.warnings; }

struct Result::State {
  std::shared_ptr<const sim::Study> study;
  sim::StudyResult result;
  std::vector<Point> points;
  std::optional<Validation> validation;

  std::string render(const auto& write) const {
    std::string text;
    write(*study, result, [&](std::string_view piece) { text += piece; });
    return text;
  }
};

Result::Result(const Scenario& scenario, const RunOptions& options, bool simulate) {
  const sim::Study& study = scenario.state_->study;
  State state{.study = {scenario.state_, &study}};
  state.result = with_public_errors([&] {
    sim::Experiment experiment(study,
                               {options.threads > 0 ? options.threads : sim::available_cores()});
    return simulate ? experiment.run() : experiment.solve();
  });
  for (std::size_t i = 0; i < study.points.size(); ++i) {
    state.points.push_back(to_public(study, i, state.result.points[i]));
  }
  if (state.result.validation) state.validation = to_public(*state.result.validation);
  state_ = std::make_shared<State>(std::move(state));
}

const std::vector<Point>& Result::points() const { return state_->points; }

const std::optional<Validation>& Result::validation() const { return state_->validation; }

std::string Result::to_json() const {
  return state_->render([](const auto&... arguments) { tools::write_json(arguments...); });
}

std::string Result::to_csv() const { return state_->render(tools::write_csv); }

std::string Result::to_html() const { return state_->render(tools::write_report); }

Result solve(const Scenario& scenario, const RunOptions& options) {
  return {scenario, options, false};
}

Result run(const Scenario& scenario, const RunOptions& options) {
  return {scenario, options, true};
}

std::string_view version() { return HASHRACE_VERSION; }

}  // namespace hashrace
