#include <fmt/format.h>

#include <cmath>
#include <set>

#include "sim/analysis/over_time/over_time.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

struct Track {
  const char* field;
  const char* id;
  const char* name;
  const char* unit;
  const char* about;
};

constexpr Track difficulty_track{"difficulty", "course-difficulty", "Difficulty", "× the first",
                                 "The difficulty of the final chain."};
constexpr Track power_track{"hash_power", "course-hash-power", "Hash power", "× the first",
                            "The hash power at work, over that of the steady miners at time 0."};
constexpr Track interval_track{"block_interval", "course-block-interval", "Block interval", "s",
                               "The time between accepted blocks."};

std::vector<Field> steps_at(const Case& point) { return point.field("chain.course.steps").items(); }

/// The least and the greatest of its means.
std::pair<double, double> extent_of(std::span<const Field> steps, const Track& track) {
  std::pair extent{core::never, 0.0};
  for (const Field& step : steps) {
    if (const auto mean = step[track.field].number())
      extent = {std::min(extent.first, *mean), std::max(extent.second, *mean)};
  }
  return extent;
}

Chart track_chart(Selection& part, const Track& track) {
  part.fit(most_curves);
  std::vector<std::vector<Field>> all;
  double end = 0;
  std::pair extent{core::never, 0.0};
  for (const std::size_t point : part.points) {
    const auto& steps = all.emplace_back(steps_at({*part.shown, point}));
    if (!steps.empty()) end = std::max(end, *steps.back()["time"].number());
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
    for (const Field& step : all[i]) {
      const Field level = step[track.field];
      const double x = *step["time"].number() / length;
      curve.layers[0].marks.push_back(mark_of(x, level.estimate()));
      if (all.size() > 1 || !level || !has_interval(*level.estimate())) continue;
      curve.layers[1].marks.push_back({x, level["least"].number()});
      curve.layers[2].marks.push_back({x, level["most"].number()});
    }
    chart.curves.push_back(std::move(curve));
  }
  return chart;
}

/// The steps whose means noise does not swamp. One replication gives no interval, so there the
/// number of blocks in a step must tell.
std::vector<std::size_t> clear_steps(std::span<const Field> steps, const Track& track) {
  constexpr double widest_ratio = 3;    // of an interval's ends
  constexpr double fewest_blocks = 16;  // which give about that ratio
  std::vector<std::size_t> clear = evenly(steps.size(), steps.size());
  std::erase_if(clear, [&](std::size_t index) {
    const Measured mean = steps[index][track.field].estimate();
    if (!mean) return true;
    if (has_interval(*mean) || mean->low > 0) return mean->high > widest_ratio * mean->low;
    return &track == &interval_track &&
           2 * *steps.front()["time"].number() < fewest_blocks * mean->mean;
  });
  return clear;
}

/// The least and the greatest of the means that noise does not swamp; both null if there is none.
struct Extremes {
  Extremes(std::span<const Field> steps, const Track& track) {
    const std::vector<std::size_t> clear = clear_steps(steps, track);
    leaves_out = clear.size() < steps.size();
    if (clear.empty()) return;
    const auto [low, high] = std::ranges::minmax(
        clear, {}, [&](std::size_t index) { return steps[index][track.field].number(); });
    std::tie(lowest, highest, least, most) =
        std::tuple(low, high, steps[low][track.field], steps[high][track.field]);
  }

  Field least;
  Field most;
  std::size_t lowest = 0;  ///< their steps
  std::size_t highest = 0;
  bool leaves_out = false;
};

/// Some steps at even times, and those at which a track strays far beyond all of them.
ShownTable by_time(const std::vector<Field>& steps) {
  constexpr double far = 1.1;
  constexpr std::array tracks{&power_track, &difficulty_track, &interval_track};
  const std::vector<std::size_t> even = evenly(steps.size(), 12);
  std::set<std::size_t> chosen(even.begin(), even.end());
  for (const Track* track : tracks) {
    const Extremes all(steps, *track);
    if (!all.most) continue;
    std::vector<Field> listed;
    for (const std::size_t index : clear_steps(steps, *track)) {
      if (chosen.contains(index)) listed.push_back(steps[index]);
    }
    const auto [least, most] = extent_of(listed, *track);
    if (far * most < all.most.number()) chosen.insert(all.highest);
    if (least > far * *all.least.number()) chosen.insert(all.lowest);
  }
  ShownTable table{"Over time; difficulty and hash power are multiples of the first",
                   {{"time", "hash power", "difficulty", "block interval, s"}}};
  for (const std::size_t index : chosen) {
    Cells& row = table.rows.emplace_back(Cells{as_time(steps[index]["time"]).text});
    for (const Track* track : tracks) {
      const Field level = steps[index][track->field];
      const auto low = level["low"].number();
      const bool wide = low > 0 && std::ranges::count(clear_steps(steps, *track), index) == 0;
      row.push_back(wide ? "over " + brief_figure(*low, 2) : cell_of(level));
    }
  }
  return table;
}

