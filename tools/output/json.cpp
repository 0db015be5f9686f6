#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "models/market/fork_market.hpp"
#include "sim/scenario/resolved.hpp"
#include "tools/output/attacks.hpp"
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

void add_formulas(Json& json, sim::Scope scope, const sim::PointResult& point,
                  std::size_t miner = 0) {
  for (const sim::Measure& measure : sim::measures()) {
    if (measure.scope != scope || measure.formula == nullptr) continue;
    const sim::Value value = point.of(measure, miner);
    if (!value.applies) continue;
    field(json, measure.name_of_formula()) = !value.formula ? Json()
                                             : measure.whole
                                                 ? Json(static_cast<std::uint64_t>(*value.formula))
                                                 : Json(*value.formula);
  }
  for (const sim::Measure& measure : sim::measures()) {
    if (measure.scope != scope || !point.column(measure).refinable) continue;
    const auto refined = point.of(measure, miner).refined;
    if (refined || measure.refinement.null_in_json) {
      field(json, measure.refinement.name) = refined ? Json(*refined) : Json();
    }
  }
}

void add_estimates(Json& json, sim::Scope scope, const sim::PointResult& point,
                   std::size_t miner = 0) {
  for (const sim::Measure& measure : sim::measures()) {
    if (measure.scope != scope || measure.estimate == nullptr) continue;
    const sim::Value value = point.of(measure, miner);
    if (value.applies) field(json, measure.name) = estimate_json(value.simulated);
  }
}

Json theory_json(sim::Scope scope, const sim::PointResult& point, std::size_t miner = 0) {
  Json json = Json::object();
  for (const sim::Measure& measure : sim::measures()) {
    const auto band = measure.scope == scope ? point.of(measure, miner).theory : std::nullopt;
    if (!band) continue;
    Json& entry = field(json, measure.name);
    entry["value"] = band->value;
    entry["low"] = band->low;
    entry["high"] = band->high;
  }
  return json;
}

Json number_json(std::optional<double> number) { return number ? Json(*number) : Json(); }

Json deviation_json(const sim::DeviationCurve& curve, sim::Vary vary,
                    const sim::PointResult& point) {
  Json json{{"miner", point.miners[curve.miner].name},
            {"vary", sim::keys::name_of(vary, sim::keys::varied)},
            {"best_factor", number_json(curve.best_factor)}};
  for (const sim::DeviationPoint& each : curve.points) {
    Json& entry = json["curve"].emplace_back();
    entry["factor"] = each.factor;
    entry["value"] =
        vary == sim::Vary::demand ? Json(each.value) : Json(static_cast<std::uint64_t>(each.value));
    entry["predicted"] = number_json(each.predicted);
    entry["predicted_gain"] = number_json(each.predicted_gain);
    if (!point.run) continue;
    entry["utility"] = estimate_json(each.utility);
    entry["gain"] = estimate_json(each.gain);
  }
  return json;
}

Json miner_json(const sim::PointResult& point, std::size_t index) {
  const sim::MinerResult& miner = point.miners[index];
  Json json;
  json["name"] = miner.name;
  json["transactions"] = miner.transactions;
  json["delay"] = miner.delay;
  json["hash_share"] = miner.hash_share;
  json["strategy"] = miner.strategy->name;
  add_formulas(json, sim::Scope::purchase, point, index);
  const sim::Place& place = point.place(index);
  if (!place.node.empty()) json["node"] = place.node;
  if (!place.region.empty()) json["region"] = place.region;
  const auto policy = std::ranges::lower_bound(point.policies, index, {}, &sim::MinerPolicy::miner);
  if (policy != point.policies.end() && policy->miner == index)
    json["policy"] = policy_json(*policy->policy);
  add_formulas(json["analytic"], sim::Scope::miner, point, index);
  json["theory"] = theory_json(sim::Scope::miner, point, index);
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
  if (!point.theory.is_formula) json["fork_regret"] = number_json(market.fork_regret);
  if (market.ascent) json["gradient"] = ascent_json(*market.ascent);
  return json;
}

