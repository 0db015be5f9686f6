#include "models/market/fork_market.hpp"
#include "tools/output/writers.hpp"

namespace hashrace::tools {
namespace {

using sim::Json;

/// Writes an object one member to a line, so that a list of any length can be streamed.
class ObjectWriter {
 public:
  ObjectWriter(const Sink& sink, std::size_t depth) : sink_(sink), indent_(2 * depth, ' ') {}

  void member(std::string_view key, const Json& value) {
    begin(key);
    sink_(value.dump());
  }

  /// `write(i)` writes item i.
  void list(std::string_view key, std::size_t size, const std::function<void(std::size_t)>& write) {
    begin(key);
    for (std::size_t i = 0; i < size; ++i) {
      sink_((i == 0 ? "[\n" : ",\n") + indent_ + "    ");
      write(i);
    }
    sink_("\n" + indent_ + "  ]");
  }

  void close() { sink_("\n" + indent_ + "}"); }

 private:
  void begin(std::string_view key) {
    sink_((first_ ? "{\n" : ",\n") + indent_ + "  \"" + std::string(key) + "\": ");
    first_ = false;
  }

  const Sink& sink_;
  std::string indent_;
  bool first_ = true;
};

Json& field(Json& object, std::string_view name) {
  const std::size_t dot = name.find('.');
  Json& member = object[std::string(name.substr(0, dot))];
  return dot == std::string_view::npos ? member : field(member, name.substr(dot + 1));
}

/// `section` is that of an analysis's measures.
void add_formulas(Json& json, sim::Scope scope, const sim::PointResult& point,
                  std::size_t miner = 0, std::string_view section = {}) {
  for (const sim::Column& column : point.columns) {
    const sim::Measure& measure = *column.measure;
    if (measure.scope != scope || measure.section != section || measure.formula == nullptr)
      continue;
    const sim::Value value = point.of(measure, miner);
    if (!value.applies) continue;
    field(json, measure.name_of_formula()) = value.formula && measure.kind == sim::Kind::count
                                                 ? Json(static_cast<std::uint64_t>(*value.formula))
                                                 : sim::number_json(value.formula);
  }
  for (const sim::Column& column : point.columns) {
    const sim::Measure& measure = *column.measure;
    if (measure.scope != scope || measure.section != section || !column.refinable) continue;
    const auto refined = point.of(measure, miner).refined;
    if (refined || measure.refinement.null_in_json)
      field(json, measure.refinement.name) = sim::number_json(refined);
  }
}

void add_estimates(Json& json, sim::Scope scope, const sim::PointResult& point,
                   std::size_t miner = 0, std::string_view section = {}) {
  for (const sim::Column& column : point.columns) {
    const sim::Measure& measure = *column.measure;
    if (measure.scope != scope || measure.section != section || measure.estimate == nullptr)
      continue;
    const sim::Value value = point.of(measure, miner);
    if (value.applies) field(json, measure.name) = sim::estimate_json(value.simulated);
  }
}

Json theory_json(sim::Scope scope, const sim::PointResult& point, std::size_t miner = 0) {
  Json json = Json::object();
  for (const sim::Column& column : point.columns) {
    const sim::Measure& measure = *column.measure;
    const auto band = measure.scope == scope ? point.of(measure, miner).theory : std::nullopt;
    if (!band) continue;
    Json& entry = field(json, measure.name);
    entry["value"] = band->value;
    entry["low"] = band->low;
    entry["high"] = band->high;
  }
  return json;
}

void add_miners_sections(Json& json, const sim::PointResult& point, std::size_t miner) {
  for (const sim::Column& column : point.columns) {
    const sim::Measure& measure = *column.measure;
    const sim::Value value =
        measure.is_in_miners_section() ? point.of(measure, miner) : sim::Value{};
    if (!value.applies) continue;
    field(json, json_path(measure, false)) = sim::number_json(value.formula);
    if (point.run) field(json, json_path(measure, true)) = sim::estimate_json(value.simulated);
  }
}

Json miner_json(const sim::PointResult& point, std::size_t index) {
  const sim::MinerResult& miner = point.miners[index];
  Json json;
  json["name"] = miner.name;
  json["transactions"] = miner.transactions;
  json["delay"] = miner.delay;
  if (point.has_lags()) json["lag"] = miner.lag;
  json["hash_share"] = miner.hash_share;
  json["strategy"] = miner.strategy->name;
  add_formulas(json, sim::Scope::purchase, point, index);
  const sim::Place& place = point.place(index);
  if (!place.node.empty()) json["node"] = place.node;
  if (!place.region.empty()) json["region"] = place.region;
  const auto policy = std::ranges::lower_bound(point.policies, index, {}, &sim::MinerPolicy::miner);
  if (policy != point.policies.end() && policy->miner == index)
    json["policy"] = Json::parse(policy->json);
  add_formulas(json["analytic"], sim::Scope::miner, point, index);
  json["theory"] = theory_json(sim::Scope::miner, point, index);
  add_miners_sections(json, point, index);
  if (!point.run) return json;
  Json& simulated = json["simulated"];
  simulated["found"] = miner.found;
  simulated["won"] = miner.won;
  add_estimates(simulated, sim::Scope::miner, point, index);
  return json;
}

Json ascent_json(const sim::Ascent& ascent) {
  Json json;
  json["converged"] = ascent.converged;
  json["iterations"] = ascent.iterations;
  json["best_profit"] = ascent.best_profit;
  json["gap"] = ascent.gap;
  for (const models::GradientStep& step : ascent.steps) {
    Json& entry = json["steps"].emplace_back();
    entry["iteration"] = step.iteration;
    entry["profit"] = step.profit;
    entry["mean_price"] = step.mean_price;
    entry["change"] = step.change;
  }
  return json;
}

/// Those that lie inside the object whose path, with its dot, is `prefix`.
void add_findings(Json& json, std::string_view prefix, const sim::PointResult& point) {
  for (const auto& [path, text] : point.findings) {
    if (path.starts_with(prefix)) field(json, path.substr(prefix.size())) = Json::parse(text);
  }
}

Json market_json(const sim::PointResult& point, const sim::Scenario& scenario) {
  const sim::MarketResult& market = *point.market;
  Json json;
  json["pricing"] = sim::keys::name_of(scenario.market->pricing, sim::keys::pricings);
  add_formulas(json, sim::Scope::market, point);
  json["max_regret"] = market.max_regret;
  json["model"] = sim::keys::name_of(scenario.market->model, sim::keys::market_models);
  if (scenario.market->model == sim::MarketModel::forks) {
    json["equilibrium_found"] = market.max_regret <= models::regret_limit;
  }
  if (!point.theory.is_formula) json["fork_regret"] = sim::number_json(market.fork_regret);
  if (market.ascent) json["gradient"] = ascent_json(*market.ascent);
  if (market.demands_given) json["solved"] = false;
  add_findings(json, "market.", point);
  return json;
}

Json network_json(const sim::PointResult& point) {
  const sim::NetworkResult& network = *point.network;
  Json json;
  json["nodes"] = network.nodes;
  json["links"] = network.links;
  json["draws"] = network.draws;
  if (network.honest_miners_split) json["honest_miners_split"] = true;
  add_formulas(json, sim::Scope::network, point);
  Json& propagation = json["propagation"];
  propagation["sampled"] = network.sampled;
  propagation["percentiles"] = network.percentiles;
  if (network.median) {
    propagation["intervals"] = {{"median", sim::estimate_json(network.median)},
                                {"p90", sim::estimate_json(network.p90)}};
  }
  return json;
}

void add_chart_data(const sim::PointResult& point, Json& chain) {
  chain["convergence"]["miner"] = point.miners[point.largest_miner].name;
  for (const sim::Checkpoint& checkpoint : point.run->checkpoints) {
    Json& entry = chain["convergence"]["checkpoints"].emplace_back();
    entry["found"] = checkpoint.found;
    entry["orphaned"] = checkpoint.stale;
    entry["miner_won"] = checkpoint.watched_won;
  }
  chain["fork"] = sim::fork_json(point);
}

Json chain_json(const sim::PointResult& point) {
  const sim::RunResult& run = *point.run;
  Json json;
  json["found"] = run.found;
  json["won"] = run.won;
  add_estimates(json, sim::Scope::chain, point);
  json["reorg_depths"] = sim::depths_json(run.reorg_depths);
  add_findings(json, "chain.", point);
  if (!run.checkpoints.empty()) add_chart_data(point, json);
  return json;
}

Json validation_json(const sim::Validation& validation) {
  Json json;
  if (validation.theory) json["name"] = validation.theory.name;
  json["verdict"] = validation.word();
  json["p_value"] = validation.p_value;
  if (validation.blocks_needed) json["blocks_needed"] = *validation.blocks_needed;
  json["summary"] = validation.summary;
  json["partial"] = validation.partial;
  if (!validation.untested.empty()) json["untested"] = validation.untested;
  return json;
}

Json verdicts_json(const sim::Verdicts& verdicts, const sim::PointResult& point) {
  Json json = validation_json(main_verdict(verdicts, point.theory.why_none));
  json.erase("name");
  json["theory"] = nullptr;
  for (const sim::Validation& each : verdicts)
    json[std::string(each.kind->name)] = validation_json(each);
  return json;
}

/// Those at the top level, each after its measures.
void write_findings(const sim::PointResult& point, ObjectWriter& object, const Sink& sink) {
  for (const auto& [path, text] : point.findings) {
    if (path.find('.') != std::string_view::npos) continue;
    const Json found = Json::parse(text);
    if (found.is_array()) {
      object.list(path, found.size(), [&](std::size_t i) { sink(found[i].dump()); });
      continue;
    }
    Json json = Json::object();
    if (point.run) add_estimates(json, sim::Scope::analysis, point, 0, path);
    add_formulas(json, sim::Scope::analysis, point, 0, path);
    json.update(found);
    object.member(path, json);
  }
}

void write_run(const sim::Scenario& scenario, const sim::PointResult& point, ObjectWriter& object) {
  const sim::RunResult& run = *point.run;
  object.member("chain", chain_json(point));
  if (run.hashes) object.member("work", {{"hashes", *run.hashes}});
  Json simulation{{"replications", run.replications},
                  {"stopped_by", sim::keys::name_of(run.stopped_by, sim::stop_names)},
                  {"warmup", run.warmup},
                  {"intervals", run.has_intervals}};
  if (scenario.simulation.precision) simulation["precision_of"] = scenario.simulation.precision_of;
  object.member("simulation", simulation);
  object.member("validation", verdicts_json(point.verdicts, point));
}

void write_point(const sim::Study& study, const sim::StudyResult& result, std::size_t index,
                 ObjectWriter& object, const Sink& sink) {
  const sim::PointResult& point = result.points[index];
  const sim::Scenario& scenario = scenario_of(study, result, index);
  const Json resolved = study.is_sweep() ? sim::resolved(scenario) : sim::resolved(study, result);
  if (study.is_sweep()) object.member("set", sim::point_settings(study, index, resolved));
  object.member("format", result_format);
  object.member("scenario", resolved);
  if (point.market) object.member("market", market_json(point, scenario));
  if (point.network) object.member("network", network_json(point));
  object.list("miners", point.miners.size(),
              [&](std::size_t i) { sink(miner_json(point, i).dump()); });

  Json analytic;
  add_formulas(analytic, sim::Scope::chain, point);
  object.member("analytic", analytic);
  Json theory{{"name", point.theory ? Json(point.theory.name) : Json()}};
  if (point.theory) theory.update(theory_json(sim::Scope::chain, point));
  if (!point.theory.why_none.empty()) theory["reason"] = point.theory.why_none;
  object.member("theory", theory);
  write_findings(point, object, sink);
  if (point.run) write_run(scenario, point, object);
  object.member("notes", point.notes);
  for (const sim::PointResult& groups : point.groups) {
    object.list("groups", groups.miners.size(), [&](std::size_t i) {
      Json group = miner_json(groups, i);
      group["members"] = groups.miners[i].members;
      group["alike"] = groups.miners[i].alike;
      sink(group.dump());
    });
  }
}

}  // namespace

void write_json(const sim::Study& study, const sim::StudyResult& result, const Sink& sink) {
  ObjectWriter object(sink, 0);
  if (study.is_sweep()) {
    object.member("format", result_format);
    object.member("scenario", sim::resolved(study, result));
    if (!result.verdicts.empty())
      object.member("validation", verdicts_json(result.verdicts, result.points.front()));
    object.list("points", result.points.size(), [&](std::size_t i) {
      ObjectWriter point(sink, 2);
      write_point(study, result, i, point, sink);
      point.close();
    });
  } else {
    write_point(study, result, 0, object, sink);
  }
  const sim::Shown shown = shown_of(study, result);
  object.member("answers", sim::Page(shown).answers());
  object.close();
  sink("\n");
}

}  // namespace hashrace::tools
