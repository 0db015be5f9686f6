#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <set>

#include "sim/prepare/grouping.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

/// Whether rising values are spaced more evenly by ratio than by difference.
bool is_geometric(std::vector<double> values) {
  std::ranges::sort(values);
  if (values.size() < 3 || values.front() <= 0 || values.back() < 4 * values.front()) return false;
  const auto unevenness = [&](const auto& of) {
    double least = core::never;
    double most = 0;
    for (std::size_t i = 1; i < values.size(); ++i) {
      least = std::min(least, of(values[i]) - of(values[i - 1]));
      most = std::max(most, of(values[i]) - of(values[i - 1]));
    }
    return most / least;
  };
  return unevenness([](double value) { return std::log(value); }) < unevenness(std::identity());
}

/// Values that span decades get a logarithmic axis, and sooner if they go along one.
bool spans_decades(const Chart& chart) {
  double least = core::never;
  double most = 0;
  for (const Curve& curve : chart.curves) {
    for (const Layer& layer : curve.layers) {
      for (const Mark& mark : layer.marks) {
        if (!mark.y) continue;
        least = std::min(least, mark.range ? mark.range->first : *mark.y);
        most = std::max(most, *mark.y);
      }
    }
  }
  return chart.y.include.empty() && least > 0 && most > (chart.x.log ? 30 : 300) * least;
}

/// `places` holds where each value goes, and `cases` whose it is.
Curve curve_of(std::string label, const std::vector<LayerOf>& layers,
               std::span<const double> places, std::span<const Case> cases) {
  Curve curve{std::move(label)};
  for (const LayerOf& source : layers) {
    Layer& layer = curve.layers.emplace_back(Layer{source.role, source.label});
    for (std::size_t i = 0; i < places.size(); ++i)
      layer.marks.push_back(source.mark(places[i], cases[i]));
    const auto banded = [](const Mark& mark) { return mark.range.has_value(); };
    if (layer.role == Role::theory && std::ranges::any_of(layer.marks, banded))
      layer.label += ", with its band";
  }
  return curve;
}

/// Whether some marks at these places would hide each other.
bool pile_up(std::vector<double> places) {
  constexpr double marks_across = 60;
  std::ranges::sort(places);
  const double width = (places.back() - places.front()) / marks_across;
  return std::ranges::adjacent_find(places, [&](double a, double b) { return b - a <= width; }) !=
         places.end();
}

void draw_miners(const Selection& part, const Measure& measure, const std::vector<LayerOf>& layers,
                 Chart& chart) {
  const std::size_t point = part.points.front();
  Cases miners = part.miners.empty() ? Cases::of_miners(*part.shown, point) : Cases();
  for (const std::string& name : part.miners) miners.emplace_back(*part.shown, point, name);
  std::erase_if(miners, [&](const Case& each) { return !each[measure].applies; });
  if (miners.empty()) return;
  const auto differ = [&](double MinerResult::* member) {
    return miners.any([&](const Case& each) {
      return std::abs(each.miner().*member - miners.front().miner().*member) >
             1e-9 * each.miner().*member;
    });
  };
  const bool by_delay = differ(&MinerResult::delay) &&
                        (measure.kind == Kind::loss || measure.scope == Scope::purchase ||
                         !differ(&MinerResult::hash_share));
  std::vector<double> places;
  for (const Case& each : miners)
    places.push_back(by_delay ? each.miner().delay : each.miner().hash_share);
  const bool grouped = miners.front().rows != &miners.front().result();
  const bool many = places.size() > (grouped ? most_curves : 2 * most_rows_of_miners);
  if (many && (grouped ? !pile_up(places) : by_delay || differ(&MinerResult::hash_share))) {
    chart.x = by_delay ? ChartAxis{"Delay τ", "s"} : ChartAxis{"Hash share α", "%"};
  } else {
    chart.x = {many && grouped ? "Group of miners" : "Miner"};
    std::iota(places.begin(), places.end(), 0.0);
    for (const Case& each : miners)
      chart.x.categories.push_back(many ? each.miner().name : each.label());
  }
  if (grouped) chart.scope.emplace_back("The mean member of each group of miners");
  chart.curves = {curve_of("", layers, places, miners)};
}

