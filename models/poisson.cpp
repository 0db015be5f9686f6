#include "models/poisson.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace hashrace::models {

/// Cornish and Fisher's expansion gives a guess, which is all but certain for a large mean.
double poisson_quantile(double mean, double chance) {
  if (std::exp(-mean) >= chance) return 0;
  const double z = -std::numbers::sqrt2 * boost::math::erfc_inv(2 * chance);
  double count = std::max(0.0, std::ceil(mean + z * std::sqrt(mean) + (z * z - 1) / 6 - 0.5));
  if (mean > 1e6) return count;
  const auto is_enough = [&](double most) {
    return boost::math::gamma_q(most + 1, mean) >= chance;
  };
  while (!is_enough(count)) ++count;
  while (count > 0 && is_enough(count - 1)) --count;
  return count;
}

}  // namespace hashrace::models
