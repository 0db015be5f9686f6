// The duration and the work of a double spend, from timed attempts.
#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/engine/archive.hpp"

namespace hashrace::sim {
namespace {

const std::string times_counter = "attempt_times";

const Effort::Sums& timed_in(const Totals& totals) {
  return *totals.of_analyses.find<Effort::Sums>();
}

/// Nothing where the negative weights of a few standing leads outweigh the rest.
Measured mean_time(const Observed& o, const core::RatioSums& sums) {
  return sums.y < 0 ? std::nullopt : o.estimator.ratio(sums);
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
  return unpacked<std::vector<Times>>(tally.counters, times_counter).size() == attacks.size();
}

void Effort::add(const Tally& tally, bool drawn, Sums& sums) const {
  sums.resize(attacks.size());
  auto more = unpacked<std::vector<Times>>(tally.counters, times_counter);
  for (std::size_t i = 0; i < more.size(); ++i) {
    for (core::RatioSums* attempts : {&more[i].of_successes, &more[i].of_all}) {
      const core::RatioSums each = *attempts;
      if (drawn) (*attempts = {}).add(each.y, each.x);
    }
    sums[i].add(more[i]);
  }
}

void Effort::add_notes(const Totals& totals, PointResult& result) const {
  const Sums& sums = timed_in(totals);
  if (attacks.empty() || std::ranges::any_of(sums, &Times::unfinished)) {
    result.notes.emplace_back(
        "The attacker's chain grows about as fast as the honest one, so attempts last too long to "
        "be timed; set double_spend.give_up.");
  }
}

Measured Effort::duration(const Observed& o) const {
  if (attacks.empty()) return std::nullopt;
  const auto& [sums, largest, all, unfinished] = timed_in(o.totals).front();
  const Measured time = unfinished ? std::nullopt : mean_time(o, sums);
  if (!time) return time;
  const bool trusted = is_trusted(all.x, sums.x, largest);
  return (trusted ? *time : core::Estimate{time->mean, 0, core::never}).scaled(interval);
}

Measured Effort::work(const Observed& o) const {
  if (attacks.empty() || !ends) return std::nullopt;
  const Times& times = timed_in(o.totals).back();
  const Measured time = times.unfinished ? std::nullopt : mean_time(o, times.of_all);
  if (!time) return time;
  const bool trusted = is_trusted(times.of_all.x, times.of_all.x, 1);
  return (trusted ? *time : core::Estimate{time->mean, 0, core::never}).scaled(share);
}

}  // namespace hashrace::sim
