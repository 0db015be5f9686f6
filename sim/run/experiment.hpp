// Solving and running a study. Results never depend on the crew.
#pragma once

#include "sim/analysis/catalogue.hpp"
#include "sim/run/replications.hpp"
#include "sim/run/scheduler.hpp"

namespace hashrace::sim {

/// Each member may throw OutOfMemory. A sweep's plans are freed
/// as its results are made.
class Experiment {
 public:
  /// Lays out and solves every point, and throws InputError if any of them cannot be. The study
  /// must outlive this object.
  Experiment(const Study& study, Crew crew, SetUp* set_up = nullptr);

  const Plan& plan(std::size_t point) { return plans_.at(point); }

  StudyResult solve();

  /// `options.trace` is for a study of one point.
  StudyResult run(const PlayOptions& options = {}, Journal* journal = nullptr,
                  BlocksDone* blocks_done = nullptr);

 private:
  /// `measure` adds to what is predicted for a point.
  StudyResult summarise(const std::function<void(std::size_t, PointResult&)>& measure);

  Plans plans_;
  Crew crew_;
};

}  // namespace hashrace::sim