/// Whether a miner is like the one before it, and of the same entry. A sweep's points have no
/// groups to tell that.
bool repeats_previous(const Shown& shown, std::size_t point, std::size_t id) {
  const Outline& outline = shown.outlines[point];
  const PointResult& rows = shown[point];
  if (id == 0 || outline.entries > outline.firsts.size() ||
      std::ranges::count(outline.firsts, rows.miners[id].name) > 0)
    return false;
  // Single precision lets equal paths round differently.
  const auto likeness = [&](std::size_t row) {
    const MinerResult& miner = rows.miners[row];
    return std::tuple(miner.transactions, miner.lag, static_cast<float>(miner.delay),
                      static_cast<float>(miner.hash_share),
                      static_cast<float>(rows.of("stale_rate", row).refined.value_or(0)));
  };
  return likeness(id) == likeness(id - 1);
}

/// One of each kind if their curves fit, or else the one that the sweep follows.
void choose_miners(Selection& part, const Measure& measure, Chart& chart) {
  const Shown& shown = *part.shown;
  std::vector<std::string> names;
  std::set<std::string_view> repeats;
  for (const std::size_t point : part.points) {
    const std::vector<MinerResult>& miners = shown[point].miners;
    for (std::size_t id = 0; id < miners.size() && names.size() <= most_curves; ++id) {
      if (!shown[point].of(measure, id).applies || std::ranges::count(names, miners[id].name) > 0)
        continue;
      if (miners[id].name != shown.followed && repeats_previous(shown, point, id)) {
        repeats.insert(miners[id].name);
      } else {
        names.push_back(miners[id].name);
        repeats.erase(miners[id].name);
      }
    }
  }
  part.miners = names;
  // What one of two miners gains, the other loses.
  if (names.size() == 2 && measure.kind == Kind::gain && shown.has_deviants() &&
      std::ranges::count(names, shown.followed) > 0) {
    part.miners = {shown.followed};
    return;
  }
  if (names.size() < 2 || names.size() * part.curves().size() <= most_curves) {
    if (!repeats.empty()) chart.scope.emplace_back("Of identical miners, the first");
    return;
  }
  const bool has_followed = std::ranges::any_of(part.points, [&](std::size_t point) {
    return Case(shown, point, shown.followed)[measure].applies;
  });
  part.miners = {has_followed ? shown.followed : names.front()};
  part.left_out.push_back(
      fmt::format("Of the miners, only {} is drawn.", quote(part.miners.front())));
}

void draw_sweep(Selection& part, const Measure& measure, const std::vector<LayerOf>& layers,
                Chart& chart) {
  const Shown& shown = *part.shown;
  const SweptKey& key = shown.axes[*part.across];
  const bool per_miner = is_per_miner(measure.scope);
  if (per_miner && part.miners.empty()) choose_miners(part, measure, chart);
  const std::vector<std::string> names = per_miner ? part.miners : std::vector<std::string>(1);
  part.fit(std::max<std::size_t>(1, most_curves / std::max<std::size_t>(1, names.size())));
  chart.joined = !key.numbers.empty();
  chart.x = {.name = key.name,
             .unit = chart.joined ? key.unit : "",
             .log = is_geometric(key.numbers),
             .whole = chart.joined && std::ranges::all_of(key.values, &Json::is_number_integer) &&
                      std::ranges::all_of(
                          key.numbers, [](double number) { return number == std::floor(number); }),
             .categories = chart.joined ? std::vector<std::string>() : key.texts};
  for (const std::string& name : names) {
    for (const std::vector<std::size_t>& points : part.curves()) {
      std::vector<double> places;
      std::vector<Case> cases;
      for (const std::size_t point : points) {
        places.push_back(chart.joined ? key.numbers[key.index_at(point)]
                                      : static_cast<double>(key.index_at(point)));
        cases.push_back(per_miner ? Case(shown, point, name) : Case(shown, point));
      }
      std::string label = part.label(points.front());
      if (names.size() > 1) label.insert(0, label.empty() ? name : name + ", ");
      chart.curves.push_back(curve_of(label, layers, places, cases));
    }
  }
  if (per_miner && names.size() == 1) chart.scope.push_back("Miner: " + names.front());
  chart.y.log |= spans_decades(chart);
}

std::string chart_id(const Measure& measure) {
  const bool twin = !is_per_miner(measure.scope) && find_measure(measure.name, true) != nullptr;
  std::string id = fmt::format("{}{}", twin ? "overall-" : "", measure.name);
  std::ranges::replace_if(id, [](char c) { return c == '_' || c == '.'; }, '-');
  return id;
}

