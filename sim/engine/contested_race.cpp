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
  const DrawnRun& draw_run(std::uint64_t limit, double until) {
    const core::Random before = random_;
    draw(std::min<std::uint64_t>(limit, DrawnRun::longest));
    if (run_.times[run_.size] >= until) {
      const double* times = run_.times.data();
      random_ = before;
      draw(std::lower_bound(times, times + run_.size, until) - times);
    }
    time_ = run_.times[run_.size];
    return run_;
  }

 private:
  /// Drawing a gap may call a function, so the time is kept in memory. Gaps are summed a few at a
  /// time, or each would wait for the last to be stored.
  [[gnu::flatten, gnu::noinline]] void draw(std::size_t count) {
    constexpr std::size_t few = 8;
    core::Random random = random_;  // a local copy stays in registers
    const core::WeightedChoice& finders = race_.finders;
    const auto draw_some = [&](std::size_t first, std::size_t some) {
      std::array<double, few> gaps;
      for (std::size_t i = 0; i < some; ++i) {
        run_.miners[first + i] = finders.pick(random());
        gaps[i] = unit_gap(random) * mean_gap_;
      }
      double time = run_.times[first];
      for (std::size_t i = 0; i < some; ++i) run_.times[first + i + 1] = time += gaps[i];
    };
    run_.times[0] = time_;
    for (std::size_t first = 0; first + few <= count; first += few) draw_some(first, few);
    draw_some(count - count % few, count % few);
    run_.size = count;
    random_ = random;
  }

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

bool ContestedRace::suits(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  if (race.network || race.stale_rule != StaleRule::longest_chain || !race.is_plain()) return false;
  // LateCiter says nothing of what stale blocks cite.
  const bool shows_blocks =
      options.trace || race.is_watched(replication) || replication < race.profiles;
  if (race.uncles && (shows_blocks || !race.deviants.empty())) return false;
  const auto [shortest, longest] = std::ranges::minmax(race.reach);
  if (longest - shortest > Arrivals::widest_spread * race.block_interval) return false;
  double contested =
      std::inner_product(race.reach.begin(), race.reach.end(), race.hash_shares.begin(), 0.0) /
      race.block_interval;
  for (const Deviant& deviant : race.deviants) contested += race.hash_shares[deviant.miner];
  // The two paths were measured to be equally fast at about these shares of the blocks.
  return contested > (race.deviants.size() > 1 ? 0.06 : 0.02);
}

Tally ContestedRace::play(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  return ContestedEngine(race, replication, options).run();
}

}  // namespace hashrace::sim
