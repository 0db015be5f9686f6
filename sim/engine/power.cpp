#include "sim/engine/power.hpp"

#include <numeric>

namespace hashrace::sim {

Power::Power(const Race& race, Series* series)
    : block_interval_(race.block_interval),
      first_chance_(core::success_chance(race.first_bits())),
      series_(series),
      rated_(race.moving ? race.moving->first : race.hash_shares),
      idle_(rated_.size()),
      work_(rated_.size()),
      counted_until_(rated_.size()) {
  if (race.moving) {
    changes_ = race.moving->changes;
    hoppers_ = race.moving->hoppers;
  }
  for (const auto& hopper : hoppers_) idle_[hopper.miner] = true;
  sum_steady();
}

MinerId Power::pick(core::Random& random) const {
  double rest = hopping_ > 0 ? random.fraction() * total() - steady_ : -1;
  if (rest < 0) return steady_finders_.pick(random());
  MinerId picked = 0;
  for (const auto& hopper : hoppers_) {
    if (of(hopper.miner) == 0) continue;
    picked = hopper.miner;
    rest -= of(picked);
    if (rest < 0) break;
  }
  return picked;
}

double Power::next_shift() const { return changes_.empty() ? core::never : changes_.front().time; }

std::span<const MinerId> Power::shift() {
  const double time = next_shift();
  follow_total(time);
  changed_.clear();
  for (; next_shift() == time; changes_ = changes_.subspan(1)) {
    const MovingPower::Change& change = changes_.front();
    for (MinerId miner = change.first; miner < change.first + change.count; ++miner) {
      account(miner, time);
      rated_[miner] = change.power;
      changed_.push_back(miner);
    }
  }
  sum_steady();
  sum_hoppers();
  return changed_;
}

void Power::toggle_changed(double time) {
  follow_total(time);
  for (const MinerId miner : changed_) {
    account(miner, time);
    idle_[miner] = !idle_[miner];
  }
  sum_hoppers();
}

void Power::start_counting(double time) {
  std::ranges::fill(work_, 0);
  std::ranges::fill(counted_until_, time);
}

std::vector<double> Power::stop_counting(double time) {
  follow_total(time);
  series_ = nullptr;
  for (MinerId miner = 0; miner < work_.size(); ++miner) account(miner, time);
  return work_;
}

/// A shift's time and the clock's can round apart, so neither of these two goes back.
void Power::account(MinerId miner, double time) {
  if (time <= counted_until_[miner]) return;
  work_[miner] += of(miner) * (time - counted_until_[miner]) / block_interval_;
  counted_until_[miner] = time;
}

void Power::follow_total(double time) {
  if (series_ != nullptr && time > series_->until) series_->hold(total(), time);
}

void Power::sum_steady() {
  std::vector<double> powers = rated_;
  for (const auto& hopper : hoppers_) powers[hopper.miner] = 0;
  steady_ = std::accumulate(powers.begin(), powers.end(), 0.0);
  if (steady_ > 0) steady_finders_ = core::WeightedChoice(powers);
}

void Power::sum_hoppers() {
  hopping_ = 0;
  for (const auto& hopper : hoppers_) hopping_ += of(hopper.miner);
}

}  // namespace hashrace::sim
