#include "sim/run/replications.hpp"

#include <algorithm>
#include <cmath>

#include "sim/analysis/catalogue.hpp"
#include "sim/run/cost.hpp"
#include "sim/run/outdated.hpp"
#include "sim/run/slowness.hpp"

namespace hashrace::sim {
namespace {

/// Short replications go out several to a job, about a tenth of a second's worth, as long as their
/// tallies together stay in the cache.
std::uint64_t chunk_size(const Plan& plan, std::size_t workers) {
  const std::uint64_t fair = plan.scenario->simulation.replications / (8 * workers);
  const auto worthwhile = static_cast<std::uint64_t>(2e7 / replication_cost(plan));
  const std::uint64_t cached = 10'000 / plan.race.hash_shares.size();
  return std::max<std::uint64_t>(1, std::min({fair, worthwhile, cached}));
}

/// Blocks that were lost to lag are among their miner's stale ones in the same batch.
bool are_lags_possible(const Tally& tally, const Race& race) {
  if (tally.lagged.size() > (race.lags.empty() ? 0 : tally.batches.size())) return false;
  for (std::size_t i = 0; i < tally.lagged.size(); ++i) {
    const std::vector<MinerCount>& counts = tally.batches[i].miners;
    auto next = counts.begin();
    for (const LaggedCount& lagged : tally.lagged[i]) {
      next = std::ranges::find(next, counts.end(), lagged.miner, &MinerCount::miner);
      if (next == counts.end() || next->stale < lagged.count) return false;
      ++next;
    }
  }
  return true;
}

/// Whether a stored tally could be of this race. A checksum shows only that it is as it was
/// written.
bool is_possible(const Tally& tally, const Plan& plan) {
  const Race& race = plan.race;
  if (tally.breakdown) return race.sound_difficulties && tally.breakdown->time > 0;
  double total = 0;
  const auto is_miner = [&](const auto& item) { return item.miner < race.hash_shares.size(); };
  const auto is_sound = [&](const Batch& batch) {
    return batch.seconds >= 0 && std::ranges::all_of(batch.miners, [&](const MinerCount& count) {
             total += static_cast<double>(count.found);
             return is_miner(count) && count.stale <= count.found && total < 0x1p53;
           });
  };
  return std::ranges::all_of(tally.batches, is_sound) && is_sound(tally.first_period) &&
         are_lags_possible(tally, race) && std::ranges::all_of(tally.fork, is_miner) &&
         tally.ties.size() >= race.deviants.size() &&
         (tally.exposures.empty() || tally.exposures.size() == race.hash_shares.size() + 1) &&
         std::ranges::all_of(tally.exposures,
                             [](double each) { return each >= 0 && each < 1e15; }) &&
         std::ranges::all_of(plan.inquiries,
                             [&](const auto& inquiry) { return inquiry->could_give(tally); });
}

}  // namespace

Replications::Replications(Plans& plans, std::size_t workers, Journal* journal,
                           BlocksDone& blocks_done)
    : workers_(workers),
      journal_(journal),
      blocks_done_(blocks_done),
      open_(plans.study().points.size()) {
  for (std::size_t index = 0; index < open_; ++index) {
    const Plan& plan = plans.at(index);
    const std::uint64_t replications = plan.scenario->simulation.replications;
    points_.push_back({&plan, watched_by(plan, catalogue().repertoire.measures), Totals(plan),
                       replication_cost(plan), chunk_size(plan, workers), replications});
    blocks_done_.expected += replications * blocks_played(plan);
    blocks_done_.pace.revise({}, points_.back().left());
    order_.push_back(index);
  }
  std::ranges::stable_sort(order_, std::greater(),
                           [&](std::size_t index) { return points_[index].cost; });
  if (journal_ != nullptr) restore();
  name_cause();
}

void Replications::name_cause() {
  if (blocks_done_.expected / 2 < named_at_) return;
  named_at_ = blocks_done_.expected;
  const Point& slowest = *std::ranges::max_element(points_, {}, [](const Point& point) {
    return static_cast<double>(point.expected) * point.cost;
  });
  Load load{*slowest.plan, slowest.expected};
  for (const Point& point : points_) {
    load.blocks +=
        static_cast<double>(point.expected) * static_cast<double>(point.plan->race.last_counted());
  }
  blocks_done_.pace.name_cause(why_slow(load));
}

Pace::Work Replications::Point::work_of(const Job& job) const {
  return {static_cast<double>(job.count * blocks_played(*plan)),
          static_cast<double>(job.count) * cost};
}

Pace::Left Replications::Point::left() const {
  if (stopped_by) return {};
  const SimulationSettings& simulation = plan->scenario->simulation;
  const std::uint64_t in = std::min<std::uint64_t>(expected, totals.replications + waiting.size());
  return {
      .cost = static_cast<double>(expected - in) * cost,
      .points = 1,
      .unjudged = simulation.precision && totals.replications < simulation.replications ? 1 : 0};
}

void Replications::restore() {
  std::map<std::pair<std::size_t, std::uint64_t>, std::string_view> outdated;
  journal_->replay([&](std::uint64_t index, std::uint64_t replication, Tally tally) {
    const Plan* plan = index < points_.size() ? points_[index].plan : nullptr;
    if (const std::string_view why = plan != nullptr ? why_outdated(tally, *plan) : "";
        !why.empty()) {
      outdated[{index, replication}] = why;
      return;
    }
    if (plan == nullptr || !is_possible(tally, *plan)) {
      throw InputError(
          "the resume file holds counts that this scenario cannot give; start again with "
          "--overwrite");
    }
    outdated.erase({index, replication});  // an earlier resumption has played it again
    blocks_done_.restored += blocks_played(*plan);
    receive(index, replication, std::move(tally));
  });
  for (const auto& [replication, why] : outdated) ++blocks_done_.outdated[why];
}

bool Replications::has(std::size_t point, std::uint64_t replication) const {
  return replication < points_[point].totals.replications ||
         points_[point].waiting.contains(replication);
}

std::optional<Job> Replications::next() {
  while (first_open_ < order_.size() && points_[order_[first_open_]].stopped_by) ++first_open_;
  for (const std::size_t index : std::span(order_).subspan(first_open_)) {
    if (const auto job = next_of(index)) return job;
  }
  return std::nullopt;
}

std::optional<Job> Replications::next_of(std::size_t index) {
  Point& point = points_[index];
  if (point.stopped_by) return std::nullopt;
  const SimulationSettings& simulation = point.plan->scenario->simulation;
  const std::uint64_t summed = point.totals.replications;
  point.issued = std::max(point.issued, summed);
  while (has(index, point.issued)) ++point.issued;
  // Running far ahead of the sum would fill memory, and past `expected` it may be wasted.
  const std::uint64_t round = workers_ * point.chunk;
  const std::uint64_t end = std::min({simulation.most_replications(), summed + 8 * round,
                                      std::max(point.expected, summed + round)});
  // Jobs shrink toward the end, so that the workers finish together.
  const std::uint64_t left = point.expected - std::min(point.expected, point.issued);
  const std::uint64_t size = std::clamp<std::uint64_t>(left / (2 * workers_), 1, point.chunk);
  Job job{index, point.issued, 0};
  for (; job.count < size && point.issued < end && !has(index, point.issued); ++job.count) {
    ++point.issued;
  }
  if (job.count == 0) return std::nullopt;
  job.settled = point.plan->settled;
  blocks_done_.pace.issue(point.work_of(job));
  return job;
}

void Replications::finish(const Job& job, Product product) {
  if (journal_ != nullptr) journal_->append(job.point, job.first, product.tallies);
  blocks_done_.finished += job.count * blocks_played(*points_[job.point].plan);
  blocks_done_.pace.finish(points_[job.point].work_of(job));
  for (std::uint64_t i = 0; i < job.count; ++i) {
    receive(job.point, job.first + i, std::move(product.tallies.at(i)));
  }
  name_cause();
}

void Replications::receive(std::size_t index, std::uint64_t replication, Tally tally) {
  Point& point = points_[index];
  if (point.stopped_by || has(index, replication)) return;
  const Pace::Left before = point.left();
  point.waiting.emplace(replication, std::move(tally));
  while (auto ready = point.waiting.extract(point.totals.replications)) {
    point.totals.add(ready.mapped());
    judge(point);
    if (point.stopped_by) {
      point.waiting.clear();
      --open_;
    }
  }
  blocks_done_.pace.revise(before, point.left());
}

void Replications::judge(Point& point) {
  const SimulationSettings& simulation = point.plan->scenario->simulation;
  const std::uint64_t summed = point.totals.replications;
  if (summed < simulation.replications) return;
  if (!simulation.precision || !point.totals.breakdowns.empty()) {
    point.stopped_by = Stop::replications;
    return;
  }
  const double excess =
      point.watched.relative_error(*point.plan, point.totals) / *simulation.precision;
  // A spread from a few batches is often too small by luck, and stopping would seize on that.
  const bool trusted = point.plan->race.stale_rule == StaleRule::window ||
                       point.totals.all_stale.batches >= enough_batches ||
                       summed == simulation.max_replications;
  if ((excess <= 1 && trusted) || point.watched.is_zero) {
    point.stopped_by = Stop::precision;
  } else if (summed == simulation.max_replications) {
    point.stopped_by = Stop::max_replications;
  }
  const double likely = std::min(static_cast<double>(simulation.max_replications),
                                 std::ceil(static_cast<double>(summed) * excess * excess));
  const std::uint64_t expected =
      point.stopped_by ? summed : std::max(summed + 1, static_cast<std::uint64_t>(likely));
  // This may wrap, and wrap back.
  blocks_done_.expected += (expected - point.expected) * blocks_played(*point.plan);
  point.expected = expected;
}

}  // namespace hashrace::sim
