// The difference of two proportions that were counted in the same batches. Their luck is largely
// shared, so the difference is known far better than either.
#pragma once

#include "core/statistics.hpp"

namespace hashrace::core {

struct PairedSums {
  RatioSums first;
  RatioSums second;
  // Sums of products: the first's numerator y or denominator x, with the second's.
  double yy = 0;
  double yx = 0;
  double xy = 0;
  double xx = 0;

  void add(double first_y, double first_x, double second_y, double second_x);
};

/// The error of first_weight·(the first proportion) − second_weight·(the second). A proportion
/// whose weight is not 0 needs a trial. `cluster` is as for an Estimator.
StandardError contrast(const PairedSums& sums, double first_weight, double second_weight,
                       double cluster);

}  // namespace hashrace::core
