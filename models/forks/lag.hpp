// Miners whose hashers hear of a new tip late. With no other delay, each accepted block starts
// every lag afresh, so all follows from the wait X for the next one. docs/model.md derives it.
// Times are in block intervals.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "models/forks/jet.hpp"

namespace hashrace::models {

/// Hash power with one lag.
struct LagClass {
  double share = 0;
  double lag = 0;

  void fields(auto& archive) { archive(share, lag); }
};

/// Where every miner's hashers stand: the share of them at each further lag, in seconds and in
/// rising order. Empty if none has one.
using Hosting = std::vector<LagClass>;

inline double longest_lag(const Hosting& hosting) {
  return hosting.empty() ? 0 : hosting.back().lag;
}

inline double mean_lag(const Hosting& hosting) {
  double mean = 0;
  for (const auto [share, lag] : hosting) mean += share * lag;
  return mean;
}

/// Each miner's lags. Empty if nobody lags.
class Lags {
 public:
  Lags() = default;
  Lags(std::span<const double> seconds, double block_interval, const Hosting& hosting = {});

  bool empty() const { return levels_.empty(); }
  /// Of the part of its hashers that one host has.
  std::size_t class_of(std::size_t miner, std::size_t host = 0) const {
    return classes_[own_[miner] * hosted_.size() + host];
  }
  /// Over a miner's hashers, of a function of their class.
  double mean(std::size_t miner, const auto& of_class) const {
    double sum = 0;
    for (std::size_t host = 0; host < hosted_.size(); ++host)
      sum += hosted_[host].share * of_class(class_of(miner, host));
    return sum;
  }
  std::size_t class_count() const { return levels_.size(); }
  /// The shortest lag comes first.
  std::vector<LagClass> classes(std::span<const double> hash_shares) const;

 private:
  std::vector<double> levels_;
  Hosting hosted_;
  std::vector<std::uint32_t> own_;      ///< for each miner, which of the different lags it has
  std::vector<std::uint32_t> classes_;  ///< for each of those and each host
};

/// What becomes of a class's blocks.
struct LagEffect {
  double lost = 0;    ///< the part that is lost to lag
  double factor = 1;  ///< the part that is accepted, over what that would be if nobody lagged
  /// The mean share of all hash power that does not lag, while this class does not. Only so much of
  /// a miner's lead over others in forks, or of its handicap, comes into play.
  double overlap = 1;
};

/// For each of the classes, which are in order of lag and whose shares sum to 1. Blocks are found
/// `speed` times in a block interval, and without lag the part `forked` of them would be stale. It
/// is exact if that is 0, or if all lags are equal.
std::vector<LagEffect> lag_effects(std::span<const LagClass> classes, double speed = 1,
                                   double forked = 0);

/// The same for a miner whose share varies, while the other hash power keeps its proportions.
struct LagCurve {
  std::span<const LagClass> classes;
  std::size_t own = 0;  ///< the miner's class
  double present = 0;   ///< its part of that class's share, which is below 1

  /// In the time between finds: E[X], and the part of it in which the miner does not lag.
  struct Wait {
    Jet whole;
    Jet active;
    Jet outlasts;       ///< P(X > L), for the miner's lag
    Jet mean_outlasts;  ///< by hash share
  };
  Wait wait(const Jet& share, const Jet& speed) const;
};

}  // namespace hashrace::models
