#include <fmt/format.h>

#include <cmath>
#include <set>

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

/// Whether noise swamps a step's mean, or there is none. One replication gives no interval, so
/// there the number of blocks in the step must tell.
bool is_swamped(std::span<const TimeStep> steps, const TimeStep& step, const Track& track) {
  constexpr double widest_ratio = 3;    // of an interval's ends
  constexpr double fewest_blocks = 16;  // which give about that ratio
  const Measured& mean = (step.*track.level).mean;
  if (!mean) return true;
  if (has_interval(*mean) || mean->low > 0) return mean->high > widest_ratio * mean->low;
  return &track == &interval_track && 2 * steps.front().time < fewest_blocks * mean->mean;
}

/// The least and the greatest of the means that noise does not swamp; both absent if there is none.
struct Extremes {
  Extremes(std::span<const TimeStep> steps, const Track& track) {
    for (const TimeStep& step : steps) {
      if (is_swamped(steps, step, track)) {
        ++left_out;
        continue;
      }
      const core::Estimate mean = (step.*track.level).mean.value_or(core::Estimate{});
      if (!least || mean.mean < least->mean) least = mean;
      if (!most || mean.mean > most->mean) most = mean;
    }
  }

  Measured least;
  Measured most;
  std::size_t left_out = 0;
};

/// Some at even times, and those at which a track strays far beyond all of them.
std::set<std::size_t> telling_steps(std::span<const TimeStep> steps) {
  constexpr double far = 1.1;
  const std::vector<std::size_t> even = evenly(steps.size(), 12);
  std::set<std::size_t> chosen(even.begin(), even.end());
  for (const Track* track : {&power_track, &difficulty_track, &interval_track}) {
    const auto mean = [&](std::size_t index) { return (steps[index].*track->level).mean->mean; };
    std::vector<std::size_t> clear = evenly(steps.size(), steps.size());
    std::erase_if(clear,
                  [&](std::size_t index) { return is_swamped(steps, steps[index], *track); });
    if (clear.empty()) continue;
    const auto [least, most] = std::ranges::minmax(clear, {}, mean);
    std::erase_if(clear, [&](std::size_t index) { return !chosen.contains(index); });
    if (std::ranges::all_of(clear,
                            [&, top = most](auto each) { return far * mean(each) < mean(top); }))
      chosen.insert(most);
    if (std::ranges::all_of(
            clear, [&, bottom = least](auto each) { return mean(each) > far * mean(bottom); }))
      chosen.insert(least);
  }
  return chosen;
}

ShownTable by_time(const Shown& shown) {
  const std::vector<TimeStep> steps = steps_in(shown[0]);
  ShownTable table{"Over time; difficulty and hash power are multiples of the first",
                   {{"time", "hash power", "difficulty", "block interval, s"}}};
  for (const std::size_t index : telling_steps(steps)) {
    const TimeStep& step = steps[index];
    Cells& row = table.rows.emplace_back(Cells{time_text(step.time)});
    for (const Track* track : {&power_track, &difficulty_track, &interval_track}) {
      const Measured& mean = (step.*track->level).mean;
      // So wide an interval is too lopsided for ±.
      const bool wide = mean && mean->low > 0 && is_swamped(steps, step, *track);
      row.push_back(wide ? "over " + brief_figure(mean->low, 2) : Reading(mean, 1).compact());
    }
  }
  return table;
}

ShownTable extremes_by_point(const Shown& shown, const Room& room) {
  bool leaves_out = false;
  const auto cells = [&](std::size_t point) {
    const std::vector<TimeStep> steps = steps_in(shown[point]);
    Cells row;
    for (const Track* track : {&difficulty_track, &interval_track}) {
      const Extremes extremes(steps, *track);
      leaves_out |= extremes.left_out > 0;
      row.insert(row.end(),
                 {Reading(extremes.least, 1).compact(), Reading(extremes.most, 1).compact()});
    }
    return row;
  };
  ShownTable table = sweep_table(
      shown, room, "The difficulty over time, × the first, and the block interval, s",
      {"easiest", "hardest", "fastest", "slowest"}, cells,
      [&](std::size_t point) { return cells(point)[1]; }, "The highest difficulty, × the first");
  if (leaves_out) {
    table.remark += table.remark.empty() ? "" : " ";
    table.remark += "Steps of time that noise swamps are left out.";
  }
  return table;
}

std::string figure_text(const core::Estimate& mean, const Track& track) {
  if (&track != &interval_track) return Reading(mean, 1).in_words("");
  const auto [unit, length] = time_unit_for(mean.mean);
  return Reading(mean, 1 / length).in_words(fmt::format(" {}", unit));
}

/// Such as "the mean difficulty runs from 1 to 2.02 [2.00, 2.05] times the first".
std::string describe_track(const PointResult& point, const Track& track) {
  const std::vector<TimeStep> steps = steps_in(point);
  const auto [least, most, left_out] = Extremes(steps, track);
  const bool is_pace = &track == &interval_track;
  const std::string subject = "the mean " + uncapitalised(track.name);
  if (!least || !most) return subject + " is too noisy to quote";
  const bool varies = least->mean < most->mean;
  std::string text = is_pace ? "a block takes " : subject + (varies ? " runs " : " is ");
  if (varies) text += fmt::format("from {} to ", figure_text(*least, track));
  text += figure_text(*most, track) + (is_pace ? "" : " times the first");
  if (varies && has_interval(*least) && most->low < least->high) text += " (which may be chance)";
  if (left_out > 0) {
    text += fmt::format(" (leaving out {} of {} of time {})", whole(left_out),
                        counted(steps.size(), "step"),
                        is_pace ? "with too few blocks to tell" : "that noise swamps");
  }
  return text;
}

/// Of a sweep, the points at which the time between blocks swings most and least.
std::string describe_swings(const Shown& shown, const Track& track) {
  std::vector<std::pair<double, std::size_t>> swings;
  std::optional<std::size_t> first;
  for (std::size_t point = 0; point < shown.size(); ++point) {
    const std::vector<TimeStep> steps = steps_in(shown[point]);
    if (!first && !steps.empty()) first = point;
    const Extremes pace(steps, interval_track);
    if (pace.least && pace.most) swings.emplace_back(pace.most->mean / pace.least->mean, point);
  }
  if (!first) return "";
  if (swings.empty()) swings.emplace_back(1, *first);
  const auto [least, most] = std::ranges::minmax(swings);
  const Selection all(shown);
  const bool alike = swings.size() > 1 && least.first == most.first;
  const std::string text =
      fmt::format("Over time, {}, and {}{}", describe_track(shown[most.second], track),
                  describe_track(shown[most.second], interval_track),
                  shown.is_sweep() && !alike ? " under " + all.label(most.second) : "");
  if (swings.size() == 1 || alike) return text + ".";
  return fmt::format("{}, the least steady. Under {}, the steadiest, {}.", text,
                     all.label(least.second), describe_track(shown[least.second], interval_track));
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
  // A schedule of shares leaves the total as it was.
  const bool total_moves = shown.any([&](std::size_t point) {
    const auto [least, most] = extent_of(steps_in(shown[point]), power_track);
    return most > least * (1 + 1e-6);
  });
  if (moves && total_moves)
    topic.rank = retargets && !shown.has_deviants() ? Rank::over_time : Rank::told;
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
