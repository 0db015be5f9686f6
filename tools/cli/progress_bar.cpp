#include "tools/cli/progress_bar.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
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

std::string bar_line(const sim::Progress& progress, const sim::Outlook& outlook, double elapsed) {
  constexpr std::size_t cells = 30;
  // Other ranks' blocks are known only once their replications come in.
  const auto fresh = static_cast<double>(std::max(progress.blocks.load(), outlook.finished.load()));
  const double done = fresh + static_cast<double>(outlook.restored);
  const double total = std::max({1.0, done, static_cast<double>(outlook.expected)});
  const std::string filled(static_cast<std::size_t>(cells * done / total), '#');
  return fmt::format("[{:-<{}}] {:3.0f}%  {}", filled, cells, 100 * done / total,
                     fresh > 0 ? clock_time(elapsed * (total - done) / fresh) + " remaining" : "");
}

}  // namespace

ProgressBar::ProgressBar(const sim::Progress& progress, const sim::Outlook& outlook) {
  if (isatty(STDERR_FILENO) == 0) return;
  drawer_ = std::jthread([&progress, &outlook](const std::stop_token& stop) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point start = Clock::now();
    std::condition_variable_any stopped;
    std::mutex mutex;
    std::unique_lock lock(mutex);
    while (!stopped.wait_for(lock, stop, std::chrono::milliseconds(150),
                             [&] { return stop.stop_requested(); })) {
      const std::chrono::duration<double> elapsed = Clock::now() - start;
      show_status(bar_line(progress, outlook, elapsed.count()));
    }
    show_status("");
  });
}

}  // namespace hashrace::tools
