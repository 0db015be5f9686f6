#include "sim/run/slowness.hpp"

#include <numeric>

#include "models/network/routes.hpp"
#include "sim/analysis/deviations/deviations.hpp"
#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/analysis/search.hpp"
#include "sim/engine/route_relay.hpp"

namespace hashrace::sim {
namespace {

/// As many as ten runs of the default length.
bool are_many(double blocks) {
  const SimulationSettings usual;
  return blocks >= 10 * static_cast<double>(usual.blocks * usual.replications);
}

/// The blocks that an analysis plays for each one of the race.
template <class Kind>
double added_by(const Plan& plan) {
  const Kind* inquiry = inquiry_of<Kind>(plan);
  if (inquiry == nullptr) return 0;
  return static_cast<double>(inquiry->extra_blocks(plan)) /
         static_cast<double>(plan.race.last_counted());
}

/// Attempts use sampled work, and a block of theirs takes as long as 100 hashes at most.
bool mostly_hashes(const Load& load) {
  const auto& work = load.plan.race.real_work;
  return work && work->difficulty > 100 * added_by<AttackPlan>(load.plan);
}

bool floods_many_links(const Load& load) {
  const Race& race = load.plan.race;
  return race.network && race.network->graph.link_count() >= 100 && !RouteRelay::suits(race);
}

bool has_long_point(const Load& load) {
  return are_many(static_cast<double>(load.replications) *
                  static_cast<double>(load.plan.race.last_counted()));
}

bool has_long_delays(const Plan& plan) {
  const Presolved& known = plan.presolved;
  return std::inner_product(known.delays.begin(), known.delays.end(), known.hash_shares.begin(),
                            0.0) >= 0.05 * plan.race.block_interval;
}

bool forks_on_random_hops(const Load& load) {
  const Race& race = load.plan.race;
  return race.network && race.network->graph.is_random() &&
         (has_long_delays(load.plan) || !race.deviants.empty());
}

/// Where latencies are random too, they weigh more.
bool forks_on_misses(const Load& load) {
  if (!forks_on_random_hops(load)) return false;
  const double miss = load.plan.race.network->graph.miss_chance();
  return miss > 0 && miss < 1 && !load.plan.scenario->network.topology->jitter;
}

bool forks_of_unequal_blocks(const Load& load) {
  const auto& network = load.plan.race.network;
  return network && has_long_delays(load.plan) &&
         !models::blocks_cost_alike(network->graph, network->senders);
}

bool has_many_mining_nodes(const Load& load) {
  const auto& network = load.plan.race.network;
  return network && network->mining_nodes.size() >= 200;
}

struct Cause {
  bool (*applies)(const Load& load);
  std::string_view text;
};

/// The weightiest first.
// clang-format off
constexpr Cause slow_causes[]{
    {mostly_hashes,
     "every block is really hashed; lower simulation.difficulty, or set simulation.work to sampled"},
    {floods_many_links,
     "every block is sent over every link, as happens when delays are very long or very many miners "
     "withhold; raise chain.block_interval, merge such miners, or make network.topology smaller"},
    {[](auto& load) { return load.replications >= 4 * load.plan.scenario->simulation.replications; },
     "its precision needs many replications; raise simulation.precision, since doubling it leaves "
     "a quarter of them, or lower simulation.max_replications"},
    {[](auto& load) { return added_by<AttackPlan>(load.plan) > 1; },
     "its attempts at a double spend take many blocks; lower double_spend.attempts"},
    {has_long_point,
     "it has so many blocks; lower simulation.blocks or simulation.replications"},
    {[](auto& load) { return are_many(load.blocks); },
     "each point of the sweep is a run of its own; give sweep fewer values, or lower "
     "simulation.blocks"},
    {[](auto& load) { return added_by<Deviations>(load.plan) >= 2; },
     "each deviation is a race of its own; list fewer deviations.miners or deviations.factors, or "
     "lower simulation.blocks"},
    {forks_on_misses,
     "forks or withheld blocks are common, and compact blocks make each slow to work out; "
     "set network.relay.compact.miss to 0, or lower simulation.blocks"},
    {forks_on_random_hops,
     "forks or withheld blocks are common, and random latency makes each slow to work out; give the "
     "links of network.topology a fixed latency, or lower simulation.blocks"},
    {forks_of_unequal_blocks,
     "forks are common, and unequal blocks make each slow to work out; give all miners the same "
     "transactions and delay, or lower simulation.blocks"},
    {has_many_mining_nodes,
     "paths are worked out from hundreds of miners; merge the small ones in miners, or lower "
     "simulation.blocks"},
    {[](auto& load) { return load.plan.race.network != nullptr; },
     "blocks are followed across a graph; make network.topology smaller, or lower "
     "simulation.blocks"}};
// clang-format on

}  // namespace

std::string_view why_slow(const Load& load) {
  const auto* search = inquiry_of<Search>(load.plan);
  if (search != nullptr && load.plan.settled.empty()) return search->slowness();
  for (const auto& [applies, text] : slow_causes) {
    if (applies(load)) return text;
  }
  return "its blocks are slow to play; lower simulation.blocks or simulation.replications";
}

}  // namespace hashrace::sim
