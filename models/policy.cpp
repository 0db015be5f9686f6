#include "models/policy.hpp"

#include <deque>
#include <utility>

namespace hashrace::models {

bool Policy::is_complete() const {
  bool complete = true;
  for_each_state(longest(), [&](const PolicyState& state) {
    complete = complete && (*this)[state].has_value();
  });
  return complete;
}

void for_each_state(std::size_t longest, const std::function<void(const PolicyState&)>& visit) {
  const auto visit_all = [&](std::size_t own, std::size_t rival) {
    for (const After after : all_afters) {
      if (const PolicyState state{own, rival, after}; state.can_occur()) visit(state);
    }
  };
  for (std::size_t length = 1; length <= longest; ++length) {
    for (std::size_t own = 0; own < length; ++own) visit_all(own, length);
    for (std::size_t rival = 0; rival <= length; ++rival) visit_all(length, rival);
  }
}

void walk_states(std::size_t longest, double gamma,
                 const std::function<std::optional<Action>(const PolicyState&)>& decide) {
  ByState<std::uint8_t> seen(longest + 1);
  std::deque<PolicyState> open{{}};
  for (bool start = true; !open.empty(); start = false, open.pop_front()) {
    const PolicyState state = open.front();
    const bool forced = start || std::max(state.own, state.rival) > longest;
    const auto action = forced ? state.last_resort() : decide(state);
    if (!action) continue;
    for (const PolicyStep& step : steps_from(state, *action, 0.5, gamma)) {
      if (step.chance > 0 && std::exchange(seen[step.next], 1) == 0) open.push_back(step.next);
    }
  }
}

}  // namespace hashrace::models
