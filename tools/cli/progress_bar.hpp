// How far the work has got, on a terminal.
#pragma once

#include <thread>

#include "sim/run/replications.hpp"

namespace hashrace::tools {

/// Draws itself while it lives, if standard error is a terminal.
class ProgressBar {
 public:
  ProgressBar(const sim::Progress& progress, const sim::Outlook& outlook);

 private:
  std::jthread drawer_;
};

}  // namespace hashrace::tools
