#include "sim/scenario/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/input/limits.hpp"
#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {
namespace {

constexpr std::string_view range_example =
    "a range is {from: 1, to: 9, step: 2} or {from: 1, to: 100, count: 5, scale: log}";
constexpr auto scales = keys::names("linear", "log");

/// How the ends of a range are read and its values written, which follows from the key.
struct RangeUnit {
  Domain domain;
  bool whole = false;
  std::string suffix;
};

RangeUnit unit_of(const Key* key, const Section& range) {
  const Quantity quantity = key != nullptr ? key->domain.quantity : Quantity::number;
  RangeUnit unit{{quantity, -1e100, 1e100}, quantity == Quantity::count};
  if (quantity == Quantity::hash_power) {
    const HashPower::Unit given = range.parsed("to", parse_hash_power).value_or(HashPower{}).unit;
    if (given == HashPower::Unit::percent) unit.suffix = "%";
    if (given == HashPower::Unit::hashes_per_second) unit.suffix = " H/s";
    for (const auto* other : {"from", "step"}) {
      const auto power = range.parsed(other, parse_hash_power);
      if (power && power->value != 0 && power->unit != given) {
        range.error(other, "write it with the same kind of unit as 'to'");
      }
    }
  }
  return unit;
}

std::string too_many_points() {
  return fmt::format("makes more than the limit of {} sweep points; use fewer values",
                     limits::sweep_points);
}

std::vector<double> stepped_values(const Section& range, double from, double to, double step) {
  const double steps = (to - from) / step;
  if (step == 0 || steps < 0) {
    range.error("step", "never leads from 'from' to 'to'; change its sign or the ends");
    return {};
  }
  if (steps >= limits::sweep_points) {
    range.error("step", too_many_points());
    return {};
  }
  constexpr double slack = 1e-9;
  std::vector<double> values(static_cast<std::size_t>(steps + slack) + 1);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = from + static_cast<double>(i) * step;
  if (std::abs(steps - std::round(steps)) <= slack) {
    values.back() = to;
  } else {
    range.diagnostics().note(
        range.where("step"), range.path_of("step"),
        fmt::format("the steps miss 'to', so the range ends at {:g}", values.back()));
  }
  return values;
}

std::vector<double> counted_values(const Section& range, double from, double to, bool logarithmic) {
  if (logarithmic && (from <= 0 || to <= 0)) {
    range.error("scale", "a logarithmic range needs 'from' and 'to' above 0");
    return {};
  }
  std::size_t count = 0;
  assign(count, range.value(range.declared("count")));
  std::vector<double> values(count);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double part = static_cast<double>(i) / static_cast<double>(values.size() - 1);
    values[i] = logarithmic ? from * std::pow(to / from, part) : std::lerp(from, to, part);
  }
  return values;
}

std::vector<NodePtr> read_range(const Section& range, const Key* swept) {
  const RangeUnit unit = unit_of(swept, range);
  for (const Key& key : range_keys().keys) {
    if (!key.if_missing.empty()) range.require(key.name, key.if_missing);
  }
  if (!range.has("count")) range.require("step", range_example);
  const auto from = range.number("from", unit.domain);
  const auto to = range.number("to", unit.domain);
  const auto step = range.number("step", unit.domain);
  bool logarithmic = false;
  assign(logarithmic, range.value(range.declared("scale")));
  if (step && (logarithmic || range.has("count"))) {
    range.error("step",
                fmt::format("conflicts with 'count' and with 'scale: log'; {}", range_example));
  }
  if (!from || !to) return {};
  std::vector<double> values = step ? stepped_values(range, *from, *to, *step)
                                    : counted_values(range, *from, *to, logarithmic);
  if (unit.whole && !step) {
    for (double& value : values) value = std::round(value);
    values.erase(std::unique(values.begin(), values.end()), values.end());
  }
  std::vector<NodePtr> nodes;
  nodes.reserve(values.size());
  for (const double value : values) {
    // Fewer digits than a double holds, so that 0.1 + 0.2 is 0.3.
    const std::string text = unit.whole ? fmt::format("{}", value) : fmt::format("{:.14g}", value);
    nodes.push_back(make_scalar(text + unit.suffix, range.where()));
  }
  return nodes;
}

}  // namespace

const KeySet& range_keys() {
  const auto end = [](std::string_view name) {
    Key key{{name, {}, "In the unit of the swept key."}};
    key.if_missing = range_example;
    return key;
  };
  static const KeySet set{
      "range",
      "Evenly spaced values, both ends included.",
      {end("from"),
       end("to"),
       {{"step", {}, "Or give count."}},
       {{"count", {Quantity::count, 2, limits::sweep_points}, "How many values."}},
       {{"scale", one_of(scales), "log needs count.", {}, 0}}}};
  return set;
}

std::vector<Axis> read_sweep(const Node* sweep, Findings& findings) {
  std::vector<Axis> axes;
  if (sweep == nullptr || sweep->kind == Node::Kind::null) return axes;
  Diagnostics& diagnostics = findings.diagnostics;
  if (sweep->kind != Node::Kind::map) {
    diagnostics.error(sweep->where, "sweep", "expected lines such as 'chain.reward: [1e4, 2e4]'");
  }
  for (const Entry& entry : sweep->entries) {
    const std::string key = "sweep." + entry.key;
    Axis axis{entry.key, entry.where, entry.value->items};
    const auto& inner = entry.value->entries;
    if (!inner.empty() && inner.front().value->kind != Node::Kind::scalar) {
      diagnostics.error(entry.where, key,
                        fmt::format("write each path in full, as in '{}.{}: [1, 2]'", entry.key,
                                    inner.front().key));
    } else if (entry.value->kind == Node::Kind::map) {
      axis.values = read_range({findings, entry.value.get(), key, range_keys(), entry.where},
                               key_at(entry.key, findings.top_keys));
    } else if (axis.values.empty()) {
      diagnostics.error(entry.where, key,
                        "expected values, as in [1, 2, 3] or {from: 1, to: 3, step: 1}");
    }
    if (is_within(entry.key, "sweep") || entry.key == "format" ||
        (concerns_one_miner(entry.key) && entry.key.ends_with(".name"))) {
      diagnostics.error(entry.where, key, "this key cannot be swept; remove it from the sweep");
    } else if (!axis.values.empty()) {
      axes.push_back(std::move(axis));
    }
    if (point_count(axes) > limits::sweep_points)
      diagnostics.fail(entry.where, key, too_many_points());
    if (axes.size() > limits::sweep_axes) {
      diagnostics.fail(entry.where, key,
                       fmt::format("more than the limit of {} swept keys", limits::sweep_axes));
    }
  }
  return axes;
}

std::size_t point_count(std::span<const Axis> axes) {
  std::size_t points = 1;
  for (const Axis& axis : axes) points *= axis.values.size();
  return points;
}

std::size_t value_index(std::span<const Axis> axes, std::size_t axis, std::size_t point) {
  return point / point_count(axes.subspan(axis + 1)) % axes[axis].values.size();
}

}  // namespace hashrace::sim
