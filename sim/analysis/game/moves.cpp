// Which moves a check tries.
#include <cmath>

#include "sim/analysis/game/check.hpp"

namespace hashrace::sim::game {
namespace {

/// In the units of Rules.
constexpr std::array near_steps{0.5, 1.0, 2.0, 4.0, 8.0};

/// Of shares, with the gap to the next.
constexpr std::array<std::pair<double, double>, 14> share_grid{{{0.01, 0.01},
                                                                {0.025, 0.025},
                                                                {0.05, 0.05},
                                                                {0.1, 0.05},
                                                                {0.15, 0.05},
                                                                {0.2, 0.1},
                                                                {0.3, 0.1},
                                                                {0.4, 0.1},
                                                                {0.5, 0.1},
                                                                {0.6, 0.1},
                                                                {0.7, 0.1},
                                                                {0.8, 0.1},
                                                                {0.9, 0.1},
                                                                {0.97, 0.05}}};

constexpr int size_steps = 16;

class MoveList {
 public:
  MoveList(const Rules& rules, const Profile& profile, std::size_t index, const Team& team)
      : power(profile.powers[team.front()]),
        size(profile.sizes[team.front()]),
        rivals(profile.total() - power),
        rules_(rules),
        profile_(profile),
        miner_(team.front()),
        index_(index) {}

  const double power;
  const double size;
  const double rivals;
  std::vector<Move> moves;

  /// Within its bounds.
  double power_at(double share) const {
    return rules_.bounded_demand(profile_, miner_,
                                 share >= 1 ? core::never : rivals * share / (1 - share));
  }

  void add(double new_power, double new_size, double share_gap = 0, double size_gap = 0) {
    const auto same = [&](const Move& move) {
      return move.power == new_power && move.size == new_size;
    };
    // Without power, one size is as good as another.
    if (new_power == 0) new_size = size;
    if ((new_power == power && new_size == size) || new_power + rivals == 0 ||
        std::ranges::any_of(moves, same))
      return;
    moves.push_back({index_, new_power, new_size, share_gap, size_gap});
  }

 private:
  const Rules& rules_;
  const Profile& profile_;
  MinerId miner_;
  std::size_t index_;
};

}  // namespace

std::vector<Move> first_moves(const Rules& rules, const Profile& profile, std::size_t index,
                              const Team& team) {
  MoveList list(rules, profile, index, team);
  const double share = list.power / profile.total();
  const auto near_power = [&](double units) {
    return list.power_at(share + units * rules.share_unit(share));
  };
  const auto near_size = [&](double units) {
    return rules.size_at(Rules::log_size(list.size) + units * rules.size_unit());
  };
  for (const double step : near_steps) {
    for (const double units : {-step, step}) {
      if (rules.demands) list.add(near_power(units), list.size);
      if (rules.sizes) list.add(list.power, near_size(units));
      if (!rules.demands || !rules.sizes || (step != 1 && step != 4)) continue;
      for (const double across : {-units, units}) list.add(near_power(units), near_size(across));
    }
  }
  if (rules.demands) {
    for (const auto& [far, gap] : share_grid) list.add(list.power_at(far), list.size, gap);
    for (const double end : {0.0, 1.0}) list.add(list.power_at(end), list.size);
    // A miner without rivals keeps every block, however little it buys.
    if (list.rivals == 0) list.add(std::max(list.power / 2, list.power_at(0)), list.size);
  }
  if (!rules.sizes) return list.moves;
  const double gap = (Rules::log_size(rules.largest_size()) - Rules::log_size(0)) / size_steps;
  for (int step = 0; step <= size_steps; ++step) {
    const double size = rules.size_at(Rules::log_size(0) + step * gap);
    list.add(list.power, size, 0, gap);
    for (std::size_t i = 0; rules.demands && step % 2 == 0 && i < share_grid.size(); i += 2)
      list.add(list.power_at(share_grid[i].first), size, 2 * share_grid[i].second, 2 * gap);
  }
  return list.moves;
}

std::vector<Move> moves_around(const Rules& rules, const Profile& profile, const Team& team,
                               const Move& move) {
  MoveList list(rules, profile, move.team, team);
  const double share = move.power / (move.power + list.rivals);
  const double share_gap = move.share_gap / 2;
  const double size_gap = move.size_gap / 2;
  for (const double more : {-share_gap, 0.0, share_gap}) {
    for (const double larger : {-size_gap, 0.0, size_gap}) {
      list.add(more == 0 ? move.power : list.power_at(share + more),
               larger == 0 ? move.size : rules.size_at(Rules::log_size(move.size) + larger),
               share_gap, size_gap);
    }
  }
  return list.moves;
}

}  // namespace hashrace::sim::game
