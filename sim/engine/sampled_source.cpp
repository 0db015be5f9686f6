#include "sim/engine/sampled_source.hpp"

#include <numeric>

namespace hashrace::sim {

SampledSource::SampledSource(const Race& race, std::uint64_t replication,
                             const PlayOptions& /*options*/, Timeline& timeline, const Power& power)
    : race_(race),
      power_(power),
      random_(race.seed, core::Purpose::solutions, replication),
      bounds_(power.crowds().size()),
      timeline_(timeline),
      thinning_(race.seed, core::Purpose::thinning, replication),
      first_chance_(core::success_chance(race.first_bits())),
      patience_(2 + (race.network ? race.network->mining_nodes.size() / 4 : 0)),
      most_in_a_row_(64 + 4 * race.hash_shares.size()) {
  found(race.genesis());
}

void SampledSource::repower(std::span<const MinerRange> /*changed*/) {
  own_rates_.clear();
  sum_bounds();
  restart();
}

/// The process has no memory, so after a change of rate it just starts afresh.
void SampledSource::restart() {
  time_ = timeline_.now;
  draw_time();
}

void SampledSource::tighten(const Tip& floor) {
  for (EasiestTarget& bound : bounds_) bound.drop_below(floor);
  sum_bounds();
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

void SampledSource::use_own_rates(std::vector<double> rates) {
  own_rates_ = std::move(rates);
  set_rate(std::accumulate(own_rates_.begin(), own_rates_.end(), 0.0));
  restart();
}

}  // namespace hashrace::sim
