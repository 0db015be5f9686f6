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

Miner to_public(const sim::PointResult& point, std::size_t index) {
  const sim::MinerResult& from = point.miners[index];
  const sim::Value wins = point.of("win_rate", index);
  const sim::Value stale = point.of("stale_rate", index);
  const sim::Value share = point.of("share", index);
  const sim::Value utility = point.of("utility", index);
  const sim::Value revenue = point.of("revenue_per_hour", index);
  Miner miner{from.name,
              from.transactions,
              from.delay,
              from.hash_share,
              point.of("demand", index).formula,
              point.of("price", index).formula,
              {*wins.formula, *stale.formula, *share.formula, *utility.formula, *revenue.formula}};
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
  Point point{.notes = from.notes};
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
                               {options.threads > 0 ? options.threads : sim::available_cores()},
                               {.races = simulate});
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