std::vector<LayerOf> usual_layers(const Shown& shown, const Measure& measure) {
  std::vector<LayerOf> layers;
  if (shown.was_run() && measure.estimate != nullptr) {
    layers.push_back(
        {Role::simulated, "Simulated, 95% interval", [&measure](double x, const Case& each) {
           const Value value = each[measure];
           if (value.simulated && has_interval(*value.simulated))
             return mark_of(x, value.simulated);
           return Mark{.x = x, .unobserved = value.applies && !value.simulated};
         }});
    layers.push_back(
        {Role::second, "Simulated, with no interval", [&measure](double x, const Case& each) {
           const Measured seen = each[measure].simulated;
           return seen && !has_interval(*seen) ? mark_of(x, seen) : Mark{x};
         }});
  }
  const bool has_theory =
      measure.refinement.is_exact || measure.source.label == by_theory_alone.label ||
      shown.any([&](std::size_t point) { return !shown[point].column(measure).theory.empty(); });
  if (has_theory)
    layers.push_back({Role::theory, "Theory", [&measure](double x, const Case& each) {
                        return mark_of(x, each[measure].theory);
                      }});
  if (const Json& asked = shown.setting(0, "show");
      !measure.refinement.label.empty() && std::ranges::count(asked, Json("formula")) > 0) {
    layers.push_back(
        {Role::guide, std::string(measure.refinement.label),
         [&measure](double x, const Case& each) { return mark_of(x, each[measure].refined); }});
  }
  const bool is_papers = measure.source.label == FormulaSource().label;
  layers.push_back(
      {layers.empty() ? Role::value : Role::formula,
       measure.estimate == nullptr ? "Calculated"
       : is_papers                 ? "Paper's formula"
                                   : capitalised(measure.source.label),
       [&measure](double x, const Case& each) { return mark_of(x, each[measure].formula); }});
  return layers;
}

}  // namespace

ChartAxis axis_of(const Measure& measure) {
  return {std::string(measure.short_title()), std::string(measure.display_unit()), false,
          measure.kind == Kind::count, std::vector<double>(measure.kind == Kind::gain ? 1 : 0)};
}

Chart layered_chart(Selection& part, Chart frame, const Measure& measure,
                    const std::vector<LayerOf>& layers) {
  if (!part.across) part.across = part.usual_across();
  frame.joined = false;
  if (part.across) {
    draw_sweep(part, measure, layers, frame);
  } else if (is_per_miner(measure.scope)) {
    draw_miners(part, measure, layers, frame);
  } else {
    const Case point(*part.shown, part.points.front());
    frame.x = {.name = "Scenario", .categories = {as_text(point.field("scenario.name")).text}};
    frame.curves = {curve_of("", layers, std::array{0.0}, {&point, 1})};
  }
  return frame;
}

Drawing measure_drawing(const Measure& measure) {
  return {Span::across, is_per_miner(measure.scope), [&measure](Selection& part) {
            const Measure words = worded(*part.shown, measure);
            Chart frame{.id = chart_id(measure),
                        .title = std::string(words.title),
                        .caption = std::string(measure.caption),
                        .y = axis_of(words)};
            if (!measure.source.text.empty())
              frame.caption += fmt::format(" The formula is {}.", measure.source.text);
            const std::vector<LayerOf> layers = usual_layers(*part.shown, measure);
            if (measure.estimate != nullptr && layers.back().role == Role::value)
              frame.scope.push_back(layers.back().label);
            return layered_chart(part, std::move(frame), measure, layers);
          }};
}

Drawing error_drawing(const Measure& measure, std::string_view source) {
  return {
      Span::across, is_per_miner(measure.scope), [&measure, source](Selection& part) {
        const std::string name = uncapitalised(measure.title.substr(0, measure.title.find(',')));
        const std::string kind = capitalised(source.substr(source.rfind(' ') + 1));
        return layered_chart(
            part,
            {.id = chart_id(measure) + "-error",
             .title = fmt::format("{}'s error in the {}", kind, name),
             .caption = fmt::format("Above zero, {} overstates the {}. An interval that spans zero "
                                    "is consistent with no error.",
                                    source, name),
             .y = {.name = kind + " ÷ simulated − 1", .unit = "%", .include = {0}}},
            measure,
            // A prediction of zero is 100% too low whatever happens, which is not worth a chart.
            {{Role::simulated, "Error, 95% interval", [&measure](double x, const Case& each) {
                const Measured error = each[measure].formula > 0
                                           ? formula_error(each, measure).estimate()
                                           : std::nullopt;
                // One that is hardly known would flatten the others.
                if (error && error->high - error->low > 10) return Mark{.x = x, .unobserved = true};
                return mark_of(x, error);
              }}});
      }};
}

}  // namespace hashrace::sim
