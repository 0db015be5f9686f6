#include "sim/estimate/gain.hpp"

#include <algorithm>
#include <cmath>

#include "sim/estimate/pay.hpp"

namespace hashrace::sim {
namespace {

/// A hopper's work is counted from its own finds, so their luck is not in the spread. That then
/// misses stale blocks which are too rare to have been seen, and their count sets the least width.
Measured blocks_for_moving_work(const Observed& o) {
  const core::RatioSums& wins = o.totals.wins_for_work[o.miner].first;
  Measured rate = o.estimator.rate(wins);
  if (!rate || wins.y == 0 || !o.plan.roster.miners[o.miner].group->hop) return rate;
  const double finds = o.totals.finds(o.miner).y;
  // The root of a Poisson count has a standard error of a half.
  const double fewest = std::pow(std::max(0.0, std::sqrt(finds - wins.y) - 1), 2);
  const double most = std::pow(std::sqrt(finds - wins.y + 1) + 1, 2);
  rate->low = std::min(rate->low, rate->mean * std::max(0.0, finds - most) / wins.y);
  rate->high = std::max(rate->high, rate->mean * (finds - fewest) / wins.y);
  return rate;
}

/// A ratio less 1, which cannot be below −1.
Measured as_gain(const Observed& o, double ratio, const core::StandardError& error) {
  if (!o.estimator.has_spread()) return core::Estimate{ratio - 1, -1, core::never};
  const core::Estimate found = o.estimator.around(ratio - 1, error);
  return core::Estimate{found.mean, std::max(-1.0, found.low), found.high};
}

/// Its blocks for its work over everyone's, less 1. One replication has no spread to go by.
Measured gain_for_work(const Observed& o) {
  const core::PairedSums& sums = o.totals.wins_for_work[o.miner];
  if (sums.first.x == 0 || sums.second.y == 0 || sums.first.batches < 2) return std::nullopt;
  const double all = sums.second.y / sums.second.x;
  const double ratio = sums.first.y / sums.first.x / all;
  return as_gain(o, ratio, core::contrast(sums, 1 / all, ratio / all, 1));
}

constexpr double seconds_per_year = 365.25 * 24 * seconds_per_hour;

/// What a miner would earn in a year with its share of the power as its share of the chain.
double fair_revenue(const Plan& plan, MinerId miner, double power, double blocks_per_second) {
  return power * blocks_per_second * seconds_per_year * plan.roster.miners[miner].block_reward;
}

}  // namespace

Measured blocks_per_work(const Observed& o) {
  if (o.plan.race.moving) return blocks_for_moving_work(o);
  const double work_per_second = o.plan.presolved.hash_shares[o.miner] / o.plan.race.block_interval;
  const Measured pace = o.estimator.rate(o.totals.win_pace(o.miner));
  return pace && work_per_second > 0 ? Measured(pace->scaled(1 / work_per_second)) : std::nullopt;
}

/// Miners find blocks by their hash shares, so this is the miner's chance to be accepted over
/// everyone's, less 1. Not so where a branch can have a much easier target than its rival: if it is
/// withheld under retargeting, or the difficulty is unsteady.
Measured gain(const Observed& o) {
  if (o.plan.race.moving) return gain_for_work(o);
  if (o.plan.race.retarget &&
      !(o.plan.race.deviants.empty() && has_steady_difficulty(o.plan.race))) {
    const Measured share = o.estimator.proportion(o.totals.share(o.miner));
    return share ? Measured(share->scaled(1 / o.plan.presolved.hash_shares[o.miner], -1)) : share;
  }
  const core::PairedSums sums = o.totals.stale_beside_all(o.miner);
  const double all_kept = 1 - sums.second.y / sums.second.x;
  if (sums.first.x == 0 || all_kept == 0) return std::nullopt;
  if (sums.first.x == sums.second.x && o.plan.presolved.hash_shares[o.miner] == 1)
    return core::Estimate{};
  const double ratio = (1 - sums.first.y / sums.first.x) / all_kept;
  const double cluster = o.estimator.design_effect(sums.first);
  return as_gain(o, ratio, core::contrast(sums, 1 / all_kept, ratio / all_kept, cluster));
}

/// The chain's pace is known far better than any gain is.
Measured gain_per_year(const Observed& o) {
  const Measured relative = gain(o);
  if (!relative || o.totals.all_wins.x == 0) return std::nullopt;
  const double fair = fair_revenue(o.plan, o.miner, o.plan.presolved.hash_shares[o.miner],
                                   o.totals.all_wins.y / o.totals.all_wins.x);
  return fair > 0 ? relative->scaled(fair) : core::Estimate{};
}

Band gain_per_year_by_theory(const Subject& s) {
  const Race& race = s.plan.race;
  const Theory& theory = s.predicted.theory;
  const double accepted =
      race.retarget ? 1 / race.retarget->pace : 1 - theory.overall_stale_rate.value;
  const double all = fair_revenue(s.plan, s.miner, 1, accepted / race.block_interval);
  return theory.shares[s.miner].scaled(all, -all * s.plan.presolved.hash_shares[s.miner]);
}

bool has_gain(const Subject& s) {
  return s.plan.race.stale_rule == StaleRule::longest_chain &&
         (s.plan.presolved.hash_shares[s.miner] > 0 || s.plan.race.moving);
}

/// Moving power has no typical year. At a fixed difficulty, withholding gains a share and loses
/// pay.
bool has_yearly_gain(const Subject& s) {
  const Race& race = s.plan.race;
  return has_gain(s) && s.plan.scenario->chain.coin && !race.uncles && !race.moving &&
         (race.deviants.empty() || race.retarget);
}

}  // namespace hashrace::sim
