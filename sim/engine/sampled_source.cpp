#include "sim/engine/sampled_source.hpp"

#include <numeric>

namespace hashrace::sim {

SampledSource::SampledSource(const Race& race, std::uint64_t replication,
                             const PlayOptions& options, Timeline& timeline, const Power& power)
    : race_(race),
      power_(power),
      random_(race.seed, core::Purpose::solutions, replication),
      bounds_(power.crowds().size()),
      timeline_(timeline),
      progress_(options.progress),
      thinning_(race.seed, core::Purpose::thinning, replication),
      first_chance_(core::success_chance(race.first_bits())),
      patience_(2 + (race.network ? race.network->mining_nodes.size() / 4 : 0)),
      ties_move_miners_(std::ranges::any_of(
          race.deviants, [](const Deviant& each) { return each.gamma.has_value(); })) {
  found(race.genesis());
}

void SampledSource::repower(std::span<const MinerRange> /*changed*/) {
  each_miner_.reset();
  sum_rates();
  time_ = timeline_.now;
  draw_time();
}

std::size_t SampledSource::draw_crowd() {
  double rest = thinning_.fraction() * rate_;
  std::size_t drawn = 0;
  for (std::size_t crowd = 0; crowd < bounds_.size() && rest >= 0; ++crowd) {
    if (rate_of(crowd) > 0) drawn = crowd;
    rest -= rate_of(crowd);
  }
  return drawn;
}

void SampledSource::use_bounds(std::vector<double> chances) {
  std::vector<double> rates = chances;
  for (MinerId miner = 0; miner < rates.size(); ++miner) rates[miner] *= power_.rated(miner);
  set_rate(std::accumulate(rates.begin(), rates.end(), 0.0));
  each_miner_ = {std::move(chances),
                 rate_ > 0 ? core::WeightedChoice(rates) : core::WeightedChoice()};
}

}  // namespace hashrace::sim
