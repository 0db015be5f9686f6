// The chance of a double spend, from weighted attempts.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// Its interval is from 0 to 1 if the weights are too uneven to trust.
core::Estimate success_at(const AttackPlan& plan, const Totals& totals, std::size_t index);

AttackResult predict_attack(const Plan& plan);

/// Adds the estimates, the confirmations that they show to be needed, and notes.
void measure_attack(const Plan& plan, const Totals& totals, PointResult& result);

/// Tests the chance against what theory allows. `points` share the level of the test.
std::optional<Validation> validate_attack(const Plan& plan, const Totals& totals,
                                          std::size_t points);

}  // namespace hashrace::sim
