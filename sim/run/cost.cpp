#include "sim/run/cost.hpp"

#include <numeric>

#include "sim/engine/route_relay.hpp"

namespace hashrace::sim {
namespace {

/// Where it is `eventful`, every block is as if contested, which adds `contest` without a graph.
double block_cost(const Race& race, bool eventful, double contest) {
  const double delay =
      std::inner_product(race.reach.begin(), race.reach.end(), race.hash_shares.begin(), 0.0);
  const double contested =
      eventful || !race.deviants.empty() ? 1 : std::min(1.0, delay / race.block_interval);
  const double events = !race.network ? 0
                        : RouteRelay::suits(race)
                            ? 20
                            : 10 * static_cast<double>(race.network->graph.link_count());
  return 1 + contested * (contest + events);
}

}  // namespace

double replication_cost(const Plan& plan) {
  const Race& race = plan.race;
  const bool eventful =
      race.real_work || race.has_hoppers() || blocks_played(plan) > race.last_counted();
  const double retargeting = race.drifts() ? 20 : 0;
  const double hashing = race.real_work ? 8 * race.real_work->difficulty : 0;
  const double drawing =
      race.draws > 1 ? 2000 + 50 * static_cast<double>(race.network->graph.link_count()) : 0;
  return 500 + drawing + 2 * static_cast<double>(race.hash_shares.size()) +
         static_cast<double>(blocks_played(plan)) *
             (block_cost(race, eventful, 40) + retargeting + hashing);
}

double search_block_cost(const Plan& plan) { return block_cost(plan.race, false, 8); }

}  // namespace hashrace::sim
