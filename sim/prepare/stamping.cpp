#include "sim/prepare/stamping.hpp"

#include <numeric>

namespace hashrace::sim {
namespace {

/// The least hash power that ever mines, and the most.
std::pair<double, double> range_of_power(const MovingPower& moving) {
  std::vector<double> powers = moving.first;
  std::pair range{1.0, 1.0};
  const auto look = [&] {
    const double all = std::accumulate(powers.begin(), powers.end(), 0.0);
    double steady = all;
    for (const MovingPower::Hopper& hopper : moving.hoppers) steady -= powers[hopper.miner];
    range = {steady > 1e-12 * all ? std::min(range.first, steady) : range.first,
             std::max(range.second, all)};
  };
  double time = 0;
  for (const MovingPower::Change& change : moving.changes) {
    if (change.time > std::exchange(time, change.time)) look();
    std::fill_n(powers.begin() + change.first, change.count, change.power);
  }
  look();
  return range;
}

}  // namespace

void add_stamping(const Scenario& scenario, Race& race) {
  const TimestampBounds& bounds = scenario.chain.timestamps;
  const bool may_differ = scenario.has_liars() || bounds.median_limit;
  const bool is_hashed = race.real_work && race.retarget;
  if (race.stale_rule == StaleRule::window || !(may_differ || is_hashed)) return;
  Stamping stamping{.bounds = bounds, .step = timestamp_step(race.block_interval)};
  if (race.retarget) stamping.warp_limit = race.retarget->warp_limit;
  if (race.has_periods()) stamping.warped_period = race.retarget->period;
  for (const MinerGroup& group : scenario.groups)
    stamping.miners.resize(stamping.miners.size() + group.size(), group.timestamps);
  race.stamping = std::make_shared<const Stamping>(std::move(stamping));
  if (!scenario.deceives_rule()) return;
  const auto [least, most] = race.moving ? range_of_power(*race.moving) : std::pair(1.0, 1.0);
  race.sound_difficulties = {least / breakdown_factor, most * breakdown_factor};
}

}  // namespace hashrace::sim
