#include "core/contrast.hpp"

#include <algorithm>
#include <cmath>

namespace hashrace::core {

void PairedSums::add(double first_y, double first_x, double second_y, double second_x) {
  first.add(first_y, first_x);
  second.add(second_y, second_x);
  yy += first_y * second_y;
  yx += first_y * second_x;
  xy += first_x * second_y;
  xx += first_x * second_x;
}

StandardError contrast(const PairedSums& sums, double first_weight, double second_weight,
                       double cluster) {
  struct Side {
    Side(const RatioSums& s, double weight)
        : ratio(weight == 0 ? 0 : s.y / s.x),
          step(weight == 0 ? 0 : weight / s.x),
          squares(step * step * (s.yy - 2 * ratio * s.xy + ratio * ratio * s.xx)),
          binomial(std::abs(step * step * s.y * (1 - ratio))) {}
    double ratio;
    double step;  ///< what one event is worth
    double squares;
    double binomial;
  };
  const Side a(sums.first, first_weight);
  const Side b(sums.second, second_weight);
  const double products =
      a.step * b.step *
      (sums.yy - b.ratio * sums.yx - a.ratio * sums.xy + a.ratio * b.ratio * sums.xx);
  const auto batches = static_cast<double>(sums.first.batches);
  const double variance =
      batches < 2 ? cluster * (a.binomial + b.binomial)
                  : std::max(0.0, a.squares + b.squares - 2 * products) * batches / (batches - 1);
  // Where the two seldom differ, the batches show too little spread. Four more events that tell
  // them apart give about the exact bound for a count of none, and soon cease to matter.
  const double unseen = 4 * cluster * std::max(a.step * a.step, b.step * b.step);
  return {std::sqrt(variance + unseen), sums.first.batches};
}

}  // namespace hashrace::core
