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

std::array<PolicyStep, 3> steps_from(const PolicyState& state, Action action, double q,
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
