// What must hold of any study that runs.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// Counts add up, and intervals hold their means.
void check_result(const Study& study, const StudyResult& result);

/// Every form of it can be written, has no broken number, and is the same from the stored JSON.
void check_outputs(const Study& study, const StudyResult& result);

/// Tallies and traces are the same with the fast paths off, and survive a resume file.
void check_fast_paths(const Study& study, const Presolved& last);

}  // namespace hashrace::sim
