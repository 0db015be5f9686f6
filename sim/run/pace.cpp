#include "sim/run/pace.hpp"

#include <algorithm>

namespace hashrace::sim {

void Pace::share_among(std::size_t workers, std::size_t threads) {
  const std::lock_guard lock(mutex_);
  workers_for_each_seen_ = static_cast<double>(workers) / static_cast<double>(threads);
}

void Pace::name_cause(std::string_view cause) {
  const std::lock_guard lock(mutex_);
  cause_ = cause;
}

void Pace::revise(const Left& before, const Left& after) {
  const std::lock_guard lock(mutex_);
  left_.cost += after.cost - before.cost;
  left_.points += after.points - before.points;
  left_.unjudged += after.unjudged - before.unjudged;
}

void Pace::issue(const Work& job) {
  const std::lock_guard lock(mutex_);
  if (!start_) start_ = Clock::now();
  out_ = {out_.blocks + job.blocks, out_.cost + job.cost};
}

void Pace::finish(const Work& job) {
  const std::lock_guard lock(mutex_);
  out_ = {out_.blocks - job.blocks, out_.cost - job.cost};
  finished_ = {finished_.blocks + job.blocks, finished_.cost + job.cost};
}

WorkDone Pace::work_done(std::uint64_t played) const {
  const std::lock_guard lock(mutex_);
  if (!start_) return {};
  // Unseen workers are taken to keep up, though some may have no job.
  const double in_hand = static_cast<double>(played) * workers_for_each_seen_ - finished_.blocks;
  const double begun =
      out_.blocks > 0 ? out_.cost * std::clamp(in_hand / out_.blocks, 0.0, 1.0) : 0;
  return {.elapsed = std::chrono::duration<double>(Clock::now() - *start_).count(),
          .fraction = (finished_.cost + begun) / (finished_.cost + std::max(begun, left_.cost)),
          .is_least = left_.unjudged > 0 || workers_for_each_seen_ > 1,
          .is_uneven = left_.points > 1,
          .cause = cause_};
}

}  // namespace hashrace::sim
