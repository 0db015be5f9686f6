#include "sim/run/job.hpp"

#include <fmt/format.h>

#include "sim/analysis/catalogue.hpp"
#include "sim/analysis/search.hpp"
#include "sim/estimate/precision.hpp"
#include "sim/input/quantity.hpp"
#include "sim/run/memory.hpp"

namespace hashrace::sim {
namespace {

/// Only a schedule can take the steady miners away.
InputError nobody_left(const Plan& plan, const Stalled& stalled) {
  const auto& groups = plan.scenario->groups;
  const MinerGroup& last = *std::ranges::max_element(groups, {}, [](const MinerGroup& group) {
    return group.schedule.empty() ? -1 : group.schedule.back().at;
  });
  return {
      last.where, "miners." + last.name + ".schedule",
      fmt::format("nobody is left to mine after {}, with {} of {} blocks found{}; leave "
                  "some miner hash power, or lower simulation.blocks",
                  duration_text(stalled.time), stalled.found, plan.race.last_counted(),
                  plan.race.moving->hoppers.empty()
                      ? ""
                      : ", and without blocks the difficulty cannot fall to bring hoppers back")};
}

}  // namespace

Product perform(const Job& job, Plans& plans, const PlayOptions& options) {
  Product product;
  if (job.count == 0 && job.task.empty()) {
    try {
      // A search for a key's value checks that at both ends of its range.
      if (const Plan& plan = plans.at(job.point); !plan.scenario->sought)
        watched_by(plan, catalogue().repertoire.measures);
      product.presolved = plans.at(job.point).presolved;
    } catch (const InputError& error) {
      product.input_error = error.what();
      product.faults = error.faults();
    } catch (const std::bad_alloc&) {
      throw OutOfMemory(plans.study());
    }
    return product;
  }
  const Plan& plan =
      job.settled.empty() ? plans.at(job.point) : settle_search(plans, job.point, job.settled);
  PlayOptions untraced = options;
  untraced.trace = nullptr;
  try {
    if (!job.task.empty())
      return {.report = inquiry_of<Search>(plan)->do_job(plan, job.task, untraced)};
    product.tallies = play_replications(plan, job.first, job.count, options);
  } catch (const std::bad_alloc&) {
    throw OutOfMemory(plans.study(), plan);
  } catch (const Stalled& stalled) {
    throw nobody_left(plan, stalled);
  }
  return product;
}

}  // namespace hashrace::sim
