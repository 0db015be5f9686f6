#include "tools/output/stored.hpp"

#include <fmt/format.h>

#include "tools/output/migration.hpp"

namespace hashrace::tools {
namespace {

using sim::Json;
using sim::value_at;

std::span<const Json> items_of(const Json& list) { return list.get_ref<const Json::array_t&>(); }

sim::Column stored_column(const sim::Measure& measure, std::span<const Json> subjects,
                          bool is_formula) {
  const std::array paths{json_path(measure, false), json_path(measure, true), theory_path(measure),
                         refined_path(measure)};
  sim::Column column{&measure};
  for (const Json& subject : subjects) {
    const auto at = [&](bool declared, std::size_t path) {
      return declared ? sim::member_at(subject, paths.at(path)) : nullptr;
    };
    const auto number = [](const Json* found) {
      return found != nullptr ? sim::number_from(*found) : std::nullopt;
    };
    const Json* formula = at(measure.formula != nullptr, 0);
    const Json* estimate = at(measure.estimate != nullptr, 1);
    const Json* theory = at(measure.theory != nullptr && !is_formula, 2);
    const Json* refined = at(measure.refinement.value != nullptr, 3);
    const auto band = theory != nullptr ? sim::estimate_from(*theory, "value") : std::nullopt;
    column.applies.push_back(formula != nullptr || estimate != nullptr || band);
    column.formula.push_back(number(formula));
    column.simulated.push_back(estimate != nullptr ? sim::estimate_from(*estimate) : std::nullopt);
    column.refined.push_back(number(refined));
    column.refinable |= refined != nullptr;
    if (!band) continue;
    column.theory.resize(subjects.size());
    column.theory[column.applies.size() - 1] = {band->mean, band->low, band->high};
  }
  return column;
}

sim::Verdicts stored_verdicts(const Json& validation) {
  sim::Verdicts verdicts;
  for (const sim::VerdictKind* kind : sim::catalogue().verdicts) {
    const Json& json = value_at(validation, kind->name);
    if (json.is_null()) continue;
    const auto word = json.at("verdict").get<std::string>();
    const auto* known = std::ranges::find(kind->words, word);
    if (known == kind->words.end())
      throw std::invalid_argument("there is no verdict " + sim::quote(word));
    verdicts.push_back({.verdict = static_cast<sim::Verdict>(known - kind->words.begin()),
                        .p_value = json.at("p_value"),
                        .summary = json.at("summary"),
                        .theory = sim::theory_named(json.value("name", "")),
                        .kind = kind,
                        .partial = json.at("partial"),
                        .untested = json.value("untested", "")});
  }
  return verdicts;
}

/// Miners or groups, with all columns: those of the whole point are read from `json`.
void read_miners(const Json& json, std::span<const Json> miners, sim::PointResult& point) {
  if (miners.empty()) throw std::invalid_argument("it has no miners");
  for (const Json& each : miners) {
    const auto name = each.at("strategy").get<std::string>();
    const auto strategy = std::ranges::find(sim::strategies(), name, &sim::Strategy::name);
    if (strategy == sim::strategies().end())
      throw std::invalid_argument("there is no strategy " + sim::quote(name));
    if (each.contains("policy"))
      point.policies.push_back(
          {static_cast<sim::MinerId>(point.miners.size()), each["policy"].dump()});
    const Json counts = each.value("simulated", Json::object());
    point.miners.push_back({each.at("name"), each.at("transactions"), each.at("delay"),
                            each.at("hash_share"), *strategy, counts.value("found", 0ULL),
                            counts.value("won", 0ULL), each.value("members", 1U),
                            each.value("alike", !each.contains("members")),
                            each.value("lag", 0.0)});
    point.places.push_back({each.value("node", ""), each.value("region", "")});
  }
  point.largest_miner = static_cast<sim::MinerId>(
      std::ranges::max_element(point.miners, {}, &sim::MinerResult::hash_share) -
      point.miners.begin());
  for (const sim::Measure* measure : sim::catalogue().repertoire.measures) {
    sim::Column column =
        stored_column(*measure, is_per_miner(measure->scope) ? miners : std::span(&json, 1),
                      point.theory.is_formula);
    // JSON leaves this refinement out where it has no value, though its column stays.
    if (measure->name == "share")
      column.refinable = std::ranges::any_of(point.miners, &sim::MinerResult::deviant);
    // The same holds for losses to lag that were neither simulated nor predicted.
    if (measure->topic == "lag" && is_per_miner(measure->scope) && miners.front().contains("lag"))
      column.applies.assign(miners.size(), true);
    if (std::ranges::count(column.applies, true) > 0) point.columns.push_back(std::move(column));
  }
}

sim::MarketResult stored_market(const Json& json) {
  sim::MarketResult market{.max_regret = json.at("max_regret"),
                           .fork_regret = sim::number_from(value_at(json, "fork_regret")),
                           .demands_given = !json.value("solved", true)};
  if (!json.contains("gradient")) return market;
  const Json& ascent = json["gradient"];
  market.ascent = {{},
                   ascent.at("iterations"),
                   ascent.at("converged"),
                   ascent.at("best_profit"),
                   ascent.at("gap")};
  for (const Json& step : ascent.at("steps"))
    market.ascent->steps.push_back(
        {step.at("iteration"), step.at("profit"), step.at("mean_price"), step.at("change")});
  return market;
}

sim::RunResult stored_run(const Json& json, const sim::PointResult& point) {
  const Json& chain = json.at("chain");
  const Json& stop = json.at("simulation").at("stopped_by");
  sim::RunResult run{
      .replications = json["simulation"].at("replications"),
      .stopped_by = static_cast<sim::Stop>(
          std::ranges::find(sim::stop_names, stop.get<std::string>()) - sim::stop_names.begin()),
      .warmup = json["simulation"].at("warmup"),
      .has_intervals = json["simulation"].at("intervals"),
      .found = chain.at("found"),
      .won = chain.at("won")};
  if (json.contains("work")) run.hashes = json["work"].at("hashes");
  for (const Json& at : value_at(chain, "convergence.checkpoints"))
    run.checkpoints.push_back({at.at("found"), at.at("orphaned"), at.at("miner_won")});
  for (const Json& block : value_at(chain, "fork")) {
    const auto miner = std::ranges::find(point.miners, block.at("miner").get<std::string>(),
                                         &sim::MinerResult::name);
    if (miner == point.miners.end()) throw std::invalid_argument("a block has no miner");
    run.fork.push_back({block.at("id"), block.at("parent"), block.at("height"),
                        static_cast<sim::MinerId>(miner - point.miners.begin()), block.at("time"),
                        block.at("won")});
    for (const Json& uncle : value_at(block, "uncles"))
      run.fork_citations.emplace_back(block["id"], uncle);
  }
  return run;
}

sim::PointResult stored_point(const Json& json) {
  sim::PointResult point;
  if (const Json& name = value_at(json, "theory.name"); !name.is_null())
    point.theory = sim::theory_named(name.get<std::string>());
  if (const Json& reason = value_at(json, "theory.reason"); !reason.is_null())
    point.theory.why_none = reason;
  read_miners(json, items_of(json.at("miners")), point);
  point.notes = json.value("notes", std::vector<std::string>());
  if (json.contains("market")) point.market = stored_market(json["market"]);
  if (const Json& network = value_at(json, "network"); !network.is_null()) {
    point.network = {network.at("nodes"),
                     network.at("links"),
                     network.at("propagation").at("sampled"),
                     network["propagation"].at("percentiles").get<std::vector<double>>(),
                     network.at("draws"),
                     sim::estimate_from(value_at(network, "propagation.intervals.median")),
                     sim::estimate_from(value_at(network, "propagation.intervals.p90")),
                     network.value("honest_miners_split", false)};
  }
  for (const sim::Analysis* analysis : sim::catalogue().analyses) {
    for (const std::string_view path : analysis->paths) {
      if (const Json& found = value_at(json, path); found.is_object() || !found.empty())
        point.findings.push_back({path, found.dump()});
    }
  }
  point.verdicts = stored_verdicts(value_at(json, "validation"));
  if (json.contains("chain")) point.run = stored_run(json, point);
  if (json.contains("groups")) {
    sim::PointResult& groups =
        point.groups.emplace_back(sim::PointResult{.theory = point.theory, .run = point.run});
    read_miners(Json::object(), items_of(json["groups"]), groups);
  }
  return point;
}

sim::Outline stored_outline(const Json& scenario) {
  sim::Outline outline{Json::object()};
  for (auto entry = scenario.begin(); entry != scenario.end(); ++entry) {
    if (entry.key() != "miners" && entry.key() != "network") outline.settings[entry.key()] = *entry;
  }
  for (const Json& entry : scenario.at("miners")) {
    const Json& schedule = sim::value_at(entry, "schedule");
    const auto sets_strategy = [](const Json& change) { return change.contains("strategy"); };
    const auto split = entry.value("split", std::uint32_t{1});
    outline.add(
        {entry.at("name").get<std::string>() + (entry.contains("count") || split > 1 ? "-1" : ""),
         !schedule.is_null(), std::any_of(schedule.begin(), schedule.end(), sets_strategy),
         entry.contains("hop"), entry.contains("timestamps"), split});
  }
  return outline;
}

std::vector<sim::SweptKey> stored_axes(const Json& sweep, std::span<const Json> settings) {
  std::vector<sim::SweptKey> axes;
  std::size_t stride = settings.size();
  for (auto axis = sweep.begin(); axis != sweep.end(); ++axis) {
    if (axis->empty() || stride % axis->size() != 0)
      throw std::invalid_argument("it lacks points of its sweep");
    stride /= axis->size();
    std::vector<Json> values(axis->size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = settings[i * stride].at(axis.key());
    const Json& first = axis->front();
    axes.emplace_back(axis.key(), std::move(values),
                      axis.key().ends_with(".hash_power") && first.is_string() &&
                          first.get<std::string>().ends_with('%'),
                      sim::catalogue().vocabulary.keys);
  }
  if (stride != 1) throw std::invalid_argument("it has more points than its sweep");
  return axes;
}

}  // namespace

StoredResult::StoredResult(std::string_view json) try {
  Json stored = Json::parse(json);
  migrate_result(stored);
  const auto points =
      stored.contains("points") ? items_of(stored["points"]) : std::span<const Json>(&stored, 1);
  if (points.empty() || !stored.at("scenario").is_object())
    throw std::invalid_argument("it is empty");
  std::vector<sim::Outline> outlines;
  for (const Json& point : points) {
    result_.points.push_back(stored_point(point));
    if (result_.points.back().run.has_value() != result_.points.front().run.has_value())
      throw std::invalid_argument("only some of its points were run");
    outlines.push_back(stored_outline(point.at("scenario")));
    settings_.push_back(point.value("set", Json::object()));
  }
  result_.verdicts = stored_verdicts(value_at(stored, "validation"));
  shown_.emplace(result_, std::move(outlines),
                 stored_axes(stored["scenario"].value("sweep", Json::object()), settings_),
                 sim::catalogue().repertoire);
  scenario_ = std::move(stored["scenario"]);
  write_table(sim::Page(*shown_), false, [](std::string_view) {});  // so that damage shows now
} catch (const sim::InputError&) {
  throw;
} catch (const std::bad_alloc&) {
  throw;
} catch (const std::exception& error) {
  const std::string_view cause = error.what();
  const std::size_t start = cause.starts_with("[json") ? cause.find(' ') + 1 : 0;
  throw sim::InputError(sim::printable(fmt::format(
      "this is no result of hashrace ({}); give the result.json of --out, or what --json printed",
      cause.substr(start))));
}

}  // namespace hashrace::tools
