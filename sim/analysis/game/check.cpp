// Every move gets a short race. Those still in doubt get more, and each round doubles their blocks.
#include "sim/analysis/game/check.hpp"

#include <cmath>

namespace hashrace::sim::game {
namespace {

constexpr int zooms = 4;

/// A move stops playing once it is this many standard errors from the tolerance. That is wide, as
/// it is looked at after every round.
constexpr double sure = 3.5;

class Checker {
 public:
  Checker(Arena& arena, const Profile& profile, bool thorough)
      : arena_(arena), rules_(arena.rules), thorough_(thorough), total_(profile.total()) {
    found_.profile = profile;
    found_.teams = rules_.teams(profile);
    own_.resize(found_.teams.size());
    for (std::size_t team = 0; team < found_.teams.size(); ++team)
      add(first_moves(rules_, profile, team, found_.teams[team]));
  }

  Check run(std::size_t points) {
    for (int round = 0; play(); ++round) {
      if (round < zooms) zoom();
    }
    if (found_.moves.empty()) return found_;
    std::vector<Trial> trials;
    trials.reserve(found_.moves.size());
    core::Estimate& regret = found_.regret;
    for (const Move& move : found_.moves) {
      const core::Estimate& gain = *trials.emplace_back(move.trial).gain;
      // Of so many moves, some seem to gain by chance, so the lower end asks for more.
      regret = {std::max(regret.mean, move.relative(gain.mean)),
                std::max(regret.low, move.relative(gain.mean - sure * move.trial.error.size)),
                std::max(regret.high, move.relative(gain.high))};
    }
    found_.weighing = weigh(trials, points * streams_.size());
    return found_;
  }

 private:
  MinerId first_of(std::size_t team) const { return found_.teams[team].front(); }
  double power_of(std::size_t team) const { return found_.profile.powers[first_of(team)]; }
  double size_of(std::size_t team) const { return found_.profile.sizes[first_of(team)]; }
  double share_at(std::size_t team, double power) const {
    return power / (total_ - power_of(team) + power);
  }
  double stake_at(std::size_t team, double power, double size) const {
    return share_at(team, power) * rules_.pay(size);
  }

  void add(const std::vector<Move>& moves) {
    for (const Move& move : moves) {
      const auto same = [&](const Move& other) {
        return other.team == move.team && other.power == move.power && other.size == move.size;
      };
      if (std::ranges::none_of(found_.moves, same)) found_.moves.push_back(move);
    }
  }

  /// Small miners find few blocks, so their moves may play more.
  double most_blocks(std::size_t team) const {
    const auto effort = static_cast<double>(rules_.effort());
    if (!thorough_) return effort / 16;
    return 4 * effort * std::clamp(0.1 / share_at(team, power_of(team)), 1.0, 16.0);
  }

  std::uint64_t blocks_after(std::size_t rounds) const {
    const std::uint64_t first = std::max((rules_.effort() + 255) / 256, enough_batches);
    return rounds == 0 ? 0 : first << (rounds - 1);
  }

  /// `bar` is the greatest gain that is known, or 1, in multiples of what a miner may leave.
  bool wants_more(const Move& move, double bar) const {
    if (move.rounds == 0) return true;
    if (static_cast<double>(blocks_after(move.rounds)) >= most_blocks(move.team)) return false;
    const double gain = move.relative(move.trial.gain->mean);
    const double error = move.relative(move.trial.error.size);
    if (gain + sure * error > bar) return error > bar / (thorough_ ? 30 : 8);
    // These show how far one choice can move.
    const bool on_axis = move.power == power_of(move.team) || move.size == size_of(move.team);
    return thorough_ && bar == 1 && on_axis && gain + 2 * error > -2 && error > 0.4;
  }

  Bout in_round(Bout bout, std::size_t round) {
    while (streams_.size() <= round) streams_.push_back(arena_.fresh_stream());
    bout.stream = streams_[round];
    bout.blocks = blocks_after(round + 1) - blocks_after(round);
    return bout;
  }

  /// Returns whether any move wanted more.
  bool play() {
    double bar = 1;
    for (const Move& move : found_.moves) {
      if (move.rounds > 0)
        bar = std::max(bar, move.relative(move.trial.gain->mean - sure * move.trial.error.size));
    }
    std::vector<Move*> playing;
    std::vector<Bout> bouts;
    for (Move& move : found_.moves) {
      if (!wants_more(move, bar)) continue;
      playing.push_back(&move);
      bouts.push_back(
          in_round(moved(found_.profile, first_of(move.team), move.power, move.size), move.rounds));
    }
    if (playing.empty()) return false;
    if (staying_.size() < streams_.size()) {
      Bout& put = bouts.emplace_back(
          in_round({found_.profile.powers, found_.profile.sizes}, staying_.size()));
      for (const Team& team : found_.teams) put.subjects.push_back({team.front()});
    }
    const auto samples = arena_.play(bouts);
    if (samples.size() > playing.size()) stay(samples.back());
    for (std::size_t i = 0; i < playing.size(); ++i) {
      Move& move = *playing[i];
      const Sample& put = staying_[move.rounds++][move.team];
      for (std::size_t batch = 0; batch < put.size(); ++batch) {
        const Takings& own = samples[i][0].at(batch);
        move.sums.add(own.worth, own.finds, put[batch].worth, put[batch].finds);
      }
    }
    judge();
    return true;
  }

