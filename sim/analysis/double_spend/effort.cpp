// The duration and the work of a double spend, from timed attempts.
#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/estimate/caveats.hpp"
#include "sim/run/archive.hpp"

namespace hashrace::sim {
namespace {

/// Resume files of release 1.1 lack it.
const std::string times_counter = "attempt_times";

const Effort::Sums& timed_in(const Totals& totals) {
  return *totals.of_analyses.find<Effort::Sums>();
}

}  // namespace

void Effort::play(const Race& race, std::uint64_t replication, Tally& tally,
                  const PlayOptions& options) const {
  std::vector<Times> times;
  times.reserve(attacks.size());
  for (const Attack& attack : attacks)
    times.push_back(time_attempts(race, attack, 2 * replication + times.size(), options));
  tally.counters[times_counter] = pack(times);
}

bool Effort::could_give(const Tally& tally) const {
  return !tally.counters.contains(times_counter) ||
         unpacked<std::vector<Times>>(tally.counters, times_counter).size() == attacks.size();
}

void Effort::add(const Tally& tally, Sums& sums) const {
  sums.replications += tally.counters.contains(times_counter) ? 1 : 0;
  sums.times.resize(attacks.size());
  const auto more = unpacked<std::vector<Times>>(tally.counters, times_counter);
  for (std::size_t i = 0; i < more.size(); ++i) sums.times[i].add(more[i]);
}

void Effort::add_notes(const Totals& totals, PointResult& result) const {
  const Sums& sums = timed_in(totals);
  if (attacks.empty() || std::ranges::any_of(sums.times, &Times::unfinished)) {
    result.notes.emplace_back(
        "The attacker's chain grows about as fast as the honest one, so attempts last too long to "
        "be timed; set double_spend.give_up.");
  } else if (sums.replications < totals.replications) {
    result.notes.push_back(
        resumed_without("the times of a double spend", sums.replications, totals.replications));
  }
}

Measured Effort::duration(const Observed& o) const {
  if (attacks.empty()) return std::nullopt;
  const auto& [sums, largest, all, unfinished] = timed_in(o.totals).times.front();
  const Measured time = unfinished ? std::nullopt : o.estimator.ratio(sums);
  if (!time) return time;
  const bool trusted = is_trusted(all.x, sums.x, largest);
  return (trusted ? *time : core::Estimate{time->mean, 0, core::never})
      .scaled(o.plan.race.block_interval);
}

Measured Effort::work(const Observed& o) const {
  if (attacks.empty() || !ends) return std::nullopt;
  const Times& times = timed_in(o.totals).times.back();
  const Measured time = times.unfinished ? std::nullopt : o.estimator.ratio(times.of_all);
  if (!time) return time;
  const bool trusted = is_trusted(times.of_all.x, times.of_all.x, 1);
  return (trusted ? *time : core::Estimate{time->mean, 0, core::never}).scaled(share);
}

}  // namespace hashrace::sim
