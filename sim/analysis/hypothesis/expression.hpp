// A user's formula for one miner.
#pragma once

#include <memory>
#include <string_view>

namespace mu {
class Parser;
}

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
};

/// For one thread at a time.
class Expression {
 public:
  /// Throws BadValue.
  explicit Expression(std::string_view text);
  Expression(const Expression&) = delete;
  Expression& operator=(const Expression&) = delete;
  ~Expression();

  double at(const Variables& variables);

 private:
  Variables variables_;
  std::unique_ptr<mu::Parser> parser_;
};

}  // namespace hashrace::sim::hypothesis
