#include "tests/mixtures/invariants.hpp"

#include <nlohmann/json.hpp>

#include "sim/engine/archive.hpp"
#include "sim/run/job.hpp"
#include "tests/mixtures/sentences.hpp"
#include "tests/support/experiments.hpp"
#include "tools/output/stored.hpp"
#include "tools/report/report.hpp"

namespace hashrace::sim {
namespace {

/// Catch's own assertions are too slow to run for every number.
bool is_ordered(double low, double middle, double high) {
  const double slack = 1e-12 * std::max(1.0, std::abs(middle));
  return std::isfinite(middle) && low <= middle + slack && middle <= high + slack;
}

void check_order(const Measured& estimate, std::string_view name) {
  if (!estimate || is_ordered(estimate->low, estimate->mean, estimate->high)) return;
  FAIL(name << " is " << estimate->mean << " in [" << estimate->low << ", " << estimate->high
            << "]");
}

void check_measures(const PointResult& point) {
  for (const Column& column : point.columns) {
    const Measure& measure = *column.measure;
    for (std::size_t id = 0; id < column.applies.size(); ++id) {
      const Value value = point.of(measure, id);
      check_order(value.simulated, measure.name);
      if (const auto& band = value.theory)
        check_order(core::Estimate{band->value, band->low, band->high}, measure.name);
      for (const auto& number : {value.formula, value.refined}) {
        if (number && !std::isfinite(*number)) FAIL(measure.name << " is predicted as " << *number);
      }
    }
  }
}

void check_counts(const Scenario& scenario, const PointResult& point) {
  const RunResult& run = *point.run;
  REQUIRE(run.warmup == scenario.simulation.warmup.value_or(run.warmup));
  if (point.network)
    REQUIRE(point.network->draws <= scenario.network.topology->draws.value_or(run.replications));
  if (const Json broken = found_at(point, "chain.breakdown"); broken.contains("time")) {
    REQUIRE(scenario.deceives_rule());
    return check_order(estimate_from(broken.at("time")), "the time of the breakdown");
  }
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
  const DeepForks deep = deep_forks_in(point);
  std::uint64_t forks = 0;
  for (const auto& [depth, count] : *deep.depths) forks += count;
  REQUIRE(forks <= run.found - run.won);  // each begins with a stale block
  if (deep.all.empty()) return;
  REQUIRE(deep.all.front().count == forks);
  REQUIRE(deep.adopted.front().count <= forks);
  if (run.warmup == 0 && !scenario.has_lags()) REQUIRE((forks > 0) == (run.won < run.found));
}

void check_game(const PointResult& point) {
  const Json game = found_at(point, "game");
  std::size_t miners = 0;
  for (const Json& entry : value_at(game, "choices")) {
    miners += entry.at("miners").size();
    for (const char* choice : {"demand", "transactions"}) {
      check_order(estimate_from(value_at(entry, choice), "value"), choice);
      for (const Json& move : value_at(value_at(entry, choice), "curve"))
        check_order(estimate_from(move.at("gain")), "a move's gain");
    }
  }
  REQUIRE(miners == (game.is_null() ? 0 : point.miners.size()));
}

void check_analyses(const PointResult& point) {
  if (point.network) {
    check_order(point.network->median, "the median over the draws");
    check_order(point.network->p90, "the 90th percentile over the draws");
  }
  check_game(point);
  for (const ForkRisk& risk : deep_forks_in(point).all) check_order(risk.per_block, "fork_risk");
  for (const TimeStep& step : steps_in(point)) {
    for (const Level& level : {step.difficulty, step.power, step.block_interval})
      check_order(level.mean, "course");
  }
  for (const TriedCurve& curve : deviations_in(point)) {
    for (const DeviationPoint& each : curve.points) {
      check_order(each.utility, "a deviation's utility");
      check_order(each.gain, "a deviation's gain");
    }
  }
  for (const auto& [odds, success] : attack_in(point).curve) {
    check_order(success, "success");
    REQUIRE(is_ordered(0, odds.least, odds.most));
  }
}

std::string written(const auto& write) {
  std::string text;
  write([&](std::string_view part) { text += part; });
  return text;
}

/// What a report's script element of that id holds.
Json data_in(std::string_view report, const std::string& id) {
  const std::string tag = R"(<script type="application/json" id=")" + id + R"(">)";
  report.remove_prefix(report.find(tag) + tag.size());
  return Json::parse(report.substr(0, report.find("</script>")));
}

}  // namespace

void check_result(const Study& study, const StudyResult& result) {
  for (std::size_t index = 0; index < study.points.size(); ++index) {
    const PointResult& point = result.points[index];
    check_counts(scenario_of(study, result, index), point);
    check_measures(point);
    std::ranges::for_each(point.groups, check_measures);
    check_analyses(point);
  }
  // A sound theory is rejected in one run of a hundred, but never this firmly.
  for (const VerdictKind* kind : {&theory_verdict, &double_spend_verdict}) {
    const Validation* verdict = verdict_on(result.verdicts, *kind);
    if (verdict == nullptr) continue;
    CAPTURE(verdict->summary);
    REQUIRE(is_ordered(1e-7, verdict->p_value, 1));
  }
}

void check_outputs(const Study& study, const StudyResult& result) {
  using tools::Sink;
  const std::string json =
      written([&](const Sink& sink) { tools::write_json(study, result, sink); });
  const std::string csv = written([&](const Sink& sink) { tools::write_csv(study, result, sink); });
  const auto text_of = [](const Shown& shown) {
    return written([&](const Sink& sink) {
      for (const bool all : {false, true}) tools::write_table(Page(shown), all, sink);
    });
  };
  const Shown shown = shown_of(study, result);
  check_sentences(shown, Json::parse(json));
  const std::string table = text_of(shown);
  const tools::StoredResult stored(json);
  REQUIRE(written([&](const Sink& sink) { stored.write_csv(sink); }) == csv);
  REQUIRE(text_of(stored.shown()) == table);
  REQUIRE(requested_chart(stored.shown(), {}) == requested_chart(shown, {}));
  REQUIRE_FALSE(Page(shown).told().front().answer.empty());
  for (const char* broken : {" nan", "-nan", ",nan", "[nan", " inf ", " inf%", "-inf"})
    REQUIRE_THAT(table + csv, !has(broken));
  const std::string report =
      written([&](const Sink& sink) { tools::write_report(study, result, sink); });
  REQUIRE(report.ends_with("</html>\n"));
  REQUIRE(data_in(report, "resolved") == Json::parse(json).at("scenario"));
  Json page = data_in(report, "page");
  REQUIRE(page.at("notes").empty() ==
          std::ranges::all_of(result.points, [](auto& point) { return point.notes.empty(); }));
  page.erase("notes");
  REQUIRE((page == Json::parse(page_json(Page(stored.shown()), true).dump())));
}

void check_fast_paths(const Study& study, const Presolved& last) {
  Plans plans(study, catalogue().planners);
  const std::size_t point = study.points.size() - 1;
  // Where the network is drawn, the second replication has another.
  const Job job{.point = point, .count = plans.at(point, last).race.draws > 1 ? 2U : 1U};
  const auto traced = [&](bool shortcut) {
    std::string blocks;
    const BlockSink trace = [&](const TracedBlock& block, bool won) {
      blocks += pack(block.id, block.parent, block.height, block.time, block.miner, block.uncles,
                     block.difficulty, block.timestamp, block.lagged, won);
    };
    const Product product = perform(job, plans, {.shortcut = shortcut, .trace = trace});
    return std::pair(product.tallies, blocks);
  };
  const auto plain = traced(false);
  REQUIRE((traced(true) == plain));
  REQUIRE((perform(job, plans, {}).tallies == plain.first));
  std::vector<Tally> restored;
  unpack(pack(plain.first), restored);
  REQUIRE((restored == plain.first));
}

}  // namespace hashrace::sim
