// A stubborn miner's moves depend on its lead alone. The blocks that both branches have at one
// height are a pair, of which one will be accepted, so a state need only carry their mean number.
#include <algorithm>
#include <cmath>

#include "models/withholding.hpp"

namespace hashrace::models {
namespace {

/// Follows one race block by block, from agreement until the next.
class StubbornRace {
 public:
  StubbornRace(double q, double gamma, const Stubbornness& switches)
      : q_(q), p_(1 - q), gamma_(gamma), switches_(switches) {
    // A lead of n has the chance (q/p)^n.
    const auto longest = static_cast<std::size_t>(3 + 32 / std::log(p_ / q_));
    now_ = {Masses(longest), Masses(longest), Masses(switches.trail + 1)};
    now_.unopposed[0].chance = 1;
  }

  Yield run() {
    for (double open = 1; open > 1e-13; std::swap(now_, next_)) {
      next_ = {Masses(now_.unopposed.size()), Masses(now_.matching.size()),
               Masses(now_.behind.size())};
      open = 0;
      for (std::size_t lead = 0; lead + 1 < now_.matching.size(); ++lead) {
        open += from_unopposed(lead) + from_matching(lead);
      }
      for (std::size_t lag = 0; lag < now_.behind.size(); ++lag) open += from_behind(lag);
      found_ += open;
    }
    return {own_ / (own_ + others_), (own_ + others_) / found_};
  }

 private:
  struct Mass {
    double chance = 0;
    double pairs = 0;  ///< their mean number, times that chance

    Mass times(double factor) const { return {chance * factor, pairs * factor}; }
    Mass with_pair() const { return {chance, pairs + chance}; }
    double blocks(std::size_t unpaired) const {
      return pairs + static_cast<double>(unpaired) * chance;
    }
    void operator+=(const Mass& more) { chance += more.chance, pairs += more.pairs; }
  };
  using Masses = std::vector<Mass>;

  struct States {
    Masses unopposed;  ///< these two by lead
    Masses matching;
    Masses behind;  ///< by how far; 0 is a tie that it reached from behind
  };

  /// An honest block comes while the attacker is `lead` ahead, and `mass` has its pairs.
  void answer(std::size_t lead, const Mass& mass) {
    if (lead == 2 && !switches_.lead) {
      own_ += mass.blocks(2);
    } else {
      next_.matching[lead - 1] += mass.with_pair();
    }
  }

  /// The same where the attacker has no branch of its own left, or none that is opposed.
  void answer_afresh(std::size_t lead, double chance) {
    if (lead == 0) {
      others_ += chance;
    } else {
      answer(lead, {chance});
    }
  }

  void fall_behind(std::size_t lag, const Mass& mass) {
    if (lag <= switches_.trail) {
      next_.behind[lag] += mass;
    } else {
      others_ += mass.blocks(lag);
    }
  }

  /// Each of these moves one state on by a block, and returns its chance.
  double from_unopposed(std::size_t lead) {
    const Mass mass = now_.unopposed[lead];
    if (mass.chance < negligible) return 0;
    next_.unopposed[lead + 1] += mass.times(q_);
    answer_afresh(lead, p_ * mass.chance);
    return mass.chance;
  }

  double from_matching(std::size_t lead) {
    const Mass mass = now_.matching[lead];
    if (mass.chance < negligible) return 0;
    if (lead == 0 && !switches_.equal_fork) {
      own_ += q_ * mass.blocks(1);
    } else {
      next_.matching[lead + 1] += mass.times(q_);
    }
    own_ += gamma_ * p_ * mass.pairs;
    answer_afresh(lead, gamma_ * p_ * mass.chance);
    const Mass opposed = mass.times((1 - gamma_) * p_);
    lead == 0 ? fall_behind(1, opposed) : answer(lead, opposed);
    return mass.chance;
  }

  double from_behind(std::size_t lag) {
    const Mass mass = now_.behind[lag];
    if (mass.chance < negligible) return 0;
    if (lag == 0) {
      own_ += q_ * mass.blocks(1);
    } else {
      next_.behind[lag - 1] += mass.times(q_).with_pair();
    }
    fall_behind(lag + 1, mass.times(p_));
    return mass.chance;
  }

  static constexpr double negligible = 1e-22;

  double q_;
  double p_;
  double gamma_;
  Stubbornness switches_;
  States now_;
  States next_;
  double own_ = 0;  ///< these three are mean numbers of blocks: accepted, accepted and found
  double others_ = 0;
  double found_ = 0;
};

}  // namespace

Yield stubborn_yield(double q, double gamma, const Stubbornness& switches) {
  return q == 0 ? Yield{0, 1} : StubbornRace(q, gamma, switches).run();
}

}  // namespace hashrace::models
