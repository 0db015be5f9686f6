#include "sim/analysis/find/show.hpp"

#include <fmt/format.h>

#include "sim/analysis/find/words.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::find {
namespace {

Field found_in(const Case& point) { return point.field(paths[0]); }

std::string text_in(const Field& found, std::string_view path) {
  return found[path].json().get<std::string>();
}

Unit unit_for(const Field& found, double size) { return {text_in(found, "unit"), size}; }

/// One for all points.
Unit common_unit(const Shown& shown) {
  double most = 0;
  for (const Case& point : Cases::of_points(shown))
    most = std::max(most, found_in(point)["at"].number().value());
  return unit_for(found_in({shown, 0}), most);
}

/// Brackets are for intervals, from a run or an observed count. A theory alone has a band.
Phrase as_value(const Field& found, std::string_view path) {
  const core::Estimate value = found[path].estimate().value();
  const Unit unit = unit_for(found, value.mean);
  const bool is_band = (path == "theory" || found["simulated"].json() != true) &&
                       is_exact(found["target"].estimate().value());
  return {
      Quote::Kind::number,
      is_band ? unit.band_text(value, path == "theory" ? "it" : "the theory") : unit.text(value),
      found[path]};
}

Phrase as_figure(const Field& found, const Field& figure) {
  const std::string unit = text_in(found, "figure_unit");
  return unit == "s" ? as_time(figure, 4) : as_amount(figure, unit.starts_with('%') ? "%" : unit);
}

/// A key of whole numbers seldom meets the target exactly.
bool is_whole(const Field& found) { return found["whole"].json() == true; }

Phrase reaches(const Field& found) {
  return is_whole(found) ? "first reaches or passes" : "reaches";
}

/// Empty if the search did not try the very value that it found.
Phrase figure_reached(const Field& found) {
  for (const Field& each : found["tried"].items()) {
    if (each["value"].number() != found["value"].number()) continue;
    if (found["simulated"].json() == true)
      return phrase("The search measured {} there.", as_figure(found, each["figure"]));
    return phrase("It is {} there.", as_figure(found, each["figure"]["mean"]));
  }
  return {};
}

Phrase target_of(const Case& point) {
  const Field equals = point.field("scenario.find.equals");
  if (equals.json().is_object())
    return phrase("the observed {} of {}", as_number(equals["count"], 1),
                  as_number(equals["of"], 1));
  return as_figure(found_in(point), equals);
}

/// A figure that "reaches" its target is taken to rise with the key, unless this is said.
bool falls(const Field& found) {
  const std::vector<Field> tried = found["tried"].items();
  if (tried.empty()) return false;
  const double target = found["target"].number().value();
  const auto [first, last] =
      std::ranges::minmax(tried, {}, [](const Field& each) { return each["value"].number(); });
  return first["figure"].estimate().value().low > target &&
         last["figure"].estimate().value().high < target;
}

Phrase answer_at(const Case& point) {
  const Field found = found_in(point);
  const Phrase key = as_text(found["key_name"]);
  if (!found["value"]) {
    return phrase("No value was found. {} What follows is with the {} at {}.",
                  as_text(found["reason"]), key, as_value(found, "at"));
  }
  const bool is_simulated = found["simulated"].json() == true;
  Phrase text =
      phrase("{} {} {} {} when the {} is {}.",
             point.shown->was_run() ? "The" : "By the theory, the", as_text(found["figure_name"]),
             found["edge"].json() == true    ? as_words(found["edge"], "ceases to be exactly")
             : found["jumps"].json() == true ? as_words(found["jumps"], "jumps past")
                                             : reaches(found),
             target_of(point), key, as_value(found, "value"));
  if (is_whole(found)) text.then(figure_reached(found));
  if (falls(found)) text.then("It is higher below that value, and lower above it.");
  if (point.field("scenario.find.equals").json().is_object())
    text.then("The interval includes the error of that count.");
  if (is_simulated && found["theory"])
    text.then(phrase("The theory gives {}.", as_value(found, "theory")));
  if (const Field year = found["year"]) {
    text.then(phrase("With that error, the theory puts a year's gain or loss for {} at {}.",
                     as_text(year["miner"]), as_amount(year["gain"], reward_unit)));
  }
  if (point.field("scenario.find.equals").json().is_object())
    text.then(phrase("All other figures take the {} that was found as exact.", key));
  return text;
}

Phrase answer_of_sweep(const Shown& shown) {
  const Cases points = Cases::of_points(shown);
  std::vector<std::pair<double, const Case*>> known;
  const Case* lacking = nullptr;
  for (const Case& point : points) {
    if (const auto value = found_in(point)["value"].number()) {
      known.emplace_back(*value, &point);
    } else if (lacking == nullptr) {
      lacking = &point;
    }
  }
  Phrase text;
  if (!known.empty()) {
    const auto [lowest, highest] = std::ranges::minmax(known);
    const bool descends = comes_before(*highest.second, *lowest.second);
    const Case& start = *(descends ? highest : lowest).second;
    const Case& end = *(descends ? lowest : highest).second;
    const Field first = found_in(start);
    const Field last = found_in(end);
    const auto common = [&](std::string_view path) {
      return Field({std::nullopt, fmt::format("find.{}", path)}, first[path].json());
    };
    const Field equals = shown.common_setting("find.equals");
    text = phrase("{} {} at which the {} {} {} ", shown.was_run() ? "The" : "By the theory, the",
                  as_text(common("key_name")),
                  shown.common_setting("find.where") ? as_text(common("figure_name")) : "figure",
                  reaches(first),
                  equals && shown.common_setting("find.where") ? target_of(start) : "its target");
    const Phrase from = phrase("{}{}", as_value(first, "value"), start.place());
    text = known.size() == 1
               ? phrase("{}is {}.", text, from)
               : phrase("{}{} {}{} {} {}{}.", text, as_words(first["value"], "runs from"), from,
                        descends ? "," : "", as_words(last["value"], descends ? "down to" : "to"),
                        as_value(last, "value"), end.place());
  }
  if (!known.empty()) text.then("All other figures take the values that were found as exact.");
  if (lacking == nullptr) return text;
  return text.then(
      phrase("No value was found{}{}. {}", lacking->place(),
             known.size() + 1 < points.size() ? ", nor at the other points with a dash" : "",
             as_text(found_in(*lacking)["reason"])));
}

Tabulate table_of(const Shown& shown) {
  const Unit unit = common_unit(shown);
  const Cases points = Cases::of_points(shown);
  const auto has = [&](const auto& test) {
    return points.any([&](const Case& point) { return test(found_in(point)); });
  };
  const bool simulated = has([](const Field& found) { return found["simulated"].json() == true; });
  const bool theory = !simulated || has([](const Field& found) { return bool(found["theory"]); });
  Columns columns{.title = fmt::format("{} that meets the target{}",
                                       capitalised(text_in(found_in(points[0]), "key_name")),
                                       unit.name.empty() ? "" : " (" + unit.name + ")")};
  if (simulated) columns.headings = {"found", "95% interval"};
  if (theory) columns.headings.emplace_back("theory");
  columns.cells = [=](const Case& point) {
    const Field found = found_in(point);
    const Reading value(found["value"].estimate(), unit.scale);
    Cells cells = simulated ? Cells{value.mean(), value.interval()} : Cells();
    if (theory) cells.push_back(Reading(found["theory"].estimate(), unit.scale).compact());
    return cells;
  };
  return tabulate(points, std::move(columns));
}

/// A chart takes percentages as fractions.
std::pair<ChartAxis, double> key_axis(const Shown& shown) {
  const Unit unit = common_unit(shown);
  return {{capitalised(text_in(found_in({shown, 0}), "key_name")), unit.name},
          unit.scale / scale_of(unit.name)};
}

Chart value_chart(Selection& part) {
  const Shown& shown = *part.shown;
  if (!found_in({shown, 0})) return {};
  const auto [axis, scale] = key_axis(shown);
  const auto layer = [factor = scale](Role role, std::string label, std::string_view path) {
    return LayerOf{role, std::move(label), [=](double x, const Case& point) {
                     const Measured value = found_in(point)[path].estimate();
                     if (!value) return Mark{x};
                     const auto [mean, low, high] = value->scaled(factor);
                     return role == Role::theory ? mark_of(x, std::optional(Band{mean, low, high}))
                                                 : mark_of(x, Measured({mean, low, high}));
                   }};
  };
  std::vector<LayerOf> layers;
  if (found_in({shown, 0})["simulated"].json() == true)
    layers.push_back(layer(Role::simulated, "Found, 95% interval", "value"));
  layers.push_back(layer(Role::theory, "Theory", "theory"));
  return layered_chart(part,
                       {.id = "find",
                        .title = axis.name + " that meets the target",
                        .caption = "A point without a mark has no such value.",
                        .y = axis},
                       of_point("stale_rate"), layers);
}

/// The target across all of the chart, and on it the value that was found.
void add_target(const Field& found, double scale, std::vector<Layer>& layers) {
  const core::Estimate target = found["target"].estimate().value();
  const auto [first, last] = std::ranges::minmax(layers.front().marks, {}, &Mark::x);
  const Measured value = found["value"].estimate();
  const bool has_reach = value && has_interval(*value) && !is_exact(*value);
  const auto level = [&](double x) {
    return mark_of(x, std::optional(Band{target.mean, target.low, target.high}));
  };
  layers.push_back({Role::guide,
                    is_exact(target) ? "Target" : "Target, with the count's 95% interval",
                    {level(has_reach ? std::min(first.x, value->low * scale) : first.x),
                     level(has_reach ? std::max(last.x, value->high * scale) : last.x)}});
  if (!value) return;
  layers.push_back({Role::landmark,
                    "Found: " + as_value(found, "value").text,
                    {mark_of(value->mean * scale, target.mean)}});
  if (has_reach) {
    layers.push_back(
        {Role::reach,
         "Its interval",
         {mark_of(value->low * scale, target.mean), mark_of(value->high * scale, target.mean)}});
  }
}

Chart tried_chart(Selection& part) {
  const Field found = found_in({*part.shown, part.points.front()});
  if (!found || found["tried"].json().empty()) return {};
  const auto [axis, scale] = key_axis(*part.shown);
  const bool simulated = found["simulated"].json() == true;
  Layer tried{simulated ? Role::simulated : Role::theory,
              simulated ? "Simulated, 95% interval" : "Theory"};
  for (const Field& each : found["tried"].items()) {
    const double x = each["value"].number().value() * scale;
    const Measured figure = each["figure"].estimate();
    tried.marks.push_back(simulated && has_interval(*figure) ? mark_of(x, figure)
                                                             : mark_of(x, figure->mean));
  }
  std::vector layers{tried};
  add_target(found, scale, layers);
  const std::string figure = capitalised(text_in(found, "figure_name"));
  return {.id = "find-tried",
          .title = figure + " at the values that were tried",
          .caption = "The value that was sought lies where the figure meets the target.",
          .x = axis,
          .y = {figure, text_in(found, "figure_unit")},
          .curves = {{"", layers}}};
}

}  // namespace

std::span<const NamedChart> charts() {
  constexpr std::string_view lacking = "this result has found no value; add `find` to its scenario";
  static const std::array all{
      NamedChart{"find", lacking, {Span::across, false, value_chart}},
      NamedChart{"find.tried", lacking, {Span::one_point, false, tried_chart}}};
  return all;
}

Topic show(const Shown& shown) {
  Topic topic{.title = "The value that was sought", .rank = Rank::sought, .own_parts_lead = true};
  if (shown.is_sweep()) {
    topic.answer = {answer_of_sweep(shown)};
    topic.tables = {table_of(shown)};
    topic.drawings = {charts()[0].drawing};
    // At the values found, a gain differs only by noise.
    if (const Field where = shown.common_setting("find.where");
        where && where.json().get<std::string>().ends_with(".gain"))
      topic.covers = "withholding";
  } else {
    topic.answer = {answer_at({shown, 0})};
  }
  topic.drawings.push_back(charts()[1].drawing);
  return topic;
}

}  // namespace hashrace::sim::find
