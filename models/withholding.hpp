// What a miner that withholds blocks gets in the long run, with no delay and one attacker. Its hash
// share is q, and γ is the chance that an honest block found during a match extends its branch.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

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

/// The solution of Sapirshtein, Sompolinsky and Zohar's decision process, for q < ½. A state is the
/// lengths of the two branches since they parted, and a flag. A branch of `truncation` blocks
/// forces the attacker to adopt, so the share is a lower bound on that of an unlimited policy.
class OptimalPolicy {
 public:
  enum class Flag : std::uint8_t { after_own, after_rival, matching };
  enum class Action : std::uint8_t { adopt, override, wait, match };

  OptimalPolicy(double q, double gamma, std::size_t truncation);

  /// One that loses about 10⁻⁴ of the share, or less, up to q = 0.45.
  static std::size_t usual_truncation(double q);

  Action action(std::size_t own, std::size_t rival, Flag flag) const;
  /// Whether playing it ever leads to this state.
  bool reaches(std::size_t own, std::size_t rival, Flag flag) const {
    return reached_[index(own, rival, flag)];
  }
  std::size_t truncation() const { return truncation_; }
  Yield yield() const { return yield_; }

 private:
  class Solver;

  std::size_t index(std::size_t own, std::size_t rival, Flag flag) const {
    return (rival * (truncation_ + 1) + own) * 3 + static_cast<std::size_t>(flag);
  }
  void mark_reached(double gamma);

  std::size_t truncation_;
  std::vector<Action> actions_;
  std::vector<bool> reached_;
  Yield yield_;
};

}  // namespace hashrace::models
