#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <nlohmann/json.hpp>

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
  struct Columns {
    const sim::Measure* measure = nullptr;
    bool refined = false;
    bool theory = false;
  };

  std::vector<Columns> of_miner;
  std::vector<Columns> of_point;
  std::vector<const sim::Analysis*> analyses;
  std::vector<const sim::PointField*> fields;
  std::vector<std::string> named_fields;
  std::vector<const sim::VerdictKind*> verdicts{&sim::formula_verdict};
  bool gradient = false;
  bool network = false;
  bool deviants = false;
};

sim::NamedValues named_values(const Shape& shape, const sim::PointResult& point) {
  sim::NamedValues all;
  for (const sim::Analysis* analysis : shape.analyses) {
    if (analysis->named_fields != nullptr)
      std::ranges::move(analysis->named_fields(point), std::back_inserter(all));
  }
  return all;
}

Shape shape_of(const sim::StudyResult& result) {
  const auto any = [&](const auto& test) { return std::ranges::any_of(result.points, test); };
  Shape shape;
  for (const sim::Measure* each : sim::catalogue().repertoire.measures) {
    const sim::Measure& measure = *each;
    if (!any([&](const auto& point) { return !point.column(measure).applies.empty(); })) continue;
    (is_per_miner(measure.scope) ? shape.of_miner : shape.of_point)
        .push_back({&measure,
                    any([&](const auto& point) { return point.column(measure).refinable; }),
                    any([&](const auto& point) { return !point.column(measure).theory.empty(); })});
  }
  for (const sim::Analysis* analysis : sim::catalogue().analyses) {
    if (!any([&](const auto& point) { return analysis->topic_source().is_in(point); })) continue;
    shape.analyses.push_back(analysis);
    for (const sim::PointField& field : analysis->point_fields) {
      if (any([&](const auto& point) { return field.value(point).has_value(); }))
        shape.fields.push_back(&field);
    }
    if (analysis->verdict != nullptr && std::ranges::count(shape.verdicts, analysis->verdict) == 0)
      shape.verdicts.push_back(analysis->verdict);
  }
  for (const sim::PointResult& point : result.points) {
    for (auto& [name, value] : named_values(shape, point)) {
      if (std::ranges::count(shape.named_fields, name) == 0) shape.named_fields.push_back(name);
    }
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

std::string prefix_of(const sim::Measure& measure) {
  if (measure.scope == sim::Scope::analysis) return std::string(measure.section) + "_";
  return measure.scope == sim::Scope::chain ? "chain_" : "";
}

/// What was simulated, then the theory, then the formulas.
void add_measure(Row& row, const Shape::Columns& columns, const sim::PointResult& point,
                 std::size_t miner = 0) {
  const sim::Measure& measure = *columns.measure;
  const sim::Value value = point.of(measure, miner);
  if (measure.is_in_miners_section()) {
    row.number(row.name("", measure.name), value.formula);
    if (point.run) row.estimate(row.name("", json_path(measure, true)), value.simulated);
    return;
  }
  const std::string prefix = prefix_of(measure);
  if (measure.estimate != nullptr && point.run)
    row.estimate(row.name(prefix, measure.name), value.simulated);
  if (const auto& band = value.theory; columns.theory) {
    row.estimate(row.name("theory_" + prefix, measure.name),
                 band ? sim::Measured({band->value, band->low, band->high}) : std::nullopt);
  }
  const bool analytic = is_simulated(measure.scope) && measure.source.field.empty();
  const std::string formulas = analytic ? "analytic_" + prefix : prefix;
  if (measure.formula != nullptr)
    row.number(row.name(formulas, measure.name_of_formula()), value.formula);
  if (columns.refined) row.number(row.name(formulas, measure.refinement.name), value.refined);
}

/// The values of each field at a point, which are worked out once for all its miners.
using FieldValues = std::map<const sim::MinerField*, std::map<sim::MinerId, double>>;

void add_miner(Row& row, const Shape& shape, const sim::PointResult& point, std::size_t index,
               FieldValues& known) {
  const sim::MinerResult& miner = point.miners[index];
  row.text("name", miner.name);
  row.number("transactions", miner.transactions);
  row.number("delay", miner.delay);
  if (point.has_lags()) row.number("lag", miner.lag);
  row.number("hash_share", miner.hash_share);
  if (shape.deviants) row.text("strategy", miner.strategy->name);
  if (shape.network) row.text("node", point.place(index).node);
  if (shape.network) row.text("region", point.place(index).region);
  if (point.run) row.number("found", miner.found);
  if (point.run) row.number("won", miner.won);
  for (const Shape::Columns& columns : shape.of_miner) add_measure(row, columns, point, index);
  for (const sim::Analysis* analysis : shape.analyses) {
    for (const sim::MinerField& field : analysis->fields) {
      if (!known.contains(&field)) known[&field] = field.values(point);
      const auto found = known[&field].find(static_cast<sim::MinerId>(index));
      row.number(field.name,
                 found != known[&field].end() ? std::optional(found->second) : std::nullopt);
    }
  }
}

/// The point's fields, and then its named ones.
using PointValues = std::vector<std::pair<std::string_view, std::optional<double>>>;

PointValues point_values(const Shape& shape, const sim::PointResult& point) {
  PointValues values;
  for (const sim::PointField* field : shape.fields)
    values.emplace_back(field->name, field->value(point));
  const sim::NamedValues named = named_values(shape, point);
  for (const std::string& name : shape.named_fields) {
    const auto own = std::ranges::find(named, name, &sim::NamedValues::value_type::first);
    values.emplace_back(name, own != named.end() ? std::optional(own->second) : std::nullopt);
  }
  return values;
}

void add_point(Row& row, const Shape& shape, const sim::PointResult& point,
               const PointValues& fields) {
  for (const Shape::Columns& columns : shape.of_point) add_measure(row, columns, point);
  for (const auto& [name, value] : fields) row.number(name, value);
  if (shape.gradient) {
    const auto& market = point.market;
    const bool ascended = market && market->ascent;
    row.number("gradient_converged", ascended && market->ascent->converged, ascended);
    row.number("gradient_gap", ascended ? market->ascent->gap : 0, ascended);
  }
  row.text("theory", point.theory.name);
  if (!point.run) return;
  row.text(sim::theory_verdict.column, main_verdict(point.verdicts, "").word());
  for (const sim::VerdictKind* kind : shape.verdicts) {
    const sim::Validation* given = verdict_on(point.verdicts, *kind);
    row.text(kind->column, given != nullptr ? given->word() : "");
  }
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
    const PointValues own = point_values(shape, point);
    const std::string notes = fmt::format("{}", fmt::join(point.notes, " | "));
    const auto write = [&](std::size_t miner, bool heading) {
      Row row(heading);
      add_settings(row, settings);
      add_miner(row, shape, point, miner, fields);
      add_point(row, shape, point, own);
      row.text("notes", notes);
      sink(row.finish());
    };
    if (index == 0) write(0, true);
    for (std::size_t miner = 0; miner < point.miners.size(); ++miner) write(miner, false);
  }
}

}  // namespace hashrace::tools
