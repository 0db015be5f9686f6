// A user's formula for one miner.
#pragma once

#include <functional>
#include <string_view>
#include <utility>

namespace hashrace::sim::hypothesis {

/// Named as in an expression.
struct Variables {
  double alpha = 0;
  double tau = 0;
  double t = 0;
  double gamma = 0;
  double lambda = 0;
  double n = 0;
  double sum_alpha2 = 0;
  double mean_tau = 0;
  double lag = 0;
};

using NamedVariable = std::pair<std::string_view, double Variables::*>;
inline constexpr NamedVariable variable_names[]{{"alpha", &Variables::alpha},
                                                {"tau", &Variables::tau},
                                                {"t", &Variables::t},
                                                {"lambda", &Variables::lambda},
                                                {"n", &Variables::n},
                                                {"sum_alpha2", &Variables::sum_alpha2},
                                                {"mean_tau", &Variables::mean_tau},
                                                {"gamma", &Variables::gamma},
                                                {"lag", &Variables::lag}};

class Expression {
 public:
  using Term = std::function<double(const Variables&)>;

  /// Throws BadValue.
  explicit Expression(std::string_view text);

  double at(const Variables& variables) const { return term_(variables); }

 private:
  Term term_;
};

}  // namespace hashrace::sim::hypothesis