Json network_json(const sim::PointResult& point) {
  const sim::NetworkResult& network = *point.network;
  Json json;
  json["nodes"] = network.nodes;
  json["links"] = network.links;
  add_formulas(json, sim::Scope::network, point);
  Json& propagation = json["propagation"];
  propagation["sampled"] = network.sampled;
  propagation["percentiles"] = network.percentiles;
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
  chain["fork"] = Json::array();
  for (const sim::SampledBlock& block : point.run->fork) {
    Json& entry = chain["fork"].emplace_back();
    entry["id"] = block.id;
    entry["parent"] = block.parent;
    entry["height"] = block.height;
    entry["miner"] = point.miners[block.miner].name;
    entry["time"] = block.time;
    entry["won"] = block.won;
    for (const auto& [citer, uncle] : point.run->fork_citations) {
      if (citer == block.id) entry["uncles"].push_back(uncle);
    }
  }
}

Json course_json(const sim::RunResult& run) {
  const auto level_json = [](const sim::Level& level) {
    Json json = estimate_json(level.mean);
    if (level.mean) json.update({{"least", level.least}, {"most", level.most}});
    return json;
  };
  Json json{{"replications", run.course_replications}, {"steps", Json::array()}};
  for (const sim::TimeStep& step : run.profile) {
    json["steps"].push_back({{"time", step.time},
                             {"difficulty", level_json(step.difficulty)},
                             {"hash_power", level_json(step.power)},
                             {"block_interval", level_json(step.block_interval)}});
  }
  return json;
}

Json depths_json(const sim::Depths& depths) {
  Json json = Json::object();
  for (const auto& [depth, count] : depths) json[std::to_string(depth)] = count;
  return json;
}

Json chain_json(const sim::PointResult& point) {
  const sim::RunResult& run = *point.run;
  Json json;
  json["found"] = run.found;
  json["won"] = run.won;
  add_estimates(json, sim::Scope::chain, point);
  json["reorg_depths"] = depths_json(run.reorg_depths);
  json["fork_depths"] = run.fork_depths ? depths_json(*run.fork_depths) : Json();
  if (!point.theory.is_formula)
    json["fork_risk"] = {{"all", risks_json(run.fork_risks)},
                         {"adopted", risks_json(run.adopted_risks)}};
  if (run.course_replications > 0) json["course"] = course_json(run);
  if (!run.checkpoints.empty()) add_chart_data(point, json);
  return json;
}

Json validation_json(const sim::Validation& validation) {
  Json json;
  if (validation.theory) json["name"] = validation.theory.name;
  json["verdict"] = sim::name_of(validation.verdict);
  json["p_value"] = validation.p_value;
  if (validation.blocks_needed) json["blocks_needed"] = *validation.blocks_needed;
  json["summary"] = validation.summary;
  return json;
}

Json verdicts_json(const sim::Validation& formula, const std::optional<sim::Validation>& theory,
                   const std::optional<sim::Validation>& equilibrium,
                   const std::optional<sim::Validation>& attack) {
  Json json = validation_json(formula);
  json["theory"] = theory ? validation_json(*theory) : Json();
  if (equilibrium) {
    json["equilibrium"] = validation_json(*equilibrium);
    json["equilibrium"]["verdict"] = sim::equilibrium_name(equilibrium->verdict);
  }
  if (attack) json["double_spend"] = validation_json(*attack);
  return json;
}

void write_run(const sim::Scenario& scenario, const sim::PointResult& point, ObjectWriter& object) {
  constexpr auto stops = sim::keys::names("replications", "precision", "max_replications");
  const sim::RunResult& run = *point.run;
  object.member("chain", chain_json(point));
  if (run.hashes) object.member("work", {{"hashes", *run.hashes}});
  Json simulation{{"replications", run.replications},
                  {"stopped_by", sim::keys::name_of(run.stopped_by, stops)}};
  if (scenario.simulation.precision) simulation["precision_of"] = scenario.simulation.precision_of;
  object.member("simulation", simulation);
  object.member("validation",
                verdicts_json(run.validation, run.theory, run.equilibrium, run.attack));
}

/// The `count` indices below `size` with the smallest keys, in order.
std::vector<std::size_t> first_by(std::size_t size, std::size_t count, const auto& key) {
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  if (size <= count) return order;
  std::ranges::stable_sort(order, {}, key);
  order.resize(count);
  std::ranges::sort(order);
  return order;
}

