#include "tools/cli/progress_bar.hpp"

#include <pthread.h>
#include <unistd.h>

#include <system_error>

#include "tools/cli/console.hpp"
#include "tools/output/progress_text.hpp"

namespace hashrace::tools {
namespace {

/// Threads that start while it lives take less of what `ulimit -v` leaves for the work.
class SmallStacks {
#ifdef __GLIBC__
 public:
  SmallStacks() {
    pthread_getattr_default_np(&usual_);
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, std::size_t{1} << 20U);
    pthread_setattr_default_np(&small);
    pthread_attr_destroy(&small);
  }
  SmallStacks(const SmallStacks&) = delete;
  SmallStacks& operator=(const SmallStacks&) = delete;

  ~SmallStacks() {
    pthread_setattr_default_np(&usual_);
    pthread_attr_destroy(&usual_);
  }

 private:
  pthread_attr_t usual_{};
#endif
};

}  // namespace

ProgressBar::ProgressBar(const sim::SetUp& set_up) {
  draw([&set_up](double elapsed) { return set_up_line(set_up, elapsed); });
}

ProgressBar::ProgressBar(const sim::Progress& progress, const sim::BlocksDone& blocks_done) {
  draw([&progress, &blocks_done](double /*elapsed*/) { return race_line(progress, blocks_done); },
       [&progress, &blocks_done, told = false]() mutable {
         if (told) return;
         const std::string forecast = forecast_line(blocks_done.pace.work_done(progress.blocks));
         told = !forecast.empty();
         if (told) tell("note", forecast);
       });
}

ProgressBar::ProgressBar(std::string_view activity) {
  draw([activity](double elapsed) { return activity_line(activity, elapsed); });
}

void ProgressBar::draw(std::function<std::string(double)> line, std::function<void()> watch) try {
  const bool seen = isatty(STDERR_FILENO) != 0;
  if (!seen && !watch) return;
  [[maybe_unused]] const SmallStacks small_stacks;
  drawer_ = std::jthread(
      [this, seen, line = std::move(line), watch = std::move(watch)](const std::stop_token& stop) {
        using Clock = std::chrono::steady_clock;
        const Clock::time_point start = Clock::now();
        std::mutex mutex;
        std::unique_lock lock(mutex);
        while (!stopped_.wait_for(lock, stop, std::chrono::milliseconds(150),
                                  [&] { return stop.stop_requested(); })) {
          const std::chrono::duration<double> elapsed = Clock::now() - start;
          if (watch) watch();
          if (seen) show_status(line(elapsed.count()));
        }
        show_status("");
      });
} catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): the work needs no bar
}

}  // namespace hashrace::tools
