#include "tools/cli/progress_bar.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <condition_variable>

#include "tools/cli/console.hpp"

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

std::string race_line(const sim::Progress& progress, const sim::Outlook& outlook, double elapsed) {
  // Other ranks' blocks are known only once their replications come in.
  const auto fresh = static_cast<double>(std::max(progress.blocks.load(), outlook.finished.load()));
  const double done = fresh + static_cast<double>(outlook.restored);
  const double total = std::max({1.0, done, static_cast<double>(outlook.expected)});
  return fmt::format("{}  {}", bar(done / total),
                     fresh > 0 ? clock_time(elapsed * (total - done) / fresh) + " remaining" : "");
}

}  // namespace

ProgressBar::ProgressBar(const sim::SetUp& set_up) {
  draw([&set_up](double elapsed) { return set_up_line(set_up, elapsed); });
}

ProgressBar::ProgressBar(const sim::Progress& progress, const sim::Outlook& outlook) {
  draw([&progress, &outlook](double elapsed) { return race_line(progress, outlook, elapsed); });
}

ProgressBar::ProgressBar(std::string_view activity) {
  draw([activity](double elapsed) { return activity_line(activity, elapsed); });
}

void ProgressBar::draw(std::function<std::string(double)> line) {
  if (isatty(STDERR_FILENO) == 0) return;
  drawer_ = std::jthread([line = std::move(line)](const std::stop_token& stop) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point start = Clock::now();
    std::condition_variable_any stopped;
    std::mutex mutex;
    std::unique_lock lock(mutex);
    while (!stopped.wait_for(lock, stop, std::chrono::milliseconds(150),
                             [&] { return stop.stop_requested(); })) {
      const std::chrono::duration<double> elapsed = Clock::now() - start;
      show_status(line(elapsed.count()));
    }
    show_status("");
  });
}

}  // namespace hashrace::tools
