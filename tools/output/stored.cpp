// Reads back, from a stored JSON result, all that its CSV shows.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "tools/output/writers.hpp"

namespace hashrace::tools {
namespace {

using Stored = sim::Json;

/// What is at a dotted path; no pointer if nothing is.
const Stored* stored_at(const Stored& object, std::string_view path) {
  const std::size_t dot = path.find('.');
  const auto found = object.find(path.substr(0, dot));
  if (found == object.end()) return nullptr;
  return dot == std::string_view::npos ? &*found : stored_at(*found, path.substr(dot + 1));
}

std::optional<double> stored_number(const Stored* number) {
  return number == nullptr || number->is_null() ? std::nullopt
                                                : std::optional(number->get<double>());
}

/// JSON has null for a bound that is infinite.
sim::Measured stored_estimate(const Stored* estimate, const char* middle = "mean") {
  if (estimate == nullptr || estimate->is_null()) return std::nullopt;
  const auto part = [&](const char* name) {
    return stored_number(&estimate->at(name)).value_or(core::never);
  };
  return core::Estimate{part(middle), part("low"), part("high")};
}

sim::Column stored_column(const sim::Measure& measure, std::span<const Stored> subjects,
                          bool is_formula) {
  const std::array paths{json_path(measure, false), json_path(measure, true), theory_path(measure),
                         refined_path(measure)};
  sim::Column column;
  for (const Stored& subject : subjects) {
    const auto at = [&](bool declared, std::size_t path) {
      return declared ? stored_at(subject, paths.at(path)) : nullptr;
    };
    const Stored* formula = at(measure.formula != nullptr, 0);
    const Stored* estimate = at(measure.estimate != nullptr, 1);
    const auto band = stored_estimate(at(measure.theory != nullptr && !is_formula, 2), "value");
    const Stored* refined = at(measure.refinement.value != nullptr, 3);
    column.applies.push_back(formula != nullptr || estimate != nullptr || band);
    column.formula.push_back(stored_number(formula));
    column.simulated.push_back(stored_estimate(estimate));
    column.refined.push_back(stored_number(refined));
    column.refinable |= refined != nullptr;
    if (!band) continue;
    column.theory.resize(subjects.size());
    column.theory[column.applies.size() - 1] = {band->mean, band->low, band->high};
  }
  return std::ranges::count(column.applies, true) > 0 ? column : sim::Column{};
}

std::optional<sim::Validation> stored_verdict(const Stored* validation,
                                              std::string_view (*name_of)(sim::Verdict)) {
  if (validation == nullptr || validation->is_null()) return std::nullopt;
  const auto name = validation->at("verdict").get<std::string>();
  for (const auto verdict :
       {sim::Verdict::agrees, sim::Verdict::inconclusive, sim::Verdict::differs}) {
    if (name == name_of(verdict)) return sim::Validation{verdict};
  }
  throw std::invalid_argument("there is no verdict " + sim::quote(name));
}

sim::MinerResult stored_miner(const Stored& json) {
  sim::MinerResult miner{json.at("name"), json.at("transactions"), json.at("delay"),
                         json.at("hash_share")};
  const auto name = json.at("strategy").get<std::string>();
  const auto strategy = std::ranges::find(sim::strategies(), name, &sim::Strategy::name);
  if (strategy == sim::strategies().end())
    throw std::invalid_argument("there is no strategy " + sim::quote(name));
  miner.strategy = *strategy;
  if (!json.contains("simulated")) return miner;
  miner.found = json["simulated"].at("found");
  miner.won = json["simulated"].at("won");
  return miner;
}

/// It points into `json`.
sim::PointResult stored_point(const Stored& json) {
  sim::PointResult point;
  const auto& miners = json.at("miners").get_ref<const Stored::array_t&>();
  if (miners.empty()) throw std::invalid_argument("it has no miners");
  for (const Stored& miner : miners) {
    point.miners.push_back(stored_miner(miner));
    point.places.push_back({miner.value("node", ""), miner.value("region", "")});
  }
  if (const Stored* name = stored_at(json, "theory.name"); name != nullptr && !name->is_null()) {
    point.theory.name = name->get_ref<const std::string&>();
    point.theory.is_formula = point.theory.name == "window";
  }
  for (const sim::Measure& measure : sim::measures()) {
    point.columns.push_back(stored_column(
        measure, is_per_miner(measure.scope) ? std::span(miners) : std::span(&json, 1),
        point.theory.is_formula));
    // JSON leaves this refinement out where it has no value, though its column stays.
    if (measure.name == "share")
      point.columns.back().refinable =
          std::ranges::any_of(point.miners, &sim::MinerResult::deviant);
  }
  if (const Stored* ascent = stored_at(json, "market.gradient")) {
    point.market = {
        .ascent = sim::Ascent{.converged = ascent->at("converged"), .gap = ascent->at("gap")}};
  }
  if (json.contains("network")) point.network.emplace();
  for (const Stored& curve : json.value("deviations", Stored::array())) {
    const auto miner = std::ranges::find(point.miners, curve.at("miner").get<std::string>(),
                                         &sim::MinerResult::name);
    point.deviations.push_back({static_cast<sim::MinerId>(miner - point.miners.begin()),
                                stored_number(&curve.at("best_factor"))});
  }
  if (const auto formula = stored_verdict(stored_at(json, "validation"), sim::name_of)) {
    point.run = {.validation = *formula,
                 .theory = stored_verdict(stored_at(json, "validation.theory"), sim::name_of),
                 .equilibrium = stored_verdict(stored_at(json, "validation.equilibrium"),
                                               sim::equilibrium_name)};
  }
  return point;
}

}  // namespace

void write_stored_csv(std::string_view json, const Sink& sink) try {
  const Stored stored = Stored::parse(json);
  const auto format = stored.at("format").get<int>();
  if (format > result_format) {
    throw sim::InputError(
        fmt::format("this result has format {}, and this release reads up to {}; upgrade hashrace",
                    format, result_format));
  }
  const auto points = stored.contains("points")
                          ? std::span(stored["points"].get_ref<const Stored::array_t&>())
                          : std::span(&stored, 1);
  if (points.empty() || !stored.at("scenario").is_object())
    throw std::invalid_argument("it is empty");
  sim::StudyResult result;
  for (const Stored& point : points) result.points.push_back(stored_point(point));
  write_rows(
      result,
      [&](std::size_t i) {
        return stored.contains("points") ? points[i].at("set") : Stored::object();
      },
      sink);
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
