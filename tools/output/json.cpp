#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "sim/scenario/resolved.hpp"
#include "tools/output/fields.hpp"
#include "tools/output/writers.hpp"

namespace hashrace::tools {
namespace {

using sim::Json;

constexpr int result_format = 1;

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

Json estimate_json(const sim::Measured& estimate) {
  Json json;
  if (!estimate) return json;
  json["mean"] = estimate->mean;
  json["low"] = estimate->low;
  json["high"] = estimate->high;
  return json;
}

Json simulated_json(const sim::MinerResult& miner, bool retargets) {
  const sim::Simulated& simulated = *miner.simulated;
  Json json;
  json["found"] = simulated.found;
  json["won"] = simulated.won;
  for (const auto& [name, field] : estimate_fields) json[name] = estimate_json(simulated.*field);
  for (const auto& [name, field] : retarget_fields) {
    if (retargets) json[name] = estimate_json(simulated.*field);
  }
  if (miner.deviant()) json["gamma"] = estimate_json(simulated.gamma);
  return json;
}

/// Under longest_chain the field is always there, and null where the formula does not apply.
void add_first_order(const sim::ChainSettings& chain, std::optional<double> rate, Json& analytic) {
  if (chain.orphaning != sim::Orphaning::longest_chain) return;
  analytic["first_order_stale_rate"] = rate ? Json(*rate) : Json();
}

Json miner_json(const sim::MinerResult& miner, const sim::ChainSettings& chain) {
  Json json;
  json["name"] = miner.name;
  json["transactions"] = miner.transactions;
  json["delay"] = miner.delay;
  json["hash_share"] = miner.hash_share;
  json["strategy"] = miner.strategy->name;
  if (miner.demand) json["demand"] = *miner.demand;
  if (miner.price) json["price"] = *miner.price;
  if (!miner.node.empty()) json["node"] = miner.node;
  if (!miner.region.empty()) json["region"] = miner.region;
  Json& analytic = json["analytic"];
  for (const auto& [name, field] : analytic_fields) analytic[name] = miner.analytic.*field;
  add_first_order(chain, miner.analytic.first_order_stale_rate, analytic);
  if (miner.analytic.selfish_share) analytic["selfish_share"] = *miner.analytic.selfish_share;
  if (miner.simulated) json["simulated"] = simulated_json(miner, chain.retarget.has_value());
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

Json market_json(const sim::MarketResult& market, sim::Pricing pricing) {
  Json json;
  json["pricing"] = sim::keys::name_of(pricing, sim::keys::pricings);
  json["profit"] = market.profit;
  json["total_demand"] = market.total_demand;
  json["mean_price"] = market.mean_price;
  json["max_regret"] = market.max_regret;
  if (market.ascent) json["gradient"] = ascent_json(*market.ascent);
  return json;
}

Json network_json(const sim::NetworkResult& network) {
  Json json;
  json["nodes"] = network.nodes;
  json["links"] = network.links;
  Json& propagation = json["propagation"];
  propagation["median"] = network.percentiles[50];
  propagation["p90"] = network.percentiles[90];
  propagation["sampled"] = network.sampled;
  propagation["percentiles"] = network.percentiles;
  return json;
}

void add_chart_data(const sim::PointResult& point, Json& chain) {
  chain["convergence"]["miner"] = point.miners[point.largest_miner].name;
  for (const sim::Checkpoint& checkpoint : point.run->checkpoints) {
    Json& entry = chain["convergence"]["checkpoints"].emplace_back();
    entry["found"] = checkpoint.found;
    entry["orphaned"] = checkpoint.orphaned;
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
  }
}

Json chain_json(const sim::PointResult& point) {
  const sim::RunResult& run = *point.run;
  Json json;
  json["found"] = run.found;
  json["won"] = run.won;
  json["stale_rate"] = estimate_json(run.stale_rate);
  json["block_interval"] = estimate_json(run.block_interval);
  json["reorg_depths"] = Json::object();
  for (const auto& [depth, count] : run.reorg_depths) {
    json["reorg_depths"][std::to_string(depth)] = count;
  }
  if (!run.checkpoints.empty()) add_chart_data(point, json);
  return json;
}

Json validation_json(const sim::Validation& validation) {
  Json json;
  json["verdict"] = sim::name_of(validation.verdict);
  json["p_value"] = validation.p_value;
  if (validation.blocks_needed) json["blocks_needed"] = *validation.blocks_needed;
  json["summary"] = validation.summary;
  return json;
}

void write_run(const sim::PointResult& point, ObjectWriter& object) {
  constexpr auto stops = sim::keys::names("replications", "precision", "max_replications");
  const sim::RunResult& run = *point.run;
  object.member("chain", chain_json(point));
  if (run.hashes) object.member("work", {{"hashes", *run.hashes}});
  object.member("simulation", {{"replications", run.replications},
                               {"stopped_by", sim::keys::name_of(run.stopped_by, stops)}});
  object.member("validation", validation_json(run.validation));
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
                 const Sink& sink, std::optional<Abridgement> abridgement) {
  const sim::Scenario& scenario = study.points[index];
  const Json resolved = sim::resolved(scenario);
  ObjectWriter object(sink, study.is_sweep() ? 2 : 0);
  if (study.is_sweep()) object.member("set", sim::point_settings(study, index, resolved));
  object.member("format", result_format);
  if (!abridgement || !study.is_sweep()) object.member("scenario", resolved);
  if (point.market) object.member("market", market_json(*point.market, scenario.market->pricing));
  if (point.network) object.member("network", network_json(*point.network));

  const std::size_t all = point.miners.size();
  const std::size_t room = abridgement ? abridgement->miners : all;
  const std::vector<std::size_t> listed =
      study.is_sweep() ? first_of_each_group(scenario, room) : leading_miners(point, room);
  if (abridgement) object.member("miner_count", all);
  object.list("miners", listed.size(), [&](std::size_t i) {
    sink(miner_json(point.miners[listed[i]], scenario.chain).dump());
  });

  Json analytic{{"stale_rate", point.stale_rate}};
  add_first_order(scenario.chain, point.first_order_stale_rate, analytic);
  object.member("analytic", analytic);
  if (point.run) write_run(point, object);
  object.member("notes", point.notes);
  object.close();
}

}  // namespace

std::vector<std::size_t> leading_miners(const sim::PointResult& point, std::size_t count) {
  return first_by(point.miners.size(), count, [&](std::size_t i) {
    return std::pair(!point.miners[i].deviant(), -point.miners[i].hash_share);
  });
}

void write_json(const sim::Study& study, const sim::StudyResult& result, const Sink& sink,
                std::optional<Abridgement> abridgement) {
  if (study.is_sweep()) {
    ObjectWriter object(sink, 0);
    object.member("format", result_format);
    object.member("scenario", sim::resolved(study));
    if (result.validation) object.member("validation", validation_json(*result.validation));
    object.list("points", result.points.size(),
                [&](std::size_t i) { write_point(study, i, result.points[i], sink, abridgement); });
    object.close();
  } else {
    write_point(study, 0, result.points.front(), sink, abridgement);
  }
  sink("\n");
}

}  // namespace hashrace::tools
