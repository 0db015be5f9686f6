// Solving and running a study. Results never depend on the crew.
#pragma once

#include "sim/estimate/result.hpp"
#include "sim/run/replications.hpp"
#include "sim/run/scheduler.hpp"

namespace hashrace::sim {

class Experiment {
 public:
  /// Lays out and solves every point, and throws InputError if any of them cannot be. The study
  /// must outlive this object.
  Experiment(const Study& study, Crew crew);

  const Plan& plan(std::size_t point) { return plans_.at(point); }

  StudyResult solve();

  /// `options.trace` is for a study of one point.
  StudyResult run(const PlayOptions& options = {}, Journal* journal = nullptr,
                  Outlook* outlook = nullptr);

 private:
  Plans plans_;
  Crew crew_;
};

}  // namespace hashrace::sim
