#include "tools/output/progress_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "sim/show/number_format.hpp"

namespace hashrace::tools {
namespace {

std::string clock_time(double seconds) {
  const auto whole_seconds = static_cast<std::uint64_t>(std::min(seconds, 1e15));
  if (whole_seconds < 60) return fmt::format("{} s", whole_seconds + 1);
  if (whole_seconds < 3600)
    return fmt::format("{} min {} s", whole_seconds / 60, whole_seconds % 60);
  return fmt::format("{} h {} min", whole_seconds / 3600, whole_seconds / 60 % 60);
}

std::string bar(double fraction) {
  constexpr std::size_t cells = 30;
  const std::string filled(static_cast<std::size_t>(cells * fraction), '#');
  return fmt::format("[{:-<{}}] {:3.0f}%", filled, cells, 100 * fraction);
}

std::string length_text(const sim::WorkDone& work_done) {
  constexpr double time_to_judge = 5;
  constexpr double minute = 60;
  if (work_done.elapsed < time_to_judge) return "";
  if (work_done.fraction == 0)
    return work_done.elapsed > minute ? "this run has made no measurable progress in a minute" : "";
  const double seconds = work_done.elapsed / work_done.fraction;
  if (seconds <= minute) return "";
  return fmt::format("this run will take {} {}{}", work_done.is_least ? "at least" : "about",
                     sim::time_text(seconds, 2),
                     work_done.is_uneven ? ", going by its points so far" : "");
}

}  // namespace

std::string activity_line(std::string_view activity, double elapsed) {
  return fmt::format("{}, {}", activity, clock_time(elapsed));
}

std::string set_up_line(const sim::SetUp& set_up, double elapsed) {
  // In the order of Stage.
  constexpr std::array stages{"reading", "laying out the race", "measuring delays", "solving",
                              "measuring propagation"};
  const std::size_t points = set_up.points;
  if (points > 1) {
    return fmt::format("{}  {}",
                       bar(static_cast<double>(set_up.points_done) / static_cast<double>(points)),
                       activity_line("setting up the points", elapsed));
  }
  const std::string line =
      activity_line(stages.at(static_cast<std::size_t>(set_up.stage.load())), elapsed);
  const double fraction = set_up.fraction;
  return fraction > 0 ? fmt::format("{}  {}", bar(fraction), line) : line;
}

std::string race_line(const sim::Progress& progress, const sim::BlocksDone& blocks_done) {
  // Other ranks' blocks are known only once their replications come in.
  const auto fresh =
      static_cast<double>(std::max(progress.blocks.load(), blocks_done.finished.load()));
  const double done = fresh + static_cast<double>(blocks_done.restored);
  const double total = std::max({1.0, done, static_cast<double>(blocks_done.expected)});
  const sim::WorkDone work_done = blocks_done.pace.work_done(progress.blocks);
  if (blocks_done.searching)
    return fmt::format("{}  {}", bar(done / total), activity_line("searching", work_done.elapsed));
  if (work_done.fraction == 0) return bar(done / total);
  return fmt::format("{}  {} remaining", bar(done / total),
                     clock_time(work_done.elapsed / work_done.fraction - work_done.elapsed));
}

std::string forecast_line(const sim::WorkDone& work_done) {
  const std::string length = length_text(work_done);
  return length.empty() ? ""
                        : fmt::format("{}. That is probably because {}.", length, work_done.cause);
}

}  // namespace hashrace::tools
