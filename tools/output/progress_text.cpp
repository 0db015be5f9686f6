#include "tools/output/progress_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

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

std::string race_line(const sim::Progress& progress, const sim::BlocksDone& blocks_done,
                      double elapsed) {
  // Other ranks' blocks are known only once their replications come in.
  const auto fresh =
      static_cast<double>(std::max(progress.blocks.load(), blocks_done.finished.load()));
  const double done = fresh + static_cast<double>(blocks_done.restored);
  const double total = std::max({1.0, done, static_cast<double>(blocks_done.expected)});
  return fmt::format("{}  {}", bar(done / total),
                     fresh > 0 ? clock_time(elapsed * (total - done) / fresh) + " remaining" : "");
}

}  // namespace hashrace::tools
