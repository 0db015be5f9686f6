#include "sim/engine/power.hpp"

#include <numeric>
#include <utility>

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
    form_crowds(*race.moving);
  }
  sum_steady();
}

void Power::form_crowds(const MovingPower& moving) {
  std::vector<bool> is_edge(rated_.size() + 1);  // of a change
  for (const auto& change : moving.changes)
    is_edge[change.first] = is_edge[change.first + change.count] = true;
  for (const auto& [miner, join_below, leave_above] : moving.hoppers) {
    idle_[miner] = true;
    Crowd* const last = crowds_.empty() ? nullptr : &crowds_.back();
    if (last != nullptr && last->end == miner && !is_edge[miner] &&
        rated_[last->first] == rated_[miner] && last->join_below == join_below &&
        last->leave_above == leave_above) {
      ++last->end;
      ++followers_;
    } else {
      crowds_.push_back({{miner, miner + 1}, join_below, leave_above});
    }
  }
}

Power::Crowd* Power::crowd_of(MinerId miner) {
  const auto crowd = std::ranges::upper_bound(crowds_, miner, {}, &Crowd::end);
  return crowd != crowds_.end() && crowd->first <= miner ? &*crowd : nullptr;
}

MinerId Power::pick(core::Random& random) const {
  double rest = hopping_ > 0 ? random.fraction() * total() - steady_ : -1;
  if (rest < 0) return steady_finders_.pick(random());
  const Crowd* picked = &crowds_.front();
  double place = 0;  // among its miners
  for (const Crowd& crowd : crowds_) {
    if (crowd.mining == 0 || rated_[crowd.first] == 0) continue;
    picked = &crowd;
    place = rest / rated_[crowd.first];
    if (place < crowd.mining) break;
    rest = std::max(0.0, rest - crowd.mining * rated_[crowd.first]);
  }
  return nth_mining(*picked, static_cast<MinerId>(std::min<double>(place, picked->mining - 1)));
}

MinerId Power::nth_mining(const Crowd& crowd, MinerId n) const {
  MinerId nth = crowd.first + n;
  if (crowd.mining == crowd.size()) return nth;
  for (const MinerId miner : crowd.apart) {
    if (crowd.idle && !idle_[miner] && n-- == 0) return miner;
    if (idle_[miner] && miner <= nth) ++nth;
  }
  return nth;
}

double Power::next_shift() const { return changes_.empty() ? core::never : changes_.front().time; }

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
  sum_steady();
  sum_hoppers();
  return changed_;
}

void Power::set_apart(Crowd& crowd, MinerId miner) {
  const auto place = std::ranges::lower_bound(crowd.apart, miner);
  if (place != crowd.apart.end() && *place == miner) return;
  crowd.apart.insert(place, miner);
  counted_until_[miner] = crowd.counted_until;
}

void Power::toggle(Crowd& crowd, MinerId miner, double time) {
  set_apart(crowd, miner);
  account(miner, time);
  idle_[miner] = !idle_[miner];
  crowd.mining = idle_[miner] ? crowd.mining - 1 : crowd.mining + 1;
  changed_.push_back({miner, miner + 1});
}

void Power::toggle_in_step(Crowd& crowd, double time) {
  account_in_step(crowd, time);
  crowd.idle = !crowd.idle;
  crowd.for_each_in_step([&](MinerRange miners) {
    std::fill(idle_.begin() + miners.first, idle_.begin() + miners.end, crowd.idle);
    const MinerId count = miners.end - miners.first;
    crowd.mining = crowd.idle ? crowd.mining - count : crowd.mining + count;
    changed_.push_back(miners);
  });
}

void Power::start_counting(double time) {
  std::ranges::fill(work_, 0);
  std::ranges::fill(counted_until_, time);
  for (Crowd& crowd : crowds_) crowd.counted_until = time;
}

std::vector<double> Power::stop_counting(double time) {
  follow_total(time);
  series_ = nullptr;
  account(MinerRange{0, static_cast<MinerId>(work_.size())}, time);
  return work_;
}

/// A shift's time and the clock's can round apart, so neither this nor follow_total() goes back.
double Power::work_since(double& counted_until, double power, double time) const {
  if (time <= counted_until) return 0;
  return power * (time - std::exchange(counted_until, time)) / block_interval_;
}

void Power::account(MinerId miner, double time) {
  work_[miner] += work_since(counted_until_[miner], of(miner), time);
}

void Power::account_in_step(Crowd& crowd, double time) {
  const double work = work_since(crowd.counted_until, crowd.idle ? 0 : rated_[crowd.first], time);
  if (work == 0) return;
  crowd.for_each_in_step([&](MinerRange miners) {
    for (double& each : std::span(work_).first(miners.end).subspan(miners.first)) each += work;
  });
}

void Power::account(MinerRange miners, double time) {
  for (MinerId next = miners.first; next < miners.end;) {
    if (Crowd* const crowd = crowd_of(next)) {
      account_in_step(*crowd, time);
      for (const MinerId miner : crowd->apart) account(miner, time);
      next = crowd->end;
    } else {
      account(next++, time);
    }
  }
}

void Power::follow_total(double time) {
  if (series_ != nullptr && time > series_->until) series_->hold(total(), time);
}

void Power::sum_steady() {
  std::vector<double> powers = rated_;
  for (const Crowd& crowd : crowds_) std::fill_n(powers.begin() + crowd.first, crowd.size(), 0.0);
  steady_ = std::accumulate(powers.begin(), powers.end(), 0.0);
  if (steady_ > 0) steady_finders_ = core::WeightedChoice(powers);
}

void Power::sum_hoppers() {
  hopping_ = 0;
  for (const Crowd& crowd : crowds_) hopping_ += crowd.mining * rated_[crowd.first];
}

}  // namespace hashrace::sim
