#include <fmt/format.h>

#include <cmath>

#include "sim/analysis/over_time/over_time.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim {
namespace {

struct Track {
  Level TimeStep::* level;
  const char* id;
  const char* name;
  const char* unit;
  const char* about;
};

constexpr Track difficulty_track{&TimeStep::difficulty, "course-difficulty", "Difficulty",
                                 "× the first", "The difficulty of the final chain."};
constexpr Track power_track{&TimeStep::power, "course-hash-power", "Hash power", "× the first",
                            "The hash power at work, over that of the steady miners at time 0."};
constexpr Track interval_track{&TimeStep::block_interval, "course-block-interval", "Block interval",
                               "s", "The time between accepted blocks."};

/// The least and the greatest of its means.
std::pair<double, double> extent_of(std::span<const TimeStep> steps, const Track& track) {
  std::pair extent{core::never, 0.0};
  for (const TimeStep& step : steps) {
    const auto& mean = (step.*track.level).mean;
    if (mean) extent = {std::min(extent.first, mean->mean), std::max(extent.second, mean->mean)};
  }
  return extent;
}

Chart track_chart(Selection& part, const Track& track) {
  part.fit(most_curves);
  std::vector<std::vector<TimeStep>> all;
  double end = 0;
  std::pair extent{core::never, 0.0};
  for (const std::size_t point : part.points) {
    const auto& steps = all.emplace_back(steps_in((*part.shown)[point]));
    if (!steps.empty()) end = std::max(end, steps.back().time);
    const auto [least, most] = extent_of(steps, track);
    extent = {std::min(extent.first, least), std::max(extent.second, most)};
  }
  const auto [unit, length] = time_unit_for(std::min(end, 365 * 86400.0));
  Chart chart{
      .id = track.id,
      .title = fmt::format("{} over time", track.name),
      .caption = fmt::format(
          "{} Each value is a mean over a step of time, which hides quicker swings.", track.about),
      .x = {"Time", std::string(unit)},
      .y = {track.name, track.unit, extent.first > 0 && extent.second > 20 * extent.first}};
  for (std::size_t i = 0; i < all.size(); ++i) {
    Curve curve{part.label(part.points[i]),
                {{Role::path, "Mean, with its 95% band"},
                 {Role::guide, "Lowest and highest replication"},
                 {Role::guide, "Lowest and highest replication"}}};
    for (const TimeStep& step : all[i]) {
      const Level& level = step.*track.level;
      const double x = step.time / length;
      curve.layers[0].marks.push_back(mark_of(x, level.mean));
      if (all.size() > 1 || !level.mean || !has_interval(*level.mean)) continue;
      curve.layers[1].marks.push_back({x, level.least});
      curve.layers[2].marks.push_back(
          {x, std::isfinite(level.most) ? std::optional(level.most) : std::nullopt});
    }
    chart.curves.push_back(std::move(curve));
  }
  return chart;
}

ShownTable by_time(const Shown& shown) {
  const std::vector<TimeStep> steps = steps_in(shown[0]);
  ShownTable table{"Over time; difficulty and hash power are multiples of the first",
                   {{"time", "hash power", "difficulty", "block interval, s"}}};
  for (const std::size_t index : evenly(steps.size(), 12)) {
    const TimeStep& step = steps[index];
    table.rows.push_back({time_text(step.time), Reading(step.power.mean, 1).compact(),
                          Reading(step.difficulty.mean, 1).compact(),
                          Reading(step.block_interval.mean, 1).compact()});
  }
  return table;
}

ShownTable extremes_by_point(const Shown& shown, const Room& room) {
  const auto cells = [&](std::size_t point) {
    const std::vector<TimeStep> steps = steps_in(shown[point]);
    Cells row;
    for (const Track* track : {&difficulty_track, &interval_track}) {
      for (const double sign : {1, -1}) {
        const auto size = [&](const TimeStep& step) {
          const auto& mean = (step.*track->level).mean;
          return mean ? sign * mean->mean : core::never;
        };
        row.push_back(
            steps.empty()
                ? "-"
                : Reading((std::ranges::min(steps, {}, size).*track->level).mean, 1).compact());
      }
    }
    return row;
  };
  return sweep_table(
      shown, room, "The difficulty over time, × the first, and the block interval, s",
      {"easiest", "hardest", "fastest", "slowest"}, cells,
      [&](std::size_t point) { return cells(point)[1]; }, "The highest difficulty, × the first");
}

/// Of a sweep, the points at which the time between blocks swings most and least.
std::string describe_swings(const Shown& shown, const Track& track) {
  std::vector<std::pair<double, std::size_t>> swings;
  for (std::size_t point = 0; point < shown.size(); ++point) {
    const auto [fastest, slowest] = extent_of(steps_in(shown[point]), interval_track);
    if (slowest > 0) swings.emplace_back(slowest / fastest, point);
  }
  if (swings.empty()) return "";
  const auto pace = [&](std::size_t point) {
    const auto [fastest, slowest] = extent_of(steps_in(shown[point]), interval_track);
    return fmt::format("from {} to {}", time_text(fastest), time_text(slowest));
  };
  const auto [least, most] = std::ranges::minmax(swings);
  const auto [low, high] = extent_of(steps_in(shown[most.second]), track);
  std::string text = fmt::format(
      "Over time, the mean {} runs from {} to {} times the first, and a block takes {}",
      uncapitalised(track.name), brief_figure(low), brief_figure(high), pace(most.second));
  const Selection all(shown);
  if (shown.is_sweep()) text += " under " + all.label(most.second);
  if (swings.size() == 1) return text + ".";
  return text + fmt::format(", the least steady. Under {}, the steadiest, a block takes {}.",
                            all.label(least.second), pace(least.second));
}

}  // namespace

std::span<const NamedChart> over_time_charts() {
  const auto named = [](std::string_view name, const Track& track) {
    return NamedChart{
        name,
        "this result has no course; that needs a run in which hash power moves, or the difficulty "
        "changes at every block",
        {Span::per_point, false, [&track](Selection& part) { return track_chart(part, track); }}};
  };
  static const std::array charts{named("course.difficulty", difficulty_track),
                                 named("course.hash_power", power_track),
                                 named("course.block_interval", interval_track)};
  return charts;
}

Topic show_over_time(const Shown& shown) {
  const bool moves = shown.any([&](std::size_t point) { return shown.outlines[point].moves(); });
  const bool retargets = shown.any(
      [&](std::size_t point) { return !shown.setting(point, "chain.retarget").is_null(); });
  Topic topic{.title = "Over time",
              .answer = {describe_swings(shown, retargets ? difficulty_track : power_track)}};
  if (moves) topic.rank = retargets && !shown.has_deviants() ? Rank::over_time : Rank::told;
  // What stays the same throughout gets no chart.
  if (retargets) topic.drawings.push_back(over_time_charts()[0].drawing);
  if (moves) topic.drawings.push_back(over_time_charts()[1].drawing);
  topic.drawings.push_back(over_time_charts()[2].drawing);
  topic.tables.emplace_back([&shown](const Room& room) {
    return shown.is_sweep() ? extremes_by_point(shown, room) : by_time(shown);
  });
  return topic;
}

}  // namespace hashrace::sim
