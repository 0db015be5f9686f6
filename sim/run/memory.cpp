#include "sim/run/memory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/network/fork_survey.hpp"
#include "sim/engine/block_tree.hpp"
#include "sim/estimate/result.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

// Bytes. docs/performance.md has what is measured, and tests hold these below it.
constexpr double miner_in_plan = sizeof(Miner) + 7 * sizeof(double);  // delays, shares, finders
constexpr double miner_in_totals = 11 * sizeof(double);
constexpr double miner_on_graph = sizeof(Place) + sizeof(models::Sender);
constexpr double node_in_plan = sizeof(std::uint32_t) + sizeof(std::vector<MinerId>);
constexpr double unsettled_block = BlockTree::bytes_per_block;

/// Whether that is plain before any delay is worked out.
bool surely_has_bands(const Scenario& point) {
  if (!has_real_forks(point) || point.network.topology || point.chain.retarget ||
      point.chain.uncles || point.transactions_take_time())
    return false;
  return std::ranges::all_of(point.groups, [&](const MinerGroup& group) {
    return models::forks_theory_holds(group.delay.value_or(point.network.base_delay),
                                      point.chain.block_interval);
  });
}

double miner_in_result(bool races, bool has_bands) {
  std::size_t bytes = sizeof(MinerResult);
  for (const Measure& measure : measures()) {
    if (measure.scope != Scope::miner || measure.applies != nullptr) continue;
    if (measure.formula != nullptr) bytes += sizeof(std::optional<double>);
    if (races && measure.estimate != nullptr) bytes += sizeof(Measured);
    if (has_bands && measure.theory != nullptr) bytes += sizeof(Band);
  }
  return static_cast<double>(bytes);
}

std::string in_bytes(double bytes) {
  if (bytes < 1e9) return fmt::format("{:.0f} MB", bytes / 1e6);
  return fmt::format("{:.{}f} GB", bytes / 1e9, bytes < 1e11 ? 2 : 0);
}

/// The graph as a plan holds it.
double graph_bytes(const Topology& topology, const Plan* built) {
  if (topology.generated()) {
    if (topology.degree == 1 && topology.kind != TopologyKind::ring) return 0;  // it may fall apart
    const std::uint64_t arcs = link_count(topology) * (topology.one_way() ? 1 : 2);
    return topology.nodes * node_in_plan + static_cast<double>(arcs * sizeof(models::Arc));
  }
  if (built == nullptr || !built->roster.network ||
      built->scenario->network.topology->listed != topology.listed) {
    return 0;
  }
  const models::Graph& graph = built->roster.network->graph;
  return static_cast<double>(graph.node_count()) * node_in_plan +
         static_cast<double>(graph.arcs().size_bytes());
}

/// Over some points.
struct Footprint {
  double miners = 0;
  double links = 0;
  double settings = 0;  ///< held throughout
  double graphs = 0;    ///< in the plans
  double plans = 0;     ///< all held until the results are made, and then freed one by one
  double results = 0;
  double building = 0;  ///< the most that one graph takes while it is built
  double theory = 0;    ///< the most that one Theory takes while its result is made
};

Footprint footprint_of(std::span<const Scenario> points, bool races, const Plan* built) {
  Footprint sum;
  for (const Scenario& point : points) {
    const auto miners = static_cast<double>(point.miner_count);
    sum.miners += miners;
    sum.settings +=
        static_cast<double>(sizeof(Scenario) + point.groups.size() * sizeof(MinerGroup));
    sum.plans += miners * (miner_in_plan + (races ? miner_in_totals : 0));
    const bool has_bands = surely_has_bands(point);
    sum.results += miners * miner_in_result(races, has_bands);
    if (has_bands) sum.theory = std::max(sum.theory, miners * 3 * sizeof(Band));
    const auto& topology = point.network.topology;
    if (!topology) continue;
    const auto links = static_cast<double>(link_count(*topology));
    sum.links += links;
    if (topology->kind == TopologyKind::links) sum.settings += links * sizeof(FileLink);
    sum.graphs += graph_bytes(*topology, built);
    sum.plans += miners * miner_on_graph;
    sum.results += miners * sizeof(Place);
    sum.building = std::max(sum.building, links * sizeof(models::Link));
  }
  sum.plans += sum.graphs;
  return sum;
}

}  // namespace