/// Up to `count` miners, in file order: the first of every group, then the second, and so on.
std::vector<std::size_t> first_of_each_group(const sim::Scenario& scenario, std::size_t count) {
  std::vector<std::uint32_t> place_in_group;
  for (const sim::MinerGroup& group : scenario.groups) {
    for (std::uint32_t i = 0; i < group.size(); ++i) place_in_group.push_back(i);
  }
  return first_by(place_in_group.size(), count, [&](std::size_t i) { return place_in_group[i]; });
}

void write_point(const sim::Study& study, std::size_t index, const sim::PointResult& point,
                 const Sink& sink, std::optional<ForPage> page) {
  const sim::Scenario& scenario = study.points[index];
  const Json resolved = sim::resolved(scenario);
  ObjectWriter object(sink, study.is_sweep() ? 2 : 0);
  if (study.is_sweep()) object.member("set", sim::point_settings(study, index, resolved));
  object.member("format", result_format);
  if (!page || !study.is_sweep()) object.member("scenario", resolved);
  if (point.market) object.member("market", market_json(point, scenario));
  if (point.network) object.member("network", network_json(point));

  const std::size_t all = point.miners.size();
  const std::size_t room = page ? page->miners : all;
  const std::vector<std::size_t> listed =
      study.is_sweep() ? first_of_each_group(scenario, room) : leading_miners(point, room);
  if (page) object.member("miner_count", all);
  object.list("miners", listed.size(), [&](std::size_t i) {
    Json miner = miner_json(point, listed[i]);
    if (page) miner["page"] = page->of_miner(point, listed[i]);
    sink(miner.dump());
  });

  Json analytic;
  add_formulas(analytic, sim::Scope::chain, point);
  object.member("analytic", analytic);
  Json theory{{"name", point.theory ? Json(point.theory.name) : Json()}};
  theory.update(point.theory ? theory_json(sim::Scope::chain, point)
                             : Json{{"reason", point.theory.why_none}});
  object.member("theory", theory);
  if (scenario.deviations) {
    object.list("deviations", point.deviations.size(), [&](std::size_t i) {
      sink(deviation_json(point.deviations[i], scenario.deviations->vary, point).dump());
    });
  }
  if (point.attack) {
    Json attack;
    if (point.run) add_estimates(attack, sim::Scope::attack, point);
    add_formulas(attack, sim::Scope::attack, point);
    attack.update(attack_details(*point.attack));
    object.member("double_spend", attack);
  }
  if (point.run) write_run(scenario, point, object);
  object.member("notes", point.notes);
  if (page) object.member("page", page->of_point(scenario, point));
  object.close();
}

}  // namespace

Json estimate_json(const sim::Measured& estimate) {
  Json json;
  if (!estimate) return json;
  json["mean"] = estimate->mean;
  json["low"] = estimate->low;
  json["high"] = estimate->high;
  return json;
}

std::string json_path(const sim::Measure& measure, bool simulated) {
  // In the order of Scope.
  constexpr std::array formulas{"analytic.", "",         "analytic.",
                                "market.",   "network.", "double_spend."};
  constexpr std::array estimates{"simulated.", "", "chain.", "", "", "double_spend."};
  return (simulated ? estimates : formulas).at(static_cast<std::size_t>(measure.scope)) +
         std::string(simulated ? measure.name : measure.name_of_formula());
}

std::string theory_path(const sim::Measure& measure) {
  return "theory." + std::string(measure.name);
}

std::string refined_path(const sim::Measure& measure) {
  return json_path({.name = measure.refinement.name, .scope = measure.scope}, false);
}

std::vector<std::size_t> leading_miners(const sim::PointResult& point, std::size_t count) {
  return first_by(point.miners.size(), count, [&](std::size_t i) {
    return std::pair(!point.miners[i].deviant(), -point.miners[i].hash_share);
  });
}

void write_json(const sim::Study& study, const sim::StudyResult& result, const Sink& sink,
                std::optional<ForPage> page) {
  if (study.is_sweep()) {
    ObjectWriter object(sink, 0);
    object.member("format", result_format);
    object.member("scenario", sim::resolved(study));
    if (result.validation)
      object.member("validation", verdicts_json(*result.validation, result.theory,
                                                result.equilibrium, result.attack));
    object.list("points", result.points.size(),
                [&](std::size_t i) { write_point(study, i, result.points[i], sink, page); });
    object.close();
  } else {
    write_point(study, 0, result.points.front(), sink, page);
  }
  sink("\n");
}

}  // namespace hashrace::tools
