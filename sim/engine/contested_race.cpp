#include "sim/engine/contested_race.hpp"

#include <numeric>

#include "sim/engine/contested_rule.hpp"
#include "sim/engine/engine.hpp"
#include "sim/engine/sampled_source.hpp"

namespace hashrace::sim {
namespace {

class RunSource : public SampledSource {
 public:
  using SampledSource::SampledSource;

  /// With the same draws as next(): up to `limit` blocks that are found before `until`.
  [[gnu::flatten, gnu::noinline]] const DrawnRun& draw_run(std::uint64_t limit, double until) {
    // Local copies stay in registers.
    core::Random random = random_;
    double time = time_;
    const double mean_gap = mean_gap_;
    const core::WeightedChoice& finders = race_.finders;
    const std::size_t most = std::min<std::uint64_t>(limit, DrawnRun::longest);
    std::size_t size = 0;
    for (; size < most && time < until; ++size) {
      run_.times[size] = time;
      run_.miners[size] = finders.pick(random());
      time += unit_gap(random) * mean_gap;
    }
    random_ = random;
    run_.times[size] = time_ = time;
    run_.size = size;
    return run_;
  }

 private:
  DrawnRun run_;
};

/// Leaves to the event loop each block at which the origin of time moves or a milestone is passed.
class ContestedEngine : Engine<RunSource, ContestedRule> {
 public:
  using Engine::Engine;

  Tally run() {
    while (!ledger_.complete()) {
      const DrawnRun& run =
          source_.draw_run(ordinary_blocks(), rebase_after * race_.block_interval);
      if (run.size == 0) {
        step();
        continue;
      }
      rule_.found(run);
      found_ += run.size;
      report_now_and_then();
    }
    return finish();
  }
};

}  // namespace

bool ContestedRace::suits(const Race& race) {
  if (race.network || race.stale_rule != StaleRule::longest_chain || !race.is_plain()) return false;
  const auto [shortest, longest] = std::ranges::minmax(race.reach);
  if (longest - shortest > Arrivals::widest_spread * race.block_interval) return false;
  double contested =
      std::inner_product(race.reach.begin(), race.reach.end(), race.hash_shares.begin(), 0.0) /
      race.block_interval;
  for (const Deviant& deviant : race.deviants) contested += race.hash_shares[deviant.miner];
  return contested > 0.02;
}

Tally ContestedRace::play(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  return ContestedEngine(race, replication, options).run();
}

}  // namespace hashrace::sim
