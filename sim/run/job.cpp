#include "sim/run/job.hpp"

#include "sim/run/deviation_races.hpp"
#include "sim/run/memory.hpp"

namespace hashrace::sim {

Product perform(const Job& job, Plans& plans, const PlayOptions& options) {
  Product product;
  if (job.count == 0) {
    try {
      product.presolved = plans.at(job.point).presolved;
    } catch (const InputError& error) {
      product.input_error = error.what();
      product.faults = error.faults();
    } catch (const std::bad_alloc&) {
      throw ran_out(study_need(plans.study().points, false));
    }
    return product;
  }
  const Plan& plan = plans.at(job.point);
  PlayOptions untraced = options;
  untraced.trace = nullptr;
  try {
    for (std::uint64_t replication = job.first; replication < job.first + job.count;
         ++replication) {
      product.tallies.push_back(
          play(plan.race, replication, replication == 0 ? options : untraced));
      for (const Attack& attack : plan.attacks()) {
        product.tallies.back().attempts.push_back(
            attempt(plan.attack->race, attack, replication, options));
      }
    }
    play_deviations(plan, job.first, product.tallies, untraced);
  } catch (const std::bad_alloc&) {
    throw ran_out(likely_need_in_race(plan, plans.study()));
  }
  return product;
}

}  // namespace hashrace::sim
