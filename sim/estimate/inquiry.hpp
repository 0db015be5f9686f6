// What an analysis does at one point: it plays, sums and reports.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// Threads share it.
class Inquiry {
 public:
  virtual ~Inquiry() = default;

  /// What it adds to a replication, for a progress bar.
  virtual std::uint64_t extra_blocks(const Plan& /*plan*/) const { return 0; }
  /// Plays its own races for consecutive replications, and leaves their counts in Tally::counters.
  /// So jobs, ranks and the resume file carry them without knowing of them. Where the network is
  /// drawn, `plan` is on_draw() of the one that was prepared.
  virtual void play(const Plan& /*plan*/, std::uint64_t /*first*/, std::span<Tally> /*tallies*/,
                    const PlayOptions& /*options*/) const {}
  /// Whether a stored tally has counts that it could have given.
  virtual bool could_give(const Tally& /*tally*/) const { return true; }
  /// Adds the next replication to the sums that it keeps in Totals::of_analyses.
  virtual void add(const Tally& tally, core::Bag& sums) const = 0;
  /// Adds its findings and notes, and after a run its verdict, whose level `points` share. `totals`
  /// is null if the point was only solved, or if it broke down.
  virtual void report(const Plan& /*plan*/, const Totals* /*totals*/, std::size_t /*points*/,
                      PointResult& /*result*/) const {}
  /// Then also this, with the replications that did.
  virtual void report_breakdown(std::span<const Breakdown> /*all*/, PointResult& /*result*/) const {
  }
};

/// The race and each inquiry's own. `options.trace` sees replication 0 only.
std::vector<Tally> play_replications(const Plan& plan, std::uint64_t first, std::uint64_t count,
                                     const PlayOptions& options);

/// What a progress bar counts for one replication.
std::uint64_t blocks_played(const Plan& plan);

/// The plan's inquiry of this type; null if it has none.
template <class Kind>
const Kind* inquiry_of(const Plan& plan) {
  for (const auto& each : plan.inquiries) {
    if (const auto* found = dynamic_cast<const Kind*>(each.get())) return found;
  }
  return nullptr;
}

}  // namespace hashrace::sim