Need study_need(std::span<const Scenario> points, bool races, std::size_t copies,
                const Plan* built) {
  const Footprint each = footprint_of(points, races, built);
  const auto times = static_cast<double>(copies);
  const std::size_t count = points.size() * copies;
  const double peak = count > 1 ? times * std::max(each.plans, each.results)
                                : each.plans + each.results + each.theory;
  Need need{times * each.settings +
            std::max(peak, each.graphs / static_cast<double>(points.size()) + each.building)};
  const bool by_graph = times * each.graphs + each.building > times * each.results;
  need.cause = fmt::format("{:.0f} {}", times * (by_graph ? each.links : each.miners),
                           by_graph ? "links" : "miners");
  need.remedy = by_graph ? "use a graph with fewer nodes or links"
                         : "use fewer miners, such as one with the hash power of many small ones";
  if (count > 1) {
    need.cause = fmt::format("the sweep's {} points, with {} in all", count, need.cause);
    need.remedy = "split the sweep into several runs";
  }
  return need;
}

Need fork_need(const Plan& plan, std::size_t at_once) {
  const Race& race = plan.race;
  const MinerId largest = plan.largest_miner();
  const Miner& miner = plan.roster.miners[largest];
  const double share = race.hash_shares[largest];
  if (share <= 0.5 || race.moving || miner.group->strategy.rule->name != "selfish") return {};
  // Its lead is a random walk, which after this many blocks is most unlikely to have been lost.
  const double drift = 2 * share - 1;
  double kept = std::max(0.0, static_cast<double>(race.last_counted()) - 25 / (drift * drift));
  // If others ever build on what it publishes, only the blocks that make up its lead stay open.
  const bool never_followed =
      !race.network && race.deviants.size() == 1 && race.deviants[0].gamma.value_or(0) == 0;
  if (!never_followed) kept *= drift / share;
  return {kept * unsettled_block * static_cast<double>(at_once),
          fmt::format("a fork that never ends: selfish miner {} has {:.4g}% of the hash power, so "
                      "{} until the last of its {} blocks",
                      quote(miner.name), 100 * share,
                      at_once > 1
                          ? fmt::format("each of {} replications at once stays unsettled", at_once)
                          : "a replication stays unsettled",
                      race.last_counted()),
          fmt::format("lower simulation.blocks and raise simulation.replications{}",
                      at_once > 1 ? ", or lower --threads" : "")};
}

unsigned set_up_threads(std::span<const Scenario> points, unsigned threads,
                        const Allowance& allowance) {
  // Unlike a need, these are generous.
  constexpr double thread_itself = 80e6;  // the address space of its stack and its heap
  constexpr double per_node = 80;
  constexpr double per_link = 2 * sizeof(double);
  double graph = 0;
  for (const Scenario& point : points) {
    const auto& topology = point.network.topology;
    if (!topology) continue;
    const std::size_t nodes = topology->listed ? topology->listed->nodes.size() : topology->nodes;
    graph = std::max(graph, static_cast<double>(nodes) * per_node +
                                static_cast<double>(link_count(*topology)) * per_link);
  }
  const double spare = std::max(0.0, allowance.bytes - 2 * study_need(points, false).bytes);
  return static_cast<unsigned>(std::min<double>(threads, 1 + spare / 2 / (thread_itself + graph)));
}

void require(const Need& need, const Allowance& allowance) {
  if (need.bytes <= allowance.bytes) return;
  throw OutOfMemory(fmt::format(
      "not enough memory: {} allows {}, and at least {} is needed for {}; "
      "{}, or provide more memory",
      allowance.source, in_bytes(allowance.bytes), in_bytes(need.bytes), need.cause, need.remedy));
}

OutOfMemory ran_out(const Need& likely) {
  const Allowance allowance = memory_allowance();
  const std::string limit =
      std::isinf(allowance.bytes)
          ? ""
          : fmt::format(" ({} allows {})", allowance.source, in_bytes(allowance.bytes));
  return OutOfMemory(fmt::format("out of memory{}, probably for {}; {}, or provide more memory",
                                 limit, likely.cause, likely.remedy));
}

Need likely_need_in_race(const Plan& plan, const Study& study) {
  const Race& race = plan.race;
  Need need = study_need(study.points, true, 1, &plan);
  const bool forks_last =
      !race.deviants.empty() || std::ranges::max(race.reach) > race.block_interval;
  const double whole_fork =
      static_cast<double>(race.last_counted() + race.settling_limit()) * unsettled_block;
  if (race.stale_rule == StaleRule::window || !forks_last || whole_fork < need.bytes) {
    need.remedy = "lower --threads, or " + need.remedy;
    return need;
  }
  return {whole_fork,
          fmt::format("a fork that does not end, since {}, and each thread keeps every block until "
                      "it is settled",
                      race.deviants.empty() ? "delays are longer than the block interval"
                                            : "blocks are withheld"),
          "lower simulation.blocks and raise simulation.replications, or lower --threads"};
}

}  // namespace hashrace::sim
