#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "models/withholding.hpp"

namespace hashrace::models {

/// Play falls into races, each of which ends when both sides agree. A trial share ρ scores a race
/// by the attacker's blocks less ρ times all accepted ones, and the best score is 0 at the optimum.
/// Branches only grow until some are published, so one sweep from long to short carries the scores
/// all the way back. Each sweep also renews ρ.
class OptimalPolicy::Solver {
 public:
  Solver(double q, double gamma, Policy& policy)
      : q_(q),
        p_(1 - q),
        gamma_(gamma),
        share_(q),
        policy_(policy),
        row_(policy.longest() + 1),
        longer_(row_),
        against_one_(row_.size()),
        unopposed_(row_.size()) {}

  Yield solve() {
    Blocks race;
    for (int sweeps = 0, calm = 0; calm < 3 && sweeps < 20'000; ++sweeps) {
      const Blocks before = std::exchange(race, sweep());
      share_ = race.own / race.accepted;
      const double change = std::abs(race.own - before.own) + std::abs(race.found - before.found);
      calm = change < 1e-11 * race.found ? calm + 1 : 0;
    }
    if (race.accepted > (1 - 1e-12) * race.found) return {q_, 1};  // honesty is best
    return {share_, race.accepted / race.found};
  }

 private:
  /// Mean numbers from a state to the end of the race.
  struct Blocks {
    double own = 0;
    double accepted = 0;
    double found = 0;

    Blocks operator+(const Blocks& more) const {
      return {own + more.own, accepted + more.accepted, found + more.found};
    }
    Blocks operator*(double chance) const {
      return {own * chance, accepted * chance, found * chance};
    }
  };
  using ByFlag = std::array<Blocks, 3>;

  static Blocks won(std::size_t blocks) {
    return {static_cast<double>(blocks), static_cast<double>(blocks)};
  }

  /// From mining on, with no match under way.
  Blocks open(std::size_t own) const {
    return Blocks{.found = 1} + row_[own + 1][0] * q_ + longer_[own][1] * p_;
  }

  Blocks matched(std::size_t own, std::size_t rival) const {
    return Blocks{.found = 1} + row_[own + 1][2] * q_ +
           (won(rival) + against_one_[own - rival]) * (gamma_ * p_) +
           longer_[own][1] * ((1 - gamma_) * p_);
  }

  struct Choice {
    Action action;
    Blocks blocks;
  };

  /// The first stands in a tie.
  Choice better(const Choice& first, const Choice& second) const {
    const auto score = [&](const Blocks& blocks) { return blocks.own - share_ * blocks.accepted; };
    return score(second.blocks) > score(first.blocks) + 1e-12 ? second : first;
  }

  void decide(std::size_t own, std::size_t rival) {
    Choice ended{Action::adopt, {.accepted = static_cast<double>(rival)}};
    std::array choices{ended, ended, ended};
    if (std::max(own, rival) < policy_.longest()) {
      if (own > rival)
        ended = better({Action::override, won(rival + 1) + unopposed_[own - rival - 1]}, ended);
      // With nothing of its own it adopts at once, which the engine's shortcut relies on.
      choices.fill(own == 0 ? ended : better(ended, {Action::wait, open(own)}));
      if (own >= rival && rival > 0) {
        const Blocks match = matched(own, rival);
        choices[1] = better(choices[1], {Action::match, match});
        choices[2] = better(ended, {Action::wait, match});
      }
    }
    for (std::size_t flag = 0; flag < choices.size(); ++flag) {
      row_[own][flag] = choices[flag].blocks;
      policy_[{own, rival, static_cast<After>(flag)}] = choices[flag].action;
    }
  }

  /// Returns the blocks of a whole race.
  Blocks sweep() {
    for (std::size_t rival = row_.size(); rival-- > 0;) {
      std::swap(row_, longer_);
      for (std::size_t own = row_.size(); own-- > 0;) decide(own, rival);
    }
    for (std::size_t own = 0; own < row_.size(); ++own) against_one_[own] = longer_[own][1];
    for (std::size_t own = 1; own + 1 < row_.size(); ++own) unopposed_[own] = open(own);
    return open(0);
  }

  double q_;
  double p_;
  double gamma_;
  double share_;
  Policy& policy_;
  // By the attacker's length: against the rival's length in hand, and against one more.
  std::vector<ByFlag> row_;
  std::vector<ByFlag> longer_;
  // From the last sweep: just after a first honest block, and with none.
  std::vector<Blocks> against_one_;
  std::vector<Blocks> unopposed_;
};

OptimalPolicy::OptimalPolicy(double q, double gamma, std::size_t truncation)
    : Policy(truncation), yield_(Solver(q, gamma, *this).solve()) {}

/// A race lasts n rounds with a chance that falls like (4pq)^n.
std::size_t OptimalPolicy::usual_truncation(double q) {
  return static_cast<std::size_t>(std::clamp(-5 / std::log(4 * q * (1 - q)), 40.0, 240.0));
}

}  // namespace hashrace::models
