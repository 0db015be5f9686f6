#include "sim/engine/power.hpp"

#include <map>
#include <numeric>
#include <utility>

namespace hashrace::sim {

Power::Power(const Race& race, Tally& tally)
    : race_(race), series_(tally.profile ? &tally.profile->power : nullptr) {
  crowds_.front().power = 1;
  if (!race.moving) return;
  changes_ = race.moving->changes;
  rated_ = race.moving->first;
  work_.resize(rated_.size());
  counted_until_.resize(rated_.size());
  form_crowds(*race.moving);
  sum_crowds();
  difficulties_.push_back(1);
  for (const Crowd& crowd : crowds().subspan(1)) mining_.push_back(crowd.join_below > 1 ? 1 : 0);
}

void Power::form_crowds(const MovingPower& moving) {
  crowd_of_.resize(rated_.size());
  std::map<std::pair<double, double>, std::uint32_t> numbers;
  for (const auto& [miner, join_below, leave_above] : moving.hoppers) {
    const auto [number, is_new] =
        numbers.try_emplace({join_below, leave_above}, static_cast<std::uint32_t>(crowds_.size()));
    if (is_new) crowds_.push_back({join_below, leave_above});
    crowd_of_[miner] = number->second;
  }
  for (MinerId miner = 0; miner < rated_.size(); ++miner)
    crowds_[crowd_of_[miner]].members.push_back(miner);
}

void Power::sum_crowds() {
  for (Crowd& crowd : crowds_) {
    std::vector<double> powers(crowd.members.size());
    std::ranges::transform(crowd.members, powers.begin(),
                           [&](MinerId each) { return rated_[each]; });
    crowd.power = std::accumulate(powers.begin(), powers.end(), 0.0);
    if (crowd.power > 0) crowd.finders = core::WeightedChoice(powers);
  }
}

/// Nothing knows when each hopper starts and stops. So its hashes are counted as those of a real
/// pool are: each block that it finds stands for as many as its difficulty takes on average.
void Power::follow_hoppers(const Block& block, BlockId oldest) {
  const std::size_t parent = block.parent - first_;
  if (crowd_of_[block.miner] > 0) {
    work_[block.miner] += difficulties_[parent];
    follow_total(block.time);
    if (series_ != nullptr) series_->add(difficulties_[parent] * race_.block_interval);
  }
  const double difficulty = race_.difficulty_of(block.next_bits);
  difficulties_.push_back(difficulty);
  for (std::size_t i = 0; i < hopping_crowds(); ++i) {
    const Crowd& crowd = crowds_[i + 1];
    const bool mined = mining_[parent * hopping_crowds() + i] != 0;
    mining_.push_back(
        (mined ? difficulty <= crowd.leave_above : difficulty < crowd.join_below) ? 1 : 0);
  }
  if (const auto unused = static_cast<std::ptrdiff_t>(oldest - first_);
      unused > 64 + std::ssize(difficulties_) / 2) {
    difficulties_.erase(difficulties_.begin(), difficulties_.begin() + unused);
    mining_.erase(mining_.begin(), mining_.begin() + unused * (std::ssize(crowds_) - 1));
    first_ = oldest;
  }
}

std::span<const MinerRange> Power::shift() {
  const double time = next_shift();
  follow_total(time);
  changed_.clear();
  for (; next_shift() == time; changes_ = changes_.subspan(1)) {
    const MovingPower::Change& change = changes_.front();
    const MinerRange miners{change.first, change.first + change.count};
    account(miners, time);
    std::fill(rated_.begin() + miners.first, rated_.begin() + miners.end, change.power);
    changed_.push_back(miners);
  }
  sum_crowds();
  return changed_;
}

void Power::start_counting(double time) {
  std::ranges::fill(work_, 0);
  std::ranges::fill(counted_until_, time);
}

std::vector<double> Power::stop_counting(double time) {
  follow_total(time);
  series_ = nullptr;
  account({0, static_cast<MinerId>(work_.size())}, time);
  return work_;
}

/// A shift's time and the clock's can round apart, so neither this nor follow_total() goes back.
void Power::account(MinerRange miners, double time) {
  for (MinerId miner = miners.first; miner < miners.end; ++miner) {
    if (crowd_of_[miner] > 0 || time <= counted_until_[miner]) continue;
    work_[miner] +=
        rated_[miner] * (time - std::exchange(counted_until_[miner], time)) / race_.block_interval;
  }
}

void Power::follow_total(double time) {
  if (series_ != nullptr && time > series_->until) series_->hold(crowds_.front().power, time);
}

}  // namespace hashrace::sim
