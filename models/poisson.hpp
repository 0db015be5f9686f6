#pragma once

namespace hashrace::models {

/// The least count that a Poisson variable stays within with at least this chance, which is between
/// 0 and 1.
double poisson_quantile(double mean, double chance);

}  // namespace hashrace::models
