#include "sim/show/chart.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

/// Okabe and Ito's colours, which stay distinct with colour blindness, and one more.
constexpr std::array palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                             "#e69f00", "#56b4e9", "#222222", "#7a5195"};
constexpr const char* grey = "#5b6773";
constexpr std::array markers{"circle", "rect", "triangle", "rectRot"};
constexpr std::array dashes{"solid", "dashed", "dotted"};

bool has_marks(const Layer& layer) {
  return std::ranges::any_of(layer.marks, [](const Mark& mark) { return mark.y.has_value(); });
}

bool has_ranges(const Layer& layer) {
  return std::ranges::any_of(layer.marks, [](const Mark& mark) { return mark.range.has_value(); });
}

bool is_measured(Role role) {
  return role == Role::simulated || role == Role::second || role == Role::path;
}

const char* own_colour(Role role) {
  if (role == Role::theory || role == Role::bound) return palette[2];
  if (role == Role::formula || role == Role::landmark || role == Role::reach ||
      role == Role::second)
    return palette[1];
  return role == Role::guide || role == Role::area ? grey : palette[0];
}

/// `index` is the curve's, and `alone` says that no prediction runs through its marks.
Json look_of(const Layer& layer, std::size_t index, bool alone, const Chart& chart) {
  const char* marker = markers.at(index % markers.size());
  const char* dash = dashes.at(index % dashes.size());
  const bool few = layer.marks.size() <= 40;
  Json look = Json::object();
  const auto line = [&](const char* kind) {
    if (chart.joined) look["line"] = kind;
  };
  switch (layer.role) {
    case Role::simulated:
    case Role::second:
      look = {{"marker", marker}, {"hollow", layer.role == Role::second}};
      if (alone && layer.role == Role::simulated) line("solid");
      if (chart.joined && layer.marks.size() > 200) look = {{"line", "solid"}, {"ribbon", true}};
      break;
    case Role::path:
      look = {{"line", dash}, {"ribbon", true}};
      break;
    case Role::theory:
      look = chart.joined ? Json{{"line", "solid"}, {"ribbon", true}}
                          : Json{{"marker", "rectRot"}, {"hollow", true}};
      break;
    case Role::value:
      if (!chart.x.categories.empty() && chart.curves.size() == 1 && alone)
        return {{"area", "bar"}};
      line(dash);
      if (few || !chart.joined)
        look.update({{"marker", marker}, {"hollow", index % 2 == 1}, {"radius", 3.5}});
      break;
    case Role::area:
      return {{"area", "band"}};
    case Role::landmark:
      return {{"marker", "rectRot"}, {"hollow", true}, {"radius", 7}};
    case Role::reach:
      return {{"line", "solid"}};
    default:
      line(layer.role == Role::formula ? "dashed" : "dotted");
      if (!chart.joined) look["marker"] = "line";
      if (chart.joined && layer.role == Role::guide && has_ranges(layer)) look["ribbon"] = true;
  }
  return look;
}

Json axis_json(const ChartAxis& axis) {
  Json json{{"name", axis.name},
            {"unit", axis.unit},
            {"scale", scale_of(axis.unit)},
            {"log", axis.log},
            {"whole", axis.whole}};
  if (!axis.include.empty()) json["include"] = axis.include;
  if (!axis.categories.empty()) json["categories"] = axis.categories;
  return json;
}

Json marks_json(const Layer& layer) {
  Json data = Json::array();
  for (const Mark& mark : layer.marks) {
    Json& entry = data.emplace_back(Json{{"x", mark.x}, {"y", number_json(mark.y)}});
    if (mark.range) entry.update({{"low", mark.range->first}, {"high", mark.range->second}});
  }
  return data;
}

/// Leaves out what would not show, and returns the number of values that were not observed.
std::size_t tidy(Chart& chart) {
  std::size_t unobserved = 0;
  for (Curve& curve : chart.curves) {
    for (Layer& layer : curve.layers) {
      for (Mark& mark : layer.marks) {
        unobserved += mark.unobserved ? 1 : 0;
        if (chart.y.log && mark.y <= 0) mark = {mark.x};
      }
      if (chart.joined) std::ranges::stable_sort(layer.marks, {}, &Mark::x);
    }
    std::erase_if(curve.layers, [](const Layer& layer) { return !has_marks(layer); });
  }
  std::erase_if(chart.curves, [](const Curve& curve) { return curve.layers.empty(); });
  return unobserved;
}

