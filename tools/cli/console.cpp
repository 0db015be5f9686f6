#include "tools/cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <csignal>
#include <utility>

#include "tools/output/file.hpp"

namespace hashrace::tools {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

struct Console {
  std::recursive_mutex mutex;
  std::string advice;
  bool bar_drawn = false;

  void write(std::string_view text) {
    const std::lock_guard lock(mutex);
    if (std::exchange(bar_drawn, false))
      std::fwrite(erase_line.data(), 1, erase_line.size(), stderr);
    std::fwrite(text.data(), 1, text.size(), stderr);
  }
};

/// Never destroyed, since the thread that waits for signals outlives main().
Console& console() {
  static auto* const instance = new Console;
  return *instance;
}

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

void tell(std::string_view label, std::string_view message) {
  for (std::size_t start = 0, end = 0; start < message.size(); start = end + 1) {
    end = std::min(message.find('\n', start), message.size());
    console().write(
        fmt::format("{}: {}\n", label, sim::printable(message.substr(start, end - start))));
  }
}

void watch_for_interrupts() {
  std::signal(SIGXFSZ, SIG_IGN);  // so that a file size limit is an ordinary failed write
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread([signals] {
    int received = 0;
    sigwait(&signals, &received);
    abandon_output_files();
    console().mutex.lock();
    tell("interrupted",
         parting_advice().empty() ? "to go on, repeat the command" : parting_advice());
    _exit(static_cast<int>(Status::failure));
  }).detach();
}

void set_parting_advice(std::string advice) {
  const std::lock_guard lock(console().mutex);
  console().advice = std::move(advice);
}

std::string parting_advice() {
  const std::lock_guard lock(console().mutex);
  return console().advice;
}

ProgressBar::ProgressBar(const sim::Progress& progress, const sim::Outlook& outlook) {
  if (isatty(STDERR_FILENO) == 0) return;
  drawer_ = std::jthread([&progress, &outlook](const std::stop_token& stop) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point start = Clock::now();
    std::condition_variable_any stopped;
    std::unique_lock lock(console().mutex);
    while (!stopped.wait_for(lock, stop, std::chrono::milliseconds(150),
                             [&] { return stop.stop_requested(); })) {
      const std::chrono::duration<double> elapsed = Clock::now() - start;
      console().write(bar_line(progress, outlook, elapsed.count()));
      console().bar_drawn = true;
    }
    console().write("");
  });
}

}  // namespace hashrace::tools
