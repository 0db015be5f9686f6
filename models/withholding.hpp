// What a miner that withholds blocks gets in the long run, with no delay and one attacker. Its hash
// share is q, and γ is the chance that an honest block found during a match extends its branch.
#pragma once

#include "models/policy.hpp"

namespace hashrace::models {

struct Yield {
  double share = 0;     ///< the attacker's, of the accepted blocks
  double accepted = 0;  ///< of all blocks found
};

/// Nayak, Kumar, Miller and Shi's switches on Eyal and Sirer's strategy.
struct Stubbornness {
  bool lead = false;
  bool equal_fork = false;
  std::size_t trail = 0;
};

/// Races grow too long to sum beyond this share.
inline constexpr double greatest_stubborn_share = 0.49;

Yield stubborn_yield(double q, double gamma, const Stubbornness& switches);

struct PolicyYield {
  Yield yield;
  double at_stake = 0;  ///< the mean length of the longer branch; 0 if no block is ever lost
};

/// Exact, for q < 1 and a policy whose actions are allowed.
PolicyYield policy_yield(const Policy& policy, double q, double gamma);

/// The solution of the decision process, for q < ½. A branch of `truncation` blocks forces the
/// attacker to adopt, so the share is a lower bound on that of an unlimited policy.
class OptimalPolicy : public Policy {
 public:
  OptimalPolicy(double q, double gamma, std::size_t truncation);

  /// One that loses about 10⁻⁴ of the share, or less, up to q = 0.45.
  static std::size_t usual_truncation(double q);

  Yield yield() const { return yield_; }

 private:
  class Solver;

  Yield yield_;
};

}  // namespace hashrace::models
