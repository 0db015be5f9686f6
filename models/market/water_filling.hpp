// How the provider best splits a given total demand S, in time logarithmic in the number of miners.
//
// Miners are ranked by rising value. The first k are pushed down: they buy x_min at the cap. Any
// other miner, with the share y = x/S, pays min(a·y·(1 − y), p_max·x), which is concave in y. The
// best split therefore gives them all the same marginal revenue, the water level μ, as far as the
// bounds allow.
//
// The value of a split is the Lagrangian, profit + μ·(1 − Σy). At the level where the shares sum to
// 1 it is the profit. At every other level up to p_max·S it is an upper bound on the profit.
#pragma once

#include <cstddef>
#include <vector>

#include "models/market/market.hpp"

namespace hashrace::models {

struct Split {
  double total = 0;        ///< S
  std::size_t pushed = 0;  ///< k
  double level = 0;        ///< μ; negative only when a single miner is not pushed down
};

/// What some miners add to the value of a split, and a bound on it at other totals.
///
/// With S and 1/S taken as separate variables the constraints are linear and the value is concave,
/// so it lies under its tangent plane. That holds for all totals of at least μ/p_max.
struct Tangent {
  double share = 0;       ///< Σy
  double value = 0;       ///< at the split's own total
  double by_total = 0;    ///< the derivative by log S
  double by_inverse = 0;  ///< the derivative by log(1/S)

  void add(const Tangent& other, double times);
  /// The most that the value can be when the total is scaled by a factor in [from, to].
  double highest(double from, double to) const;
  double slope() const { return by_total - by_inverse; }
};

/// Needs at least two miners, one of them with a value, and min_demand < max_demand. Totals must be
/// at least the total demand at the cap. The market must outlive this object.
class WaterFilling {
 public:
  explicit WaterFilling(const Market& market);

  /// The number of miners without a value, who are always pushed down.
  std::size_t fewest_pushed() const { return worthless_; }
  /// The largest total there can be with so many pushed down.
  double capacity(std::size_t pushed) const;

  /// The best split that prices can bring about, with `pushed` lowered as far as that requires.
  Split fill(double total, std::size_t pushed) const;
  /// The level up to `max_level` that gives the tightest bound for all counts in [fewest, most],
  /// with the count that has the highest value at that level.
  Split relax(double total, std::size_t fewest, std::size_t most, double max_level) const;

  Tangent tangent(const Split& split) const;
  /// A bound on the profit for all totals in [low, high] and all counts in [fewest, most], from a
  /// split in those ranges whose level is at most p_max·low.
  double bound(const Split& split, double low, double high, std::size_t fewest,
               std::size_t most) const;

  /// The prices, in file order, that bring about a split made by `fill`.
  std::vector<double> prices(const Split& split) const;

 private:
  /// Ranks at which the runs of like miners end. A run at x_max and at the cap comes last.
  struct Runs {
    std::size_t at_min;  ///< at x_min
    std::size_t free;    ///< at the water level
    std::size_t at_cap;  ///< between the bounds, at the cap
    std::size_t at_max;  ///< at x_max, below the cap
  };

  Runs runs(const Split& split, std::size_t first, std::size_t last) const;
  Tangent unpushed(const Split& split, std::size_t first, std::size_t last) const;
  Tangent fixed_at_cap(const Split& split, double demand) const;
  double share(const Split& split, double value) const;
  double gain_from_pushing(const Split& split, double value, double total) const;

  const Market& market_;
  std::vector<std::size_t> order_;  ///< the file position of each rank
  std::vector<double> values_;      ///< by rank
  // Both sums start from their small end, so that a difference of two entries keeps its precision.
  std::vector<double> values_below_;   ///< Σ a over lower ranks
  std::vector<double> inverses_from_;  ///< Σ 1/a over this and higher ranks
  std::size_t worthless_ = 0;
};

}  // namespace hashrace::models
