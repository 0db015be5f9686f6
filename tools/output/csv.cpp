#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "sim/scenario/resolved.hpp"
#include "tools/output/fields.hpp"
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
  bool market = false;
  bool gradient = false;
  bool network = false;
  bool longest_chain = false;
  bool deviants = false;
  bool retargets = false;
};

Shape shape_of(const sim::Study& study, const sim::StudyResult& result) {
  Shape shape;
  for (std::size_t i = 0; i < result.points.size(); ++i) {
    const sim::PointResult& point = result.points[i];
    shape.market |= point.market.has_value();
    shape.gradient |= point.market && point.market->ascent;
    shape.network |= point.network.has_value();
    shape.longest_chain |= study.points[i].chain.orphaning == sim::Orphaning::longest_chain;
    shape.retargets |= study.points[i].chain.retarget.has_value();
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

void add_miner(Row& row, const Shape& shape, const sim::MinerResult& miner) {
  row.text("name", miner.name);
  row.number("transactions", miner.transactions);
  row.number("delay", miner.delay);
  row.number("hash_share", miner.hash_share);
  if (shape.market) row.number("demand", miner.demand);
  if (shape.market) row.number("price", miner.price);
  if (shape.deviants) row.text("strategy", miner.strategy->name);
  if (shape.network) row.text("node", miner.node);
  if (shape.network) row.text("region", miner.region);
  const auto analytic = [](const char* name) { return fmt::format("analytic_{}", name); };
  for (const auto& [name, field] : analytic_fields)
    row.number(analytic(name), miner.analytic.*field);
  if (shape.longest_chain) {
    row.number(analytic("first_order_stale_rate"), miner.analytic.first_order_stale_rate);
  }
  if (shape.deviants) row.number(analytic("selfish_share"), miner.analytic.selfish_share);
  if (!miner.simulated) return;
  const sim::Simulated& simulated = *miner.simulated;
  row.number("found", simulated.found);
  row.number("won", simulated.won);
  for (const auto& [name, field] : estimate_fields) row.estimate(name, simulated.*field);
  for (const auto& [name, field] : retarget_fields) {
    if (shape.retargets) row.estimate(name, simulated.*field);
  }
  if (shape.deviants) row.estimate("gamma", simulated.gamma);
}

void add_point(Row& row, const Shape& shape, const sim::PointResult& point) {
  const auto& market = point.market;
  if (shape.market) {
    row.number("profit", market ? market->profit : 0, market.has_value());
    row.number("total_demand", market ? market->total_demand : 0, market.has_value());
    row.number("mean_price", market ? market->mean_price : 0, market.has_value());
  }
  if (shape.gradient) {
    const bool ascended = market && market->ascent;
    row.number("gradient_converged", ascended && market->ascent->converged, ascended);
    row.number("gradient_gap", ascended ? market->ascent->gap : 0, ascended);
  }
  if (shape.network) {
    const auto& network = point.network;
    row.number("propagation_median", network ? network->percentiles[50] : 0, network.has_value());
    row.number("propagation_p90", network ? network->percentiles[90] : 0, network.has_value());
  }
  row.number("analytic_chain_stale_rate", point.stale_rate);
  if (!point.run) return;
  row.estimate("chain_stale_rate", point.run->stale_rate);
  row.estimate("chain_block_interval", point.run->block_interval);
  row.text("verdict", sim::name_of(point.run->validation.verdict));
}

}  // namespace

void write_csv(const sim::Study& study, const sim::StudyResult& result, const Sink& sink) {
  const Shape shape = shape_of(study, result);
  for (std::size_t index = 0; index < result.points.size(); ++index) {
    const sim::PointResult& point = result.points[index];
    const sim::Json settings =
        study.is_sweep() ? sim::point_settings(study, index, sim::resolved(study.points[index]))
                         : sim::Json::object();
    const auto write = [&](const sim::MinerResult& miner, bool heading) {
      Row row(heading);
      add_settings(row, settings);
      add_miner(row, shape, miner);
      add_point(row, shape, point);
      sink(row.finish());
    };
    if (index == 0) write(point.miners.front(), true);
    for (const sim::MinerResult& miner : point.miners) write(miner, false);
  }
}

}  // namespace hashrace::tools
