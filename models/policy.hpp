// A withholding miner's action in each state of Sapirshtein, Sompolinsky and Zohar's decision
// process. It acts once after each block.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace hashrace::models {

/// The longest branch of a policy that can be solved or summed in seconds.
inline constexpr std::size_t longest_policy = 500;

/// The last block was its own, a rival's, or its own while a match is under way.
enum class After : std::uint8_t { own, rival, match };
inline constexpr std::array all_afters{After::own, After::rival, After::match};

enum class Action : std::uint8_t { adopt, override, wait, match };

struct PolicyState {
  std::size_t own = 0;  ///< these two are the lengths of the branches since they parted
  std::size_t rival = 0;
  After after = After::own;

  /// Under some policy.
  bool can_occur() const {
    if (after == After::match) return own > rival && rival > 0;
    return (after == After::own ? own : rival) > 0;
  }
  /// During a match, to match is to wait.
  bool allows(Action action) const {
    if (action == Action::match) return own >= rival && rival > 0 && after != After::own;
    return action != Action::override || own > rival;
  }
  /// Where a policy does not say.
  Action last_resort() const { return own > rival ? Action::override : Action::adopt; }
};

/// A value for each state whose branches are no longer than `longest`.
template <class Value>
class ByState {
 public:
  explicit ByState(std::size_t longest)
      : longest_(longest), values_(all_afters.size() * (longest + 1) * (longest + 1)) {}

  std::size_t longest() const { return longest_; }
  bool covers(const PolicyState& state) const {
    return state.own <= longest_ && state.rival <= longest_;
  }
  Value& operator[](const PolicyState& state) { return values_[index(state)]; }
  const Value& operator[](const PolicyState& state) const { return values_[index(state)]; }

 private:
  std::size_t index(const PolicyState& state) const {
    return (state.rival * (longest_ + 1) + state.own) * all_afters.size() +
           static_cast<std::size_t>(state.after);
  }

  std::size_t longest_;
  std::vector<Value> values_;
};

class Policy : public ByState<std::optional<Action>> {
 public:
  using ByState::ByState;

  Action action(const PolicyState& state) const {
    return covers(state) ? (*this)[state].value_or(state.last_resort()) : state.last_resort();
  }
  /// Whether it has an action for every state that it covers and that can occur.
  bool is_complete() const;
};

/// One way in which an action and the next block can turn out.
struct PolicyStep {
  double chance = 0;
  PolicyState next;
  bool settles = false;      ///< the branches part anew
  std::size_t own = 0;       ///< the miner's blocks that are thereby accepted
  std::size_t accepted = 0;  ///< and everyone's
};

/// For the hash share q, where an honest block extends the miner's side of a match with chance γ.
inline std::array<PolicyStep, 3> steps_from(const PolicyState& state, Action action, double q,
                                            double gamma) {
  const auto [own, rival, after] = state;
  const double p = 1 - q;
  if (action == Action::adopt || action == Action::override) {
    const std::size_t published = action == Action::override ? rival + 1 : 0;
    const std::size_t left = action == Action::override ? own - published : 0;
    const std::size_t accepted = std::max(published, rival);
    return {{{q, {left + 1, 0, After::own}, true, published, accepted},
             {p, {left, 1, After::rival}, true, published, accepted}}};
  }
  if (action == Action::wait && after != After::match)
    return {{{q, {own + 1, rival, After::own}}, {p, {own, rival + 1, After::rival}}}};
  return {{{q, {own + 1, rival, After::match}},
           {(1 - gamma) * p, {own, rival + 1, After::rival}},
           {gamma * p, {own - rival, 1, After::rival}, true, rival, rival}}};
}

/// Visits each state that can occur with branches of up to `longest` blocks, the short ones first.
void for_each_state(std::size_t longest, const std::function<void(const PolicyState&)>& visit);

/// The same for only those that play leads to. `decide` gives a state's action, or nothing to go no
/// further from there.
void walk_states(std::size_t longest, double gamma,
                 const std::function<std::optional<Action>(const PolicyState&)>& decide);

}  // namespace hashrace::models