  void stay(const std::vector<Sample>& samples) {
    staying_.push_back(samples);
    for (std::size_t team = 0; team < samples.size(); ++team) {
      for (const Takings& each : samples[team]) own_[team].add(each.worth, each.finds);
    }
  }

  /// What each team may leave. Where nothing is paid, the bill sets the scale.
  std::vector<double> allowances() const {
    std::vector<double> incomes;
    double all = 0;
    for (std::size_t team = 0; team < own_.size(); ++team) {
      incomes.push_back(stake_at(team, power_of(team), size_of(team)) * (own_[team].y + 0.5) /
                        (own_[team].x + 0.5));
      all += incomes.back() * static_cast<double>(found_.teams[team].size());
    }
    for (std::size_t team = 0; team < incomes.size(); ++team) {
      const double bill = found_.profile.prices[first_of(team)] * power_of(team);
      const double least = all > 0 ? least_income * all / static_cast<double>(rules_.kinds.size())
                           : bill > 0 ? bill
                                      : 1;
      incomes[team] = rules_.settings.tolerance * std::max(incomes[team], least);
    }
    return incomes;
  }

  /// Without a find, the yield could be anything.
  void judge() {
    const std::vector<double> allowed = allowances();
    for (Move& move : found_.moves) {
      const std::size_t team = move.team;
      double gain = found_.profile.prices[first_of(team)] * (power_of(team) - move.power);
      double unknown = 0;
      const auto weight = [&](double stake, const core::RatioSums& sums, double sign) {
        gain += sign * stake * (sums.x > 0 ? sums.y / sums.x : 0.5);
        unknown += sums.x > 0 ? 0 : stake / 2;
        return sums.x > 0 ? stake : 0;
      };
      const double there = weight(stake_at(team, move.power, move.size), move.sums.first, 1);
      const double here =
          weight(stake_at(team, power_of(team), size_of(team)), move.sums.second, -1);
      core::StandardError error = core::contrast(move.sums, there, here, 1);
      error.size = std::hypot(error.size, unknown);
      move.trial = {estimator_.around(gain, error), error, allowed[team]};
    }
  }

  /// Whether it gains most within its gaps, and not far less than staying put.
  bool is_peak(const Move& move) const {
    if (move.share_gap == 0 && move.size_gap == 0) return false;
    const double gain = move.trial.gain->mean;
    const double scale = std::max(stake_at(move.team, move.power, move.size),
                                  move.trial.allowed / rules_.settings.tolerance);
    const auto is_beside = [&](double power, double size) {
      return std::abs(share_at(move.team, power) - share_at(move.team, move.power)) <=
                 1.1 * move.share_gap &&
             std::abs(Rules::log_size(size) - Rules::log_size(move.size)) <= 1.1 * move.size_gap;
    };
    if (move.trial.gain->high < -0.1 * scale ||
        (gain < 0 && is_beside(power_of(move.team), size_of(move.team))))
      return false;
    return std::ranges::none_of(found_.moves, [&](const Move& other) {
      return other.team == move.team && other.trial.gain->mean > gain &&
             is_beside(other.power, other.size);
    });
  }

  /// Looks closer at each team's two highest far peaks, which the grid may straddle.
  void zoom() {
    std::vector<Move> closer;
    for (std::size_t team = 0; team < found_.teams.size(); ++team) {
      std::vector<Move*> peaks;
      for (Move& move : found_.moves) {
        if (move.team == team && is_peak(move)) peaks.push_back(&move);
      }
      std::ranges::stable_sort(peaks, std::greater(),
                               [](Move* peak) { return peak->trial.gain->mean; });
      for (Move* peak : std::span(peaks).first(std::min<std::size_t>(peaks.size(), 2))) {
        std::ranges::copy(moves_around(rules_, found_.profile, found_.teams[team], *peak),
                          std::back_inserter(closer));
        peak->share_gap /= 2;
        peak->size_gap /= 2;
      }
    }
    add(closer);
  }

  Arena& arena_;
  const Rules& rules_;
  bool thorough_;
  Check found_;
  double total_;
  std::vector<std::uint64_t> streams_;        ///< for each round
  std::vector<std::vector<Sample>> staying_;  ///< for each round and team
  std::vector<core::RatioSums> own_;          ///< the sums of those, for each team
  core::Estimator estimator_{false};
};

}  // namespace

Check check(Arena& arena, const Profile& profile, bool thorough, std::size_t points) {
  return Checker(arena, profile, thorough).run(points);
}

}  // namespace hashrace::sim::game
