// How far the work has got, on standard error.
#pragma once

#include <condition_variable>
#include <thread>

#include "sim/run/replications.hpp"

namespace hashrace::tools {

/// Draws itself while it lives, if standard error is a terminal.
class ProgressBar {
 public:
  explicit ProgressBar(const sim::SetUp& set_up);
  /// It also tells once, terminal or not, if the races will take long.
  ProgressBar(const sim::Progress& progress, const sim::BlocksDone& blocks_done);
  /// For work that has only a name, which must outlive the bar.
  explicit ProgressBar(std::string_view activity);

 private:
  /// `line` takes the seconds since the bar was made. `watch` is called as often, terminal or not.
  void draw(std::function<std::string(double)> line, std::function<void()> watch = nullptr);

  /// Made here, since a thread that allocates gets a heap of its own, which `ulimit -v` counts.
  std::condition_variable_any stopped_;
  std::jthread drawer_;
};

}  // namespace hashrace::tools
