// Markets and checks that the market's tests share.
#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_real_distribution.hpp>
#include <cmath>
#include <vector>

#include "models/market/market.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {

/// The paper's defaults: R = 10⁴, r = 20, z = 5 ms, 600 s, c = 10⁻³, p_max = 100.
inline Market paper_market(const std::vector<double>& transactions, double min_demand = 0.01,
                           double max_demand = 100) {
  Market market{{}, 100, min_demand, max_demand, 0.6};
  for (const double t : transactions) {
    market.values.push_back((1e4 + 20 * t) * std::exp(-0.005 * t / 600));
  }
  return market;
}

class MarketDraws {
 public:
  explicit MarketDraws(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return boost::random::uniform_real_distribution<double>(low, high)(engine_);
  }
  double log_between(double low, double high) {
    return std::exp(between(std::log(low), std::log(high)));
  }
  /// The paper's block sizes: normal, with mean 200 and variance 5.
  std::vector<double> transactions(std::size_t miners) {
    std::vector<double> drawn(miners);
    for (double& t : drawn) t = boost::random::normal_distribution<>(200, std::sqrt(5))(engine_);
    return drawn;
  }
  /// Bounds near the mean demand, so that they often bind.
  Market tight_market(std::size_t miners) {
    std::vector<double> sizes(miners);
    for (double& t : sizes) t = between(0, 1500);
    const double mean_demand = 200 / static_cast<double>(miners);
    const double min_demand = mean_demand * between(0, 0.5);
    Market market = paper_market(sizes, min_demand, min_demand + mean_demand * log_between(0.3, 6));
    market.unit_cost = log_between(0.1, 40);
    return market;
  }

 private:
  boost::random::mt19937 engine_;
};

inline Approx near(double expected, double relative = 1e-12) {
  return Approx(expected).epsilon(relative).scale(0);
}

inline void check_all_near(const std::vector<double>& actual, const std::vector<double>& expected,
                           double margin) {
  REQUIRE(actual.size() == expected.size());
  for (std::size_t i = 0; i < actual.size(); ++i) {
    CAPTURE(i);
    CHECK(actual[i] == Approx(expected[i]).epsilon(0).margin(margin));
  }
}

}  // namespace hashrace::models