/// Whether every curve has this prediction, so that once will do.
bool is_shared(const Chart& chart, const Layer& layer) {
  const auto same = [&](const Layer& other) {
    return other.label == layer.label &&
           std::ranges::equal(other.marks, layer.marks, [](const Mark& a, const Mark& b) {
             return a.x == b.x && a.y == b.y;
           });
  };
  return !is_measured(layer.role) && layer.role != Role::value && chart.joined &&
         std::ranges::all_of(chart.curves, [&](const Curve& curve) {
           return std::ranges::any_of(curve.layers, same);
         });
}

}  // namespace

Mark mark_of(double x, std::optional<double> value) { return {x, value}; }

Mark mark_of(double x, const Measured& estimate) {
  if (!estimate) return {x};
  if (!has_interval(*estimate)) return {x, estimate->mean};
  return {x, estimate->mean, std::pair(estimate->low, estimate->high)};
}

Mark mark_of(double x, const std::optional<Band>& band) {
  if (!band) return {x};
  if (band->low == band->high) return {x, band->value};
  return {x, band->value, std::pair(band->low, band->high)};
}

std::size_t Chart::mark_count() const {
  std::size_t count = 0;
  for (const Curve& curve : curves) {
    for (const Layer& layer : curve.layers)
      count += std::ranges::count_if(layer.marks, [](auto& mark) { return mark.y.has_value(); });
  }
  return count;
}

Json chart_json(Chart chart, const Selection& of) {
  for (ChartAxis* axis : {&chart.x, &chart.y}) axis->unit = of.shown->in_coin(axis->unit);
  if (const std::size_t gaps = tidy(chart); gaps > 0)
    chart.caption +=
        fmt::format(" Not drawn, because {}too few blocks were observed: {}.",
                    of.shown->any([&](std::size_t point) {
                      return !Case(*of.shown, point).field("chain.breakdown.time").json().is_null();
                    })
                        ? "the race broke down or "
                        : "",
                    counted(gaps, "value"));
  const std::size_t count = chart.curves.size();
  Json series = Json::array();
  Json curve_keys = Json::array();
  Json layer_keys = Json::array();
  for (std::size_t index = 0; index < count; ++index) {
    const Curve& curve = chart.curves[index];
    const bool alone = std::ranges::none_of(curve.layers, [](const Layer& layer) {
      const auto marked =
          std::ranges::count_if(layer.marks, [](const Mark& mark) { return mark.y.has_value(); });
      return (layer.role == Role::theory || layer.role == Role::formula) &&
             2 * marked > std::ssize(layer.marks);
    });
    std::size_t beside = 0;
    for (const Layer& layer : curve.layers) {
      const bool shared = count > 1 && is_shared(chart, layer);
      if (shared && index > 0) continue;
      Json look = look_of(layer, index, alone, chart);
      if (look.contains("area") && layer.role == Role::value) chart.y.include.push_back(0);
      look["colour"] = count == 1 ? own_colour(layer.role)
                       : shared   ? grey
                                  : palette.at(index % palette.size());
      if (count > 1 && &layer == &curve.layers.front()) {
        curve_keys.push_back(look);
        curve_keys.back()["label"] = curve.label;
      }
      look["label"] = layer.label;
      const bool explains = curve.layers.size() > 1 || has_ranges(layer);
      if (explains && std::ranges::none_of(layer_keys, [&](const Json& key) {
            return key.at("label") == layer.label;
          })) {
        layer_keys.push_back(look);
        if (count > 1)
          layer_keys.back().update({{"colour", grey}, {"startsRow", layer_keys.size() == 1}});
      }
      if (count > 1 && !shared) look["label"] = curve.label + ": " + layer.label;
      if (!chart.x.categories.empty()) {
        // Curves stand side by side within a category, and so do the marks of one curve.
        const double step = std::min(0.3, 0.7 / static_cast<double>(count));
        const bool is_dot = look.value("marker", "line") != "line";
        look["shift"] = step * (static_cast<double>(index) - static_cast<double>(count - 1) / 2 +
                                (is_dot ? 0.4 * static_cast<double>(beside++) : 0));
      }
      look["data"] = marks_json(layer);
      series.push_back(std::move(look));
    }
  }
  if (count == 1 && !chart.curves[0].label.empty())
    chart.scope.insert(chart.scope.begin(), chart.curves[0].label);
  std::ranges::copy(of.held, std::back_inserter(chart.scope));
  curve_keys.insert(curve_keys.end(), layer_keys.begin(), layer_keys.end());
  return {{"id", chart.id},
          {"title", chart.title},
          {"scope", fmt::format("{}", fmt::join(chart.scope, " · "))},
          {"caption", chart.caption},
          {"leftOut", fmt::format("{}", fmt::join(of.left_out, " "))},
          {"x", axis_json(chart.x)},
          {"y", axis_json(chart.y)},
          {"series", std::move(series)},
          {"legend", std::move(curve_keys)}};
}

}  // namespace hashrace::sim
