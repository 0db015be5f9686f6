#include "tools/cli/progress_bar.hpp"

#include <unistd.h>

#include <condition_variable>

#include "tools/cli/console.hpp"
#include "tools/output/progress_text.hpp"

namespace hashrace::tools {

ProgressBar::ProgressBar(const sim::SetUp& set_up) {
  draw([&set_up](double elapsed) { return set_up_line(set_up, elapsed); });
}

ProgressBar::ProgressBar(const sim::Progress& progress, const sim::BlocksDone& blocks_done) {
  draw([&progress, &blocks_done](double elapsed) {
    return race_line(progress, blocks_done, elapsed);
  });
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
