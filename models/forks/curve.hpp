// What becomes of a miner's blocks as its own hash share α varies, while its rivals keep their
// proportions. Both terms of the series are then short polynomials in α.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "models/forks/rules.hpp"
#include "models/forks/series.hpp"

namespace hashrace::models {

enum class Difficulty { fixed, adapted };

/// Its coefficients depend only on the rivals, whose share is w = 1 − α.
struct StaleCurve {
  using Quadratic = std::array<double, 3>;  ///< the coefficients of 1, α and α²

  double exposure = 0;     ///< the miner's s₁ ÷ w², or s₁ ÷ w under even ties
  Quadratic ratio{};       ///< its ρ
  Quadratic all_first{};   ///< the overall s₁ ÷ w
  Quadratic all_second{};  ///< the overall s₂ ÷ w
  Ties ties = Ties::first_seen;
  std::shared_ptr<const LagCurve> lag;  ///< null if nobody lags

  /// The miner's accepted blocks in a block interval, over α. To find the adapted difficulty, it
  /// takes its rivals together, with one Padé form for their mean series.
  double yield(double w, Difficulty difficulty) const;
  /// The same, with its derivatives by α.
  Jet yield_jet(double w, Difficulty difficulty) const;
};

/// How the series change as the hash shares become u times the present ones, with t = 1 − u more
/// for one miner.
struct Growth {
  StaleSeries own;        ///< at present
  double own_second = 0;  ///< the limit of its s₂ ÷ u² as u falls to 0, if the first seen wins
  double all_first = 0;   ///< the overall s₁'s coefficient of u·t
  double all_second = 0;  ///< the overall s₂'s coefficient of u²·t
  double all_last = 0;    ///< and that of u·t²
};

/// Each miner's. Rounding grows as a share nears 1.
std::vector<StaleCurve> curves_of(std::span<const Growth> growth,
                                  std::span<const double> hash_shares, Ties ties);

/// Gives each miner's curve its lag among the others', at these shares.
void fit_lags(std::span<StaleCurve> curves, const Lags& lags, std::span<const double> hash_shares);

/// Gives the curves the first terms of `series` at these shares. They keep their ρ.
void fit_first_terms(std::span<StaleCurve> curves, std::span<const StaleSeries> series,
                     std::span<const double> hash_shares);

/// The same for the second terms, whose curves keep their shapes.
void fit_second_terms(std::span<StaleCurve> curves, std::span<const StaleSeries> series,
                      std::span<const double> hash_shares);

}  // namespace hashrace::models
