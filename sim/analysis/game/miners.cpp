#include "sim/analysis/game/miners.hpp"

#include <cmath>
#include <numeric>

namespace hashrace::sim::game {
namespace {

/// In the units of Rules: choices that are known this well need no more blocks.
constexpr double precise = 0.03;

constexpr std::size_t most_teams = 2 * most_kinds;

/// Each team's choices and the total demand, in units that are taken at `here`.
std::vector<double> coordinates(const Rules& rules, const Profile& here,
                                std::span<const Team> teams, const Profile& profile) {
  const double total = profile.total();
  const double mean_share = 1 / static_cast<double>(here.powers.size());
  std::vector<double> all{std::log(total) / rules.share_unit(mean_share)};
  for (const Team& team : teams) {
    const MinerId id = team.front();
    all.push_back(profile.powers[id] / total / rules.share_unit(here.powers[id] / here.total()));
    all.push_back(
        rules.stays_out(here, id) ? 0 : Rules::log_size(profile.sizes[id]) / rules.size_unit());
  }
  return all;
}

struct Stride {
  std::vector<double> way;  ///< in coordinates
  bool is_clear = false;    ///< of the noise, and long enough to matter
  bool is_precise = true;
};

Stride stride_of(const Rules& rules, const Profile& here, const Step& step) {
  const std::vector<Team> teams = rules.teams(here);
  const std::vector<double> start = coordinates(rules, here, teams, here);
  Stride stride{coordinates(rules, here, teams, step.target)};
  std::vector<std::vector<double>> variants(start.size());
  for (const Profile& variant : step.variants) {
    const std::vector<double> own = coordinates(rules, here, teams, variant);
    for (std::size_t i = 0; i < own.size(); ++i) variants[i].push_back(own[i]);
  }
  for (std::size_t i = 0; i < start.size(); ++i) {
    const double error = jackknife_error(variants[i]).size;
    stride.way[i] -= start[i];
    stride.is_clear |= std::abs(stride.way[i]) > 3.5 * error + 2 * precise;
    stride.is_precise &= error < precise;
  }
  return stride;
}

Check best_of(const std::vector<Check>& met) {
  return std::ranges::min(
      met, {}, [](const Check& each) { return std::pair(each.fails(), each.regret.mean); });
}

bool is_same(const Rules& rules, const Profile& a, const Profile& b) {
  for (MinerId id = 0; id < a.powers.size(); ++id) {
    if (rules.distance(a, id, b, id) > 2) return false;
  }
  return true;
}

/// A whole team makes a short move. Of a long one, what pays one member need not pay them all, so
/// up to `most` make it. Returns how many did.
std::size_t jump(const Rules& rules, const Check& failed, std::size_t most, Profile& profile) {
  const Move& move = failed.moves[failed.weighing.decisive];
  const Team& team = failed.teams[move.team];
  profile = failed.profile;
  const auto make = [&](std::span<const MinerId> miners) {
    for (const MinerId id : miners) {
      profile.powers[id] = move.power;
      profile.sizes[id] = move.size;
    }
  };
  make(std::span(team).last(1));
  const bool together = failed.teams.size() >= most_teams ||
                        rules.distance(profile, team.back(), failed.profile, team.back()) < 2.5;
  const std::size_t count =
      together ? team.size() : std::clamp<std::size_t>(team.size() / 2, 1, most);
  make(std::span(team).last(count));
  if (profile.total() == 0) profile.powers[team.front()] = failed.profile.powers[team.front()];
  return count;
}

/// Miners that are alike may be content to stay so, and yet part at the slightest push. Returns
/// where they have got to if a team does.
std::optional<Profile> drifted_apart(Arena& arena, const Check& passed) {
  constexpr double push = 2;  // in units, each way
  const Rules& rules = arena.rules;
  if (passed.teams.size() >= most_teams) return std::nullopt;
  for (const Team& team : passed.teams) {
    Profile profile = passed.profile;
    if (team.size() < 2 || rules.stays_out(profile, team.front())) continue;
    const double total = profile.total();
    const double unit = rules.share_unit(profile.powers[team.front()] / total) * total;
    for (std::size_t i = 0; i < team.size(); ++i) {
      const double units = 2 * i < team.size() ? push : -push;
      double& power = profile.powers[team[i]];
      double& size = profile.sizes[team[i]];
      if (rules.demands)
        power = rules.bounded_demand(profile, team[i], std::max(power / 4, power + units * unit));
      if (rules.sizes) size = rules.size_at(Rules::log_size(size) + units * rules.size_unit());
    }
    const auto gap = [&] { return rules.distance(profile, team.front(), profile, team.back()); };
    const double first = gap();
    for (int round = 0; round < 4 && gap() > 1; ++round) {
      const Step step = probe(arena, profile, {2 * rules.fewest_blocks(), arena.fresh_stream()});
      advance(rules, profile, step.target, step.reach);
    }
    if (gap() > std::max(1.0, first)) return profile;
  }
  return std::nullopt;
}

}  // namespace

/// A bound that is near is taken outright, since a part of the way would never reach it.
void advance(const Rules& rules, Profile& profile, const Profile& target, double part) {
  const double total = profile.total();
  for (MinerId id = 0; id < profile.powers.size(); ++id) {
    const double more = part * (target.sizes[id] - profile.sizes[id]);
    profile.sizes[id] += std::copysign(std::ceil(std::abs(more)), more);
    const bool size_held = target.sizes[id] == 0 || target.sizes[id] == rules.largest_size();
    if (size_held && std::abs(Rules::log_size(target.sizes[id]) -
                              Rules::log_size(profile.sizes[id])) < rules.size_unit())
      profile.sizes[id] = target.sizes[id];
    if (!rules.demands) continue;
    double& power = profile.powers[id];
    const double aim = target.powers[id];
    power = rules.bounded_demand(profile, id, std::lerp(power, aim, part));
    if ((aim == rules.market.min_demand || aim == rules.most_demand(profile, id)) &&
        std::abs(aim - power) < rules.share_unit(std::min(1.0, power / total)) * total)
      power = aim;
  }
  rules.tidy(profile);
}

Profile refine(Arena& arena, Profile profile, std::uint64_t most_blocks, double width) {
  const Rules& rules = arena.rules;
  std::uint64_t blocks = rules.fewest_blocks();
  std::vector<double> before;
  double pace = 1;
  for (int patience = 24;;) {
    const Step step = probe(arena, profile, {blocks, arena.fresh_stream(), width});
    Stride stride = stride_of(rules, profile, step);
    // Steps that turn back are shortened, which ends swings and averages the noise.
    if (before.size() == stride.way.size()) {
      const bool turns =
          std::inner_product(before.begin(), before.end(), stride.way.begin(), 0.0) < 0;
      pace = std::clamp(pace * (turns ? 0.7 : 1.3), 0.4, 1.0);
    }
    before = std::move(stride.way);
    advance(rules, profile, step.target, std::min(pace, step.reach));
    if (stride.is_clear && patience-- > 0) continue;
    if (blocks >= most_blocks || (stride.is_precise && !stride.is_clear)) return profile;
    blocks = std::min(2 * blocks, most_blocks);
    patience = 4 * blocks < most_blocks ? 3 : 1;
  }
}

/// The number that jump at once halves, so that the number that stay in is found by bisection.
Check roughly_settle(Arena& arena, Profile profile) {
  const Rules& rules = arena.rules;
  std::vector<std::size_t> strides(most_kinds, most_miners);
  std::vector<Check> met;
  int returns = 0;
  while (met.size() < 12 + 2 * rules.teams(profile).size() && returns < 2) {
    profile = refine(arena, profile, rules.fewest_blocks());
    returns +=
        std::ranges::any_of(met, [&](auto& each) { return is_same(rules, each.profile, profile); })
            ? 1
            : 0;
    const Check& latest = met.emplace_back(check(arena, profile, false, 1));
    if (!latest.fails()) {
      auto apart = returns == 0 ? drifted_apart(arena, latest) : std::nullopt;
      if (!apart) return latest;
      profile = std::move(*apart);
      continue;
    }
    const MinerId mover = latest.teams[latest.moves[latest.weighing.decisive].team].front();
    std::size_t& stride = strides[rules.kinds[mover]];
    stride = std::min(stride, (jump(rules, latest, stride, profile) + 1) / 2);
  }
  return best_of(met);
}

/// Narrower probes follow a sharp peak better. Whatever is reported has had a check of its own.
Check settle(Arena& arena, Check rough, std::size_t points) {
  const Rules& rules = arena.rules;
  // On a graph, blocks are too dear to place a peak far better than the tolerance needs.
  const std::uint64_t most_blocks = rules.effort() / (rules.plan.race.network ? 8 : 1);
  std::vector<Check> met;
  for (double width = 1; met.size() < 3 && !rough.fails(); width /= 2) {
    const Check& latest = met.emplace_back(
        check(arena, refine(arena, rough.profile, most_blocks, width), true, points));
    if (!latest.fails()) return latest;
    Profile next;
    jump(rules, latest, 1, next);
    rough = roughly_settle(arena, next);
  }
  if (rough.fails()) met.push_back(std::move(rough));
  return check(arena, best_of(met).profile, true, points);
}

}  // namespace hashrace::sim::game
