#include "tests/mixtures/invariants.hpp"

#include <nlohmann/json.hpp>

#include "sim/run/archive.hpp"
#include "sim/run/job.hpp"
#include "tests/support/catch.hpp"
#include "tools/output/writers.hpp"
#include "tools/report/report.hpp"

namespace hashrace::sim {
namespace {

/// Catch's own assertions are too slow to run for every number.
bool is_ordered(double low, double middle, double high) {
  const double slack = 1e-12 * std::max(1.0, std::abs(middle));
  return std::isfinite(middle) && low <= middle + slack && middle <= high + slack;
}

void check_estimate(const Measured& estimate, std::string_view name) {
  if (!estimate || is_ordered(estimate->low, estimate->mean, estimate->high)) return;
  FAIL(name << " is " << estimate->mean << " in [" << estimate->low << ", " << estimate->high
            << "]");
}

void check_measures(const PointResult& point) {
  for (const Measure& measure : measures()) {
    for (std::size_t id = 0; id < point.column(measure).applies.size(); ++id) {
      const Value value = point.of(measure, id);
      check_estimate(value.simulated, measure.name);
      if (const auto& band = value.theory)
        check_estimate(core::Estimate{band->value, band->low, band->high}, measure.name);
      for (const auto& number : {value.formula, value.refined}) {
        if (number && !std::isfinite(*number)) FAIL(measure.name << " is predicted as " << *number);
      }
    }
  }
}

void check_counts(const Scenario& scenario, const PointResult& point) {
  const RunResult& run = *point.run;
  MinerResult all;
  for (const MinerResult& miner : point.miners) {
    REQUIRE(miner.won <= miner.found);
    if (!scenario.power_moves() && miner.hash_share == 0) REQUIRE(miner.found == 0);
    all.found += miner.found;
    all.won += miner.won;
    all.hash_share += miner.hash_share;
  }
  REQUIRE(all.found == run.replications * scenario.simulation.blocks);
  REQUIRE(all.found == run.found);
  REQUIRE(all.won == run.won);
  REQUIRE(all.hash_share == Approx(1));
  std::uint64_t forks = 0;
  for (const auto& [depth, count] : *run.fork_depths) forks += count;
  REQUIRE(forks <= run.found - run.won);  // each begins with a stale block
  if (run.fork_risks.empty()) return;
  REQUIRE(run.fork_risks.front().count == forks);
  REQUIRE(run.adopted_risks.front().count <= forks);
  if (scenario.simulation.warmup == 0) REQUIRE((forks > 0) == (run.won < run.found));
}

void check_analyses(const PointResult& point) {
  for (const ForkRisk& risk : point.run->fork_risks) check_estimate(risk.per_block, "fork_risk");
  for (const TimeStep& step : point.run->profile) {
    for (const Level& level : {step.difficulty, step.power, step.block_interval})
      check_estimate(level.mean, "course");
  }
  for (const DeviationCurve& curve : point.deviations) {
    for (const DeviationPoint& each : curve.points) {
      check_estimate(each.utility, "a deviation's utility");
      check_estimate(each.gain, "a deviation's gain");
    }
  }
  if (!point.attack) return;
  for (const auto& [odds, success] : point.attack->curve) {
    check_estimate(success, "success");
    REQUIRE(is_ordered(0, odds.least, odds.most));
  }
}

std::string written(const auto& write) {
  std::string text;
  write([&](std::string_view part) { text += part; });
  return text;
}

}  // namespace

void check_result(const Study& study, const StudyResult& result) {
  for (std::size_t index = 0; index < study.points.size(); ++index) {
    const PointResult& point = result.points[index];
    check_counts(study.points[index], point);
    check_measures(point);
    check_analyses(point);
  }
  // A sound theory is rejected in one run of a hundred, but never this firmly.
  for (const auto& verdict : {result.theory, result.attack}) {
    if (!verdict) continue;
    CAPTURE(verdict->summary);
    REQUIRE(is_ordered(1e-7, verdict->p_value, 1));
  }
}

void check_outputs(const Study& study, const StudyResult& result) {
  using tools::Sink;
  const std::string json =
      written([&](const Sink& sink) { tools::write_json(study, result, sink); });
  const std::string csv = written([&](const Sink& sink) { tools::write_csv(study, result, sink); });
  const std::string table = written([&](const Sink& sink) {
    tools::write_table(study, result, sink);
    tools::tell_warnings(study, result, sink);
  });
  REQUIRE(written([&](const Sink& sink) { tools::write_stored_csv(json, sink); }) == csv);
  for (const char* broken : {" nan", "-nan", ",nan", "[nan", " inf ", " inf%", "-inf"})
    REQUIRE_THAT(table + csv, !has(broken));
  std::size_t report_size = 0;
  tools::write_report(study, result, [&](std::string_view part) { report_size += part.size(); });
  REQUIRE(report_size > 0);
}

void check_fast_paths(const Study& study) {
  Plans plans(study);
  const Job job{.point = study.points.size() - 1, .count = 1};
  const auto traced = [&](bool shortcut) {
    std::string blocks;
    const BlockSink trace = [&](const TracedBlock& block, bool won) {
      blocks +=
          pack(block.id, block.parent, block.height, block.time, block.miner, block.uncles, won);
    };
    const Product product = perform(job, plans, {.shortcut = shortcut, .trace = trace});
    return std::pair(product.tallies.front(), blocks);
  };
  const auto plain = traced(false);
  REQUIRE((traced(true) == plain));
  REQUIRE((perform(job, plans, {}).tallies.front() == plain.first));
  Tally restored;
  unpack(pack(plain.first), restored);
  REQUIRE((restored == plain.first));
}

}  // namespace hashrace::sim
