#include "sim/run/job.hpp"

namespace hashrace::sim {

Product perform(const Job& job, Plans& plans, const PlayOptions& options) {
  Product product;
  if (job.count == 0) {
    try {
      product.presolved = plans.at(job.point).presolved;
    } catch (const InputError& error) {
      product.input_error = error.what();
    }
    return product;
  }
  const Race& race = plans.at(job.point).race;
  PlayOptions untraced = options;
  untraced.trace = nullptr;
  for (std::uint64_t replication = job.first; replication < job.first + job.count; ++replication) {
    product.tallies.push_back(play(race, replication, replication == 0 ? options : untraced));
  }
  return product;
}

}  // namespace hashrace::sim