ShownTable extremes_by_point(const Cases& points, const Room& room) {
  bool leaves_out = false;
  const auto cells = [&](const Case& point) {
    Cells row;
    for (const Track* track : {&difficulty_track, &interval_track}) {
      const Extremes extremes(steps_at(point), *track);
      leaves_out |= extremes.leaves_out;
      row = joined(row, {cell_of(extremes.least), cell_of(extremes.most)});
    }
    return row;
  };
  ShownTable table = case_table(points, room,
                                {"The difficulty over time, × the first, and the block interval, s",
                                 {"easiest", "hardest", "fastest", "slowest"},
                                 cells,
                                 [&](const Case& point) { return cells(point)[1]; },
                                 "The highest difficulty, × the first"});
  if (leaves_out)
    table.remark = Phrase(table.remark).then("Steps of time that noise swamps are left out.").text;
  return table;
}

/// The median of the clear steps' block intervals, of which there must be one.
Field usual_interval(std::span<const Field> steps) {
  std::vector<std::size_t> clear = clear_steps(steps, interval_track);
  const auto level = [&](std::size_t index) { return steps[index][interval_track.field]; };
  std::ranges::stable_sort(clear, {}, [&](std::size_t index) { return level(index).number(); });
  return level(clear.at(clear.size() / 2));
}

/// The most extreme of a hundred steps lies up to four standard errors out by chance alone. A
/// step's own interval can be narrow by chance too, so the error of counting its blocks is a floor.
bool stands_out(const Field& level, const Field& usual, double seconds_seen) {
  const core::Estimate own = level.estimate().value();
  const double by_count = 4 * std::sqrt(own.mean / seconds_seen);
  const double by_spread = has_interval(own) ? std::log(own.high / own.low) : 0;
  return std::abs(std::log(own.mean / *usual.number())) > std::max(by_count, by_spread);
}

/// Such as "the mean difficulty runs from 1 to 2.02 [2.00, 2.05] times the first".
Phrase describe_track(const Case& point, const Track& track) {
  const std::vector<Field> steps = steps_at(point);
  const Extremes range(steps, track);
  const bool is_pace = &track == &interval_track;
  const auto amount = [&](const Field& level) {
    return is_pace ? as_time(level) : as_number(level);
  };
  const std::string name = uncapitalised(track.name);
  if (!range.most) return phrase("the mean {} is too noisy to quote", name);
  const char* unit = is_pace ? "" : " times the first";
  const char* caveat = range.leaves_out ? " (leaving out steps of time that noise swamps)" : "";
  const core::Estimate least = *range.least.estimate();
  if (least.mean == range.most.number())
    return phrase("the mean {} is {}{}{}", name, amount(range.most), unit, caveat);
  if (is_pace) {
    const Field usual = usual_interval(steps);
    const double seconds_seen =
        2 * *steps.front()["time"].number() * *point.field("chain.course.replications").number();
    const bool falls = stands_out(range.least, usual, seconds_seen);
    const bool rises = stands_out(range.most, usual, seconds_seen);
    if (!falls || !rises) {
      return phrase("the mean {} is usually {}, {}{}", name, amount(usual),
                    falls   ? phrase("and falls to {}", amount(range.least))
                    : rises ? phrase("and rises to {}", amount(range.most))
                            : "with no swing that stands out from the noise",
                    caveat);
    }
  }
  const bool overlap = has_interval(least) && range.most.estimate()->low < least.high;
  return phrase("the mean {} runs from {} to {}{}{}{}", name, amount(range.least),
                amount(range.most), unit,
                overlap ? as_words(range.most, " (which may be chance)") : "", caveat);
}

/// Of the point at which the time between blocks swings most.
Phrase describe_swings(const Cases& points, const Track& track) {
  const Case widest = std::ranges::max(points, {}, [](const Case& point) {
    const std::vector<Field> steps = steps_at(point);
    const Extremes pace(steps, interval_track);
    return pace.most ? *pace.most.number() / *pace.least.number() : steps.empty() ? -1 : 0;
  });
  if (steps_at(widest).empty()) return {};
  return phrase("Over time{}, {}, and {}.", widest.place(), describe_track(widest, track),
                describe_track(widest, interval_track));
}

}  // namespace

std::span<const NamedChart> over_time_charts() {
  const auto named = [](std::string_view name, const Track& track) {
    return NamedChart{
        name,
        "this result has nothing over time; that needs a run in which hash power moves, or the "
        "difficulty "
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
  const Cases points = Cases::of_points(shown);
  Topic topic{.title = "Over time",
              .answer = {describe_swings(points, retargets ? difficulty_track : power_track)}};
  // A schedule of shares leaves the total as it was.
  const bool total_moves = shown.any([&](std::size_t point) {
    const auto [least, most] = extent_of(steps_at(points[point]), power_track);
    return most > least * (1 + 1e-6);
  });
  if (moves && total_moves)
    topic.rank = retargets && !shown.has_deviants() ? Rank::over_time : Rank::told;
  // What stays the same throughout gets no chart.
  if (retargets) topic.drawings.push_back(over_time_charts()[0].drawing);
  if (moves) topic.drawings.push_back(over_time_charts()[1].drawing);
  topic.drawings.push_back(over_time_charts()[2].drawing);
  topic.tables.emplace_back([points](const Room& room) {
    return points.size() > 1 ? extremes_by_point(points, room) : by_time(steps_at(points.front()));
  });
  return topic;
}

}  // namespace hashrace::sim
