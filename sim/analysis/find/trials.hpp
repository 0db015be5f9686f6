// The figure at other values of the sought key: by the theory, and by races on fresh draws.
#pragma once

#include <deque>

#include "sim/analysis/find/curve.hpp"
#include "sim/analysis/find/settings.hpp"
#include "sim/analysis/search.hpp"
#include "sim/estimate/precision.hpp"

namespace hashrace::sim::find {

/// What is known at one value without a race.
struct Prediction {
  bool has_figure = false;
  std::optional<Band> theory;
  std::string why_not;  ///< of the one or the other, as a sentence

  void fields(auto& archive) {
    std::vector<double> band;
    if (theory) band = {theory->value, theory->low, theory->high};
    archive(has_figure, band, why_not);
    if (band.size() == 3) theory = {band[0], band[1], band[2]};
  }
};

/// Prepares the point at other values, and does the jobs of a search there. Threads share it.
class Laboratory {
 public:
  /// Throws InputError if an end of the range cannot be raced, or neither has the figure.
  Laboratory(const Plan& first, const Study& study);

  /// The point at one value. It has no plan if it lacks the figure.
  struct Trial {
    Study study;
    std::optional<Plan> plan;
    Watched figure;
    Prediction prediction;
  };

  std::shared_ptr<const Trial> trial_at(double value) const;
  Prediction prediction_at(double value) const;
  std::string do_job(std::string_view packed, const PlayOptions& options) const;
  /// Frees the trials, which are made again if they are needed.
  void tidy() const;

  const Scenario& scenario;
  const Settings& settings;
  const Measure* measure = nullptr;
  std::uint64_t blocks = 0;  ///< in a replication, roughly

 private:
  struct Slot {
    double value = 0;
    std::mutex mutex;
    std::shared_ptr<const Trial> trial;
  };

  /// Throws InputError.
  std::shared_ptr<const Trial> prepare(double value) const;

  const Study& study_;
  std::map<double, Prediction> at_ends_;
  mutable std::mutex mutex_;
  mutable std::deque<std::shared_ptr<Slot>> latest_;
};

/// One search's questions to the laboratory. No two races share a draw, with each other or with the
/// race that is run at the end.
class Trials {
 public:
  Trials(const Laboratory& of, DoSearchJobs jobs) : laboratory(of), jobs_(std::move(jobs)) {}

  struct Order {
    double value = 0;
    std::uint64_t replications = 0;
  };

  std::vector<Prediction> predict(std::span<const double> values);
  Samples race(std::span<const Order> orders);

  const Laboratory& laboratory;
  std::uint64_t replications = 0;  ///< so far
  /// Those that simulation.precision would ask for in the middle one of the last races.
  double replications_wanted = 0;
  std::string why_missing;  ///< the figure was, the last time

 private:
  DoSearchJobs jobs_;
  std::map<double, Prediction> predictions_;
};

}  // namespace hashrace::sim::find
