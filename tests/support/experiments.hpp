#pragma once

#include <fmt/format.h>

#include <cmath>

#include "sim/run/experiment.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/findings.hpp"

/// A scenario's text, loaded and solved.
struct Prepared {
  explicit Prepared(const std::string& yaml,
                    const std::vector<hashrace::sim::Override>& overrides = {},
                    const std::filesystem::path& folder = {})
      : study(load_study(hashrace::sim::source_from_text(yaml, folder), overrides)),
        experiment(study, {.threads = 1}) {}

  const hashrace::sim::Plan& plan() { return experiment.plan(0); }
  const hashrace::sim::Race& race() { return plan().race; }

  hashrace::sim::Study study;
  hashrace::sim::Experiment experiment;
};

inline hashrace::sim::PointResult run_point(const std::string& yaml, int seed = 1) {
  return Prepared(yaml, {{fmt::format("seed={}", seed)}}).experiment.run().points.front();
}

inline hashrace::sim::PointResult solve_point(const std::string& yaml) {
  return Prepared(yaml).experiment.solve().points.front();
}

/// Of a point or a study. Throws if it has none of that kind.
inline hashrace::sim::Validation judged(const auto& result,
                                        const hashrace::sim::VerdictKind& kind) {
  const auto* found = verdict_on(result.verdicts, kind);
  if (found == nullptr)
    throw std::runtime_error("there is no verdict on " + std::string(kind.name));
  return *found;
}

/// Checks an estimate to four standard errors, those of the expected value included, and that the
/// run was long enough for that to mean `within`.
inline void check_estimate(const hashrace::sim::Measured& estimate, double expected, double within,
                           double expected_error = 0) {
  REQUIRE(estimate);
  const double error = (estimate->high - estimate->low) / 2 / hashrace::core::z_95;
  const double tolerance = 4 * std::hypot(error, expected_error);
  CAPTURE(estimate->mean, expected, tolerance);
  CHECK(std::abs(estimate->mean - expected) <= tolerance);
  CHECK(tolerance <= within);
}
