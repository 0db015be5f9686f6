#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "sim/analysis/analysis.hpp"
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
  std::vector<const sim::Analysis*> analyses;
  std::vector<const sim::Measure*> last;  ///< appended ones, and theirs unless they follow another
  std::vector<const sim::Measure*> last_theories;
  bool gradient = false;
  bool network = false;
  bool deviants = false;
};

Shape shape_of(const sim::StudyResult& result) {
  const auto any = [&](const auto& test) { return std::ranges::any_of(result.points, test); };
  Shape shape;
  for (const sim::Measure& measure : sim::measures()) {
    if (any([&](const auto& point) { return !point.column(measure).applies.empty(); })) {
      const bool first = &measure < sim::measures().data() + sim::first_measures;
      const bool last =
          measure.appended > 0 || (measure.scope == sim::Scope::analysis && measure.after.empty());
      (first ? shape.measures : last ? shape.last : shape.later).push_back(&measure);
    }
    if (any([&](const auto& point) { return !point.column(measure).theory.empty(); })) {
      (measure.appended > 0 ? shape.last_theories : shape.theories).push_back(&measure);
    }
    if (measure.scope == sim::Scope::miner &&
        any([&](const auto& point) { return point.column(measure).refinable; })) {
      shape.refined.push_back(&measure);
    }
  }
  std::ranges::stable_sort(shape.last, {}, [](auto* each) { return std::max(1, each->appended); });
  for (const sim::Analysis* analysis : sim::analyses()) {
    if (any([&](const auto& point) { return analysis->is_in(point); }))
      shape.analyses.push_back(analysis);
  }
  for (const sim::PointResult& point : result.points) {
    shape.gradient |= point.market && point.market->ascent;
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

  void verdict(const sim::VerdictKind& kind, const sim::PointResult& point) {
    const sim::Validation* given = verdict_on(point.verdicts, kind);
    if (point.run) text(kind.column, given != nullptr ? given->word() : "");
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
  row.verdict(sim::formula_verdict, point);
}

sim::Value value_in(const sim::PointResult& point, const sim::Measure& measure, std::size_t miner) {
  return point.of(measure, is_per_miner(measure.scope) ? miner : 0);
}

std::string prefix_of(const sim::Measure& measure) {
  if (measure.scope == sim::Scope::analysis) return std::string(measure.section) + "_";
  return measure.scope == sim::Scope::chain ? "chain_" : "";
}

void add_measure(Row& row, const sim::Measure& measure, const sim::PointResult& point,
                 std::size_t miner) {
  const sim::Value value = value_in(point, measure, miner);
  if (measure.is_in_miners_section()) {
    row.number(row.name("", measure.name), value.formula);
    if (point.run) row.estimate(row.name("", json_path(measure, true)), value.simulated);
    return;
  }
  const std::string prefix = prefix_of(measure);
  if (measure.formula != nullptr) {
    const bool analytic = is_simulated(measure.scope) && measure.formula_name.empty();
    row.number(row.name(analytic ? "analytic_" + prefix : prefix, measure.name_of_formula()),
               value.formula);
  }
  if (!is_per_miner(measure.scope) && measure.refinement.value != nullptr)
    row.number(row.name(prefix, measure.refinement.name), value.refined);
  if (measure.estimate != nullptr && point.run)
    row.estimate(row.name(prefix, measure.name), value.simulated);
}

void add_theory(Row& row, const sim::Measure& measure, const sim::PointResult& point,
                std::size_t miner) {
  const auto band = value_in(point, measure, miner).theory;
  row.estimate(row.name("theory_" + prefix_of(measure), measure.name),
               band ? sim::Measured({band->value, band->low, band->high}) : std::nullopt);
}

void add_later(Row& row, const Shape& shape, const sim::PointResult& point, std::size_t miner) {
  for (const sim::Measure* measure : shape.later) add_measure(row, *measure, point, miner);
  for (const sim::Measure* measure : shape.theories) add_theory(row, *measure, point, miner);
  row.text("theory", point.theory.name);
  row.verdict(sim::theory_verdict, point);
}

/// The values of each field at a point, which are worked out once for all its miners.
using FieldValues = std::map<const sim::MinerField*, std::map<sim::MinerId, double>>;

void add_analyses(Row& row, const Shape& shape, const sim::PointResult& point, std::size_t miner,
                  FieldValues& known) {
  std::vector<const sim::VerdictKind*> judged;
  for (const sim::Analysis* analysis : shape.analyses) {
    for (const sim::MinerField& field : analysis->fields) {
      if (!known.contains(&field)) known[&field] = field.values(point);
      const auto found = known[&field].find(static_cast<sim::MinerId>(miner));
      row.number(field.name,
                 found != known[&field].end() ? std::optional(found->second) : std::nullopt);
    }
    if (analysis->verdict != nullptr && std::ranges::count(judged, analysis->verdict) == 0)
      row.verdict(*judged.emplace_back(analysis->verdict), point);
  }
  for (const sim::Measure* measure : shape.last) add_measure(row, *measure, point, miner);
  for (const sim::Measure* measure : shape.last_theories) add_theory(row, *measure, point, miner);
}

}  // namespace

SettingsAt settings_of(const sim::Study& study) {
  return [&study](std::size_t index) {
    return study.is_sweep() ? sim::point_settings(study, index, sim::resolved(study.points[index]))
                            : sim::Json::object();
  };
}

void write_csv(const sim::Study& study, const sim::StudyResult& result, const Sink& sink) {
  write_rows(result, settings_of(study), sink);
}

void write_rows(const sim::StudyResult& result, const SettingsAt& settings_at, const Sink& sink) {
  const Shape shape = shape_of(result);
  for (std::size_t index = 0; index < result.points.size(); ++index) {
    const sim::PointResult& point = result.points[index];
    const sim::Json settings = settings_at(index);
    FieldValues fields;
    const auto write = [&](std::size_t miner, bool heading) {
      Row row(heading);
      add_settings(row, settings);
      add_miner(row, shape, point, miner);
      add_point(row, shape, point);
      add_later(row, shape, point, miner);
      add_analyses(row, shape, point, miner, fields);
      sink(row.finish());
    };
    if (index == 0) write(0, true);
    for (std::size_t miner = 0; miner < point.miners.size(); ++miner) write(miner, false);
  }
}

}  // namespace hashrace::tools
