#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "sim/scenario/resolved.hpp"
#include "tools/output/writers.hpp"

namespace hashrace::tools {
namespace {

/// A spreadsheet would run text that starts like a formula, so such text gets a leading apostrophe.
std::string text_cell(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool formula = first != std::string_view::npos &&
                       std::string_view("=+-@").find(text[first]) != std::string_view::npos;
  std::string cell = formula ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of("\",;\t\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

/// The columns that a study has. They are the same at all of its points.
struct Shape {
  std::vector<const sim::Measure*> measures;
  std::vector<const sim::Measure*> later;  ///< whose columns follow all those of release 1.0
  std::vector<const sim::Measure*> theories;
  std::vector<const sim::Measure*> refined;  ///< a miner's; those of a point are in JSON alone
  bool gradient = false;
  bool network = false;
  bool deviants = false;
  bool deviations = false;
};

Shape shape_of(const sim::StudyResult& result) {
  const auto any = [&](const auto& test) { return std::ranges::any_of(result.points, test); };
  Shape shape;
  for (const sim::Measure& measure : sim::measures()) {
    if (any([&](const auto& point) { return !point.column(measure).applies.empty(); })) {
      const bool first = &measure < sim::measures().data() + sim::first_measures;
      (first ? shape.measures : shape.later).push_back(&measure);
    }
    if (any([&](const auto& point) { return !point.column(measure).theory.empty(); })) {
      shape.theories.push_back(&measure);
    }
    if (measure.scope == sim::Scope::miner &&
        any([&](const auto& point) { return point.column(measure).refinable; })) {
      shape.refined.push_back(&measure);
    }
  }
  for (const sim::PointResult& point : result.points) {
    shape.gradient |= point.market && point.market->ascent;
    shape.deviations |= !point.deviations.empty();
    shape.network |= point.network.has_value();
    for (const sim::MinerResult& miner : point.miners) shape.deviants |= miner.deviant();
  }
  return shape;
}

/// Collects a row's cells, or the names of their columns.
class Row {
 public:
  explicit Row(bool heading) : heading_(heading) {}

  void text(std::string_view name, std::string_view value) { add(name, text_cell(value)); }

  template <class Number>
  void number(std::string_view name, const Number& value, bool present = true) {
    add(name, present ? fmt::format("{}", value) : "");
  }

  void number(std::string_view name, const std::optional<double>& value) {
    number(name, value.value_or(0), value.has_value());
  }

  void estimate(const std::string& name, const sim::Measured& value) {
    const core::Estimate cells = value.value_or(core::Estimate{});
    number(name, cells.mean, value.has_value());
    number(name + "_low", cells.low, value.has_value());
    number(name + "_high", cells.high, value.has_value());
  }

  /// The name of a measure's column, which only the heading needs.
  std::string name(std::string_view prefix, std::string_view measure) const {
    std::string joined = heading_ ? fmt::format("{}{}", prefix, measure) : "";
    std::ranges::replace(joined, '.', '_');
    return joined;
  }

  std::string finish() {
    line_.back() = '\n';
    return std::move(line_);
  }

 private:
  void add(std::string_view name, const std::string& cell) {
    line_ += heading_ ? text_cell(name) : cell;
    line_ += ',';
  }

  bool heading_;
  std::string line_;
};

void add_settings(Row& row, const sim::Json& settings) {
  for (auto setting = settings.begin(); setting != settings.end(); ++setting) {
    const std::string name = setting.key() == "name" ? "scenario.name" : setting.key();
    if (setting->is_number()) {
      row.number(name, setting->dump());
    } else {
      row.text(name, setting->is_string() ? setting->get<std::string>() : setting->dump());
    }
  }
}

void add_formulas(Row& row, const Shape& shape, sim::Scope scope, std::string_view prefix,
                  const sim::PointResult& point, std::size_t miner = 0) {
  for (const sim::Measure* measure : shape.measures) {
    if (measure->scope != scope || measure->formula == nullptr) continue;
    row.number(row.name(prefix, measure->name), point.of(*measure, miner).formula);
  }
}

void add_estimates(Row& row, const Shape& shape, sim::Scope scope, std::string_view prefix,
                   const sim::PointResult& point, std::size_t miner = 0) {
  for (const sim::Measure* measure : shape.measures) {
    if (measure->scope != scope || measure->estimate == nullptr) continue;
    row.estimate(row.name(prefix, measure->name), point.of(*measure, miner).simulated);
  }
}

void add_miner(Row& row, const Shape& shape, const sim::PointResult& point, std::size_t index) {
  const sim::MinerResult& miner = point.miners[index];
  row.text("name", miner.name);
  row.number("transactions", miner.transactions);
  row.number("delay", miner.delay);
  row.number("hash_share", miner.hash_share);
  add_formulas(row, shape, sim::Scope::purchase, "", point, index);
  if (shape.deviants) row.text("strategy", miner.strategy->name);
  if (shape.network) row.text("node", point.place(index).node);
  if (shape.network) row.text("region", point.place(index).region);
  add_formulas(row, shape, sim::Scope::miner, "analytic_", point, index);
  for (const sim::Measure* measure : shape.refined) {
    row.number(row.name("analytic_", measure->refinement.name), point.of(*measure, index).refined);
  }
  if (!point.run) return;
  row.number("found", miner.found);
  row.number("won", miner.won);
  add_estimates(row, shape, sim::Scope::miner, "", point, index);
}

void add_point(Row& row, const Shape& shape, const sim::PointResult& point) {
  add_formulas(row, shape, sim::Scope::market, "", point);
  if (shape.gradient) {
    const auto& market = point.market;
    const bool ascended = market && market->ascent;
    row.number("gradient_converged", ascended && market->ascent->converged, ascended);
    row.number("gradient_gap", ascended ? market->ascent->gap : 0, ascended);
  }
  add_formulas(row, shape, sim::Scope::network, "", point);
  add_formulas(row, shape, sim::Scope::chain, "analytic_chain_", point);
  if (!point.run) return;
  add_estimates(row, shape, sim::Scope::chain, "chain_", point);
  row.text("verdict", sim::name_of(point.run->validation.verdict));
}

void add_later(Row& row, const Shape& shape, const sim::PointResult& point, std::size_t miner) {
  const auto value_of = [&](const sim::Measure& measure) {
    return point.of(measure, is_per_miner(measure.scope) ? miner : 0);
  };
  const auto prefix_of = [](const sim::Measure& measure) {
    if (measure.scope == sim::Scope::attack) return std::string("double_spend_");
    return std::string(measure.scope == sim::Scope::chain ? "chain_" : "");
  };
  for (const sim::Measure* measure : shape.later) {
    const std::string prefix = prefix_of(*measure);
    if (measure->formula != nullptr) {
      row.number(row.name(is_simulated(measure->scope) && measure->formula_name.empty()
                              ? "analytic_" + prefix
                              : prefix,
                          measure->name_of_formula()),
                 value_of(*measure).formula);
    }
    if (!is_per_miner(measure->scope) && measure->refinement.value != nullptr) {
      row.number(row.name(prefix, measure->refinement.name), value_of(*measure).refined);
    }
    if (measure->estimate != nullptr && point.run)
      row.estimate(row.name(prefix, measure->name), value_of(*measure).simulated);
  }
  for (const sim::Measure* measure : shape.theories) {
    const auto band = value_of(*measure).theory;
    row.estimate(row.name("theory_" + prefix_of(*measure), measure->name),
                 band ? sim::Measured({band->value, band->low, band->high}) : std::nullopt);
  }
  row.text("theory", point.theory.name);
  if (point.run)
    row.text("theory_verdict", point.run->theory ? sim::name_of(point.run->theory->verdict) : "");
  if (!shape.deviations) return;
  const auto curve = std::ranges::find(point.deviations, miner, &sim::DeviationCurve::miner);
  row.number("best_factor", curve != point.deviations.end() ? curve->best_factor : std::nullopt);
  if (!point.run) return;
  const auto& equilibrium = point.run->equilibrium;
  row.text("equilibrium", equilibrium ? sim::equilibrium_name(equilibrium->verdict) : "");
}

}  // namespace

void write_csv(const sim::Study& study, const sim::StudyResult& result, const Sink& sink) {
  const auto settings_at = [&](std::size_t index) {
    return study.is_sweep() ? sim::point_settings(study, index, sim::resolved(study.points[index]))
                            : sim::Json::object();
  };
  write_rows(result, settings_at, sink);
}

void write_rows(const sim::StudyResult& result,
                const std::function<sim::Json(std::size_t)>& settings_at, const Sink& sink) {
  const Shape shape = shape_of(result);
  for (std::size_t index = 0; index < result.points.size(); ++index) {
    const sim::PointResult& point = result.points[index];
    const sim::Json settings = settings_at(index);
    const auto write = [&](std::size_t miner, bool heading) {
      Row row(heading);
      add_settings(row, settings);
      add_miner(row, shape, point, miner);
      add_point(row, shape, point);
      add_later(row, shape, point, miner);
      sink(row.finish());
    };
    if (index == 0) write(0, true);
    for (std::size_t miner = 0; miner < point.miners.size(); ++miner) write(miner, false);
  }
}

}  // namespace hashrace::tools
