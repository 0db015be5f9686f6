// The replications of every point, as a workload.
//
// Tallies are summed in order of replication whenever they arrive, and a point with a precision
// stops at the first replication that reaches it. So neither the sums nor the stopping point depend
// on the workers.
#pragma once

#include "sim/estimate/precision.hpp"
#include "sim/estimate/summary.hpp"
#include "sim/run/job.hpp"
#include "sim/run/journal.hpp"
#include "sim/run/pace.hpp"

namespace hashrace::sim {

class Replications : public Workload {
 public:
  /// Starts from what the journal holds, if there is one, and records the rest in it.
  Replications(Plans& plans, std::size_t workers, Journal* journal, BlocksDone& blocks_done);

  std::optional<Job> next() override;
  void finish(const Job& job, Product product) override;
  bool done() const override { return open_ == 0; }

  bool has(std::size_t point, std::uint64_t replication) const;
  const Totals& totals(std::size_t point) const { return points_[point].totals; }
  /// Hands over the totals of a point that has stopped, to free them.
  Totals take_totals(std::size_t point) { return std::move(points_[point].totals); }
  Stop stopped_by(std::size_t point) const { return *points_[point].stopped_by; }

 private:
  struct Point {
    const Plan* plan;
    Watched watched;
    Totals totals;
    double cost;                             ///< of a replication, roughly
    std::uint64_t chunk;                     ///< replications in a job
    std::uint64_t expected;                  ///< replications that it is likely to need
    std::uint64_t issued = 0;                ///< every earlier one is out or in
    std::map<std::uint64_t, Tally> waiting;  ///< for earlier ones
    std::optional<Stop> stopped_by;

    Pace::Work work_of(const Job& job) const;
    Pace::Left left() const;
  };

  std::optional<Job> next_of(std::size_t index);
  void receive(std::size_t index, std::uint64_t replication, Tally tally);
  void restore();
  void judge(Point& point);
  /// Anew whenever a precision has doubled the work that is expected.
  void name_cause();

  std::size_t workers_;
  Journal* journal_;
  BlocksDone& blocks_done_;
  std::vector<Point> points_;
  std::vector<std::size_t> order_;  ///< of the points, costliest first, so that the end is even
  std::size_t first_open_ = 0;      ///< in `order_`
  std::size_t open_;
  std::uint64_t named_at_ = 0;  ///< the blocks that were expected when the cause was named
};

}  // namespace hashrace::sim
