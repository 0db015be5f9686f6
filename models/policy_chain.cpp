// The Markov chain of any policy. Between two settlings branches only grow, so one pass gives the
// chance of each way to settle next. The small chain of those moments is then solved directly,
// which takes no longer where a race can last for ever so long.
#include <algorithm>
#include <cmath>
#include <utility>

#include "models/withholding.hpp"

namespace hashrace::models {
namespace {

using Matrix = std::vector<std::vector<double>>;

/// Chances below this count as none, which keeps all that follows from them within a double.
constexpr double no_chance = 1e-100;

/// The least chance of a state that is worth following from `start`. Under any policy a minority's
/// lead is at most a random walk that drifts down, so a lead of n is as rare as (q / p)^n.
double least_chance_from(const PolicyState& start, double q) {
  constexpr double negligible = 1e-20;
  if (q >= 0.5) return no_chance;
  const std::size_t lead = std::max<std::size_t>(start.own, 1) - 1;
  return negligible * std::pow((1 - q) / q, static_cast<double>(lead));
}

/// Just after a settling, the rival has no block or one. Such states are numbered by length.
std::size_t number_of(const PolicyState& state) { return 2 * state.own + state.rival - 1; }
PolicyState numbered(std::size_t number) {
  const std::size_t rival = (number + 1) % 2;
  return {(number + 1) / 2, rival, rival == 0 ? After::own : After::rival};
}

/// Mean numbers of blocks from one settling to the next.
struct Stretch {
  double own = 0;
  double accepted = 0;
  double found = 0;
  double at_stake = 0;  ///< the longer branch, summed over the blocks found
};

/// The chances of the states that have one length of the rival's branch. They are 0 outside the
/// lengths of the miner's own from `first` up to `end`.
struct Row {
  explicit Row(const Policy& policy) : chances(policy.longest() + 2) {}

  void add(const PolicyState& state, double chance) {
    chances[state.own][static_cast<std::size_t>(state.after)] += chance;
    first = std::min(first, state.own);
    end = std::max(end, state.own + 1);
  }
  double at(const PolicyState& state) const {
    return chances[state.own][static_cast<std::size_t>(state.after)];
  }

  std::vector<std::array<double, all_afters.size()>> chances;
  std::size_t first = chances.size();
  std::size_t end = 0;
};

/// Fills `next` with the chances of the states after the next settling. Where a minority's state is
/// too rare to follow, its race begins anew.
Stretch follow(const Policy& policy, double q, double gamma, const PolicyState& start,
               std::vector<double>& next) {
  const double least_chance = least_chance_from(start, q);
  Stretch stretch;
  Row row(policy);
  row.add(start, 1);
  for (std::size_t rival = start.rival; row.first < row.end; ++rival) {
    Row longer(policy);
    for (std::size_t own = row.first; own < row.end; ++own) {
      for (const After after : all_afters) {
        const PolicyState state{own, rival, after};
        const double here = row.at(state);
        if (here < least_chance) {
          if (q < 0.5) next[0] += here;
          continue;
        }
        stretch.found += here;
        stretch.at_stake += here * static_cast<double>(std::max(own, rival));
        for (const PolicyStep& step : steps_from(state, policy.action(state), q, gamma)) {
          const double chance = here * step.chance;
          if (chance == 0) continue;
          if (step.settles) {
            stretch.own += chance * static_cast<double>(step.own);
            stretch.accepted += chance * static_cast<double>(step.accepted);
            next[number_of(step.next)] += chance;
          } else {
            (step.next.rival == rival ? row : longer).add(step.next, chance);
          }
        }
      }
    }
    row = std::move(longer);
  }
  return stretch;
}

/// In proportion to the stationary law, by Grassmann, Taksar and Heyman's elimination, which never
/// subtracts. A state that the chain does not reach has an empty row.
std::vector<double> stationary_weights(Matrix moves) {
  std::vector<double> falling(moves.size());
  std::size_t lowest = moves.size() - 1;
  for (; lowest > 0; --lowest) {
    const std::vector<double>& row = moves[lowest];
    if (row.empty()) continue;
    for (std::size_t to = 0; to < lowest; ++to) falling[lowest] += row[to];
    if (falling[lowest] < no_chance) break;
    for (std::size_t from = 0; from < lowest; ++from) {
      const double through = moves[from].empty() ? 0 : moves[from][lowest] / falling[lowest];
      for (std::size_t to = 0; through > no_chance && to < lowest; ++to)
        moves[from][to] += through * row[to];
    }
  }
  std::vector<double> weights(moves.size());
  weights[lowest] = 1;
  for (std::size_t to = lowest + 1; to < moves.size(); ++to) {
    if (moves[to].empty()) continue;
    for (std::size_t from = lowest; from < to; ++from) {
      if (weights[from] > 0) weights[to] += weights[from] * moves[from][to] / falling[to];
    }
    const double largest = std::max(1.0, weights[to]);
    for (double& weight : weights) weight /= largest;
  }
  return weights;
}

}  // namespace

PolicyYield policy_yield(const Policy& policy, double q, double gamma) {
  const std::size_t count = number_of({policy.longest() + 1, 1}) + 1;
  Matrix moves(count);
  std::vector<Stretch> stretches(count);
  for (std::vector<std::size_t> open{0}; !open.empty();) {
    const std::size_t from = open.back();
    open.pop_back();
    if (!moves[from].empty()) continue;
    moves[from].resize(count);
    stretches[from] = follow(policy, q, gamma, numbered(from), moves[from]);
    for (std::size_t to = 0; to < count; ++to) {
      if (moves[from][to] > 0 && moves[to].empty()) open.push_back(to);
    }
  }
  const std::vector<double> weights = stationary_weights(std::move(moves));
  Stretch mean;
  for (std::size_t i = 0; i < count; ++i) {
    for (const auto part : {&Stretch::own, &Stretch::accepted, &Stretch::found, &Stretch::at_stake})
      mean.*part += weights[i] * stretches[i].*part;
  }
  if (mean.accepted > (1 - 1e-12) * mean.found) return {{q, 1}, 0};  // no block is ever lost
  return {{mean.own / mean.accepted, mean.accepted / mean.found}, mean.at_stake / mean.found};
}

}  // namespace hashrace::models
