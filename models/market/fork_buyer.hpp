// One miner's choice of demand under real forks. Money is in units of its value.
#pragma once

#include "models/forks/curve.hpp"
#include "models/market/numeric.hpp"

namespace hashrace::models {

/// A miner's revenue, α times its curve's yield, against the rivals' total demand.
struct ForkIncome {
  StaleCurve curve;
  Difficulty difficulty = Difficulty::fixed;

  double revenue(double demand, double rivals) const;
  double marginal_revenue(double demand, double rivals) const;
  /// Its marginal revenue over what that would be if no block were lost, and the derivative of that
  /// by w, the rivals' share.
  Sloped marginal_factor(double w) const;
};

class ForkBuyer {
 public:
  /// `ratio` is its price over its value.
  ForkBuyer(double ratio, double least, double most) : ratio_(ratio), least_(least), most_(most) {}

  void expect(const ForkIncome& income);

  /// What it buys at the least, whatever its rivals do.
  double floor() const { return ratio_ == 0 ? most_ : least_; }
  double most() const { return most_; }
  double clamp(double demand) const { return std::clamp(demand, least_, most_); }
  double utility(double demand, double rivals) const {
    return income_.revenue(demand, rivals) - ratio_ * demand;
  }

  /// The best demand against the rivals' total, and its derivative by that total.
  Sloped best_response(double rivals) const;
  /// The largest demand that is a best response within `total`, and the derivative of its share by
  /// the total's logarithm.
  Sloped demand_within(double total) const;

 private:
  /// Where a margin stops rising with w, and its height there.
  struct Peak {
    double w = 1;
    double height = 0;
  };

  /// The marginal revenue times the total demand, and times the rivals' demand. Both are by w.
  Sloped margin_in_total(double w) const;
  Sloped margin_in_rivals(double w) const;

  double ratio_;
  double least_;
  double most_;
  ForkIncome income_;
  Peak in_total_;
  Peak in_rivals_;
};

}  // namespace hashrace::models
