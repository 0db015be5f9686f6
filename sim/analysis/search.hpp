// An analysis that decides something before a run: the miners' choices, or the value of a key.
#pragma once

#include "sim/estimate/inquiry.hpp"

namespace hashrace::sim {

/// A piece of a search, which any thread or rank can do.
struct SearchJob {
  std::string task;          ///< packed; the same task always gives the same report
  std::uint64_t blocks = 0;  ///< that it plays
};

/// Does jobs side by side, or recalls them from the resume file, and returns their reports.
using DoSearchJobs = std::function<std::vector<std::string>(std::span<const SearchJob>)>;

/// The point is prepared again after it, with the search's outcome as Plan::settled.
class Search : public Inquiry {
 public:
  /// For a progress bar; it may take more.
  virtual std::uint64_t likely_blocks() const = 0;
  virtual std::string search(const Plan& plan, const DoSearchJobs& jobs) const = 0;
  /// The outcome by theory alone, at which a point is then solved; or none.
  virtual std::string solve(const Plan& /*plan*/) const { return {}; }
  virtual std::string do_job(const Plan& plan, std::string_view task,
                             const PlayOptions& options) const = 0;
  /// Gives a plan the scenario and the roster that its outcome says, and returns what miners buy if
  /// that is not left to their market.
  virtual std::optional<Purchases> apply(Plan& plan) const = 0;
  /// Why it may be slow, as why_slow() says it.
  virtual std::string_view slowness() const = 0;
};

/// The plan of a point whose search had this outcome.
inline const Plan& settle_search(Plans& plans, std::size_t point, const std::string& outcome) {
  return plans.settle(point, outcome, [](const Plan& searched, Plan& next) {
    return inquiry_of<Search>(searched)->apply(next);
  });
}

}  // namespace hashrace::sim
