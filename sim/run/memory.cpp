#include "sim/run/memory.hpp"

#include <fmt/format.h>

#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

auto message_on(std::string_view cause_and_remedy) {
  return std::make_shared<const std::string>(
      fmt::format("out of memory, probably for {}, or provide more memory", cause_and_remedy));
}

std::string size_of(const Study& study) {
  std::uint64_t miners = 0;
  std::uint64_t links = 0;
  for (const Scenario& point : study.points) {
    miners += point.miner_count;
    links += point.network.topology ? link_count(*point.network.topology) : 0;
  }
  const bool by_graph = links > 5 * miners;  // a miner takes about as much as five links
  const std::string size =
      by_graph ? fmt::format("{} links", links) : fmt::format("{} miners", miners);
  if (study.points.size() > 1) {
    return fmt::format("the sweep's {} points, with {} in all; split the sweep into several runs",
                       study.points.size(), size);
  }
  return size + (by_graph ? "; lower --threads, use a graph with fewer nodes or links"
                          : "; lower --threads, use fewer miners, such as one with the power of "
                            "many small ones");
}

std::string need_of_race(const Study& study, const Race& race) {
  const bool forks_last =
      race.stale_rule == StaleRule::longest_chain &&
      (!race.deviants.empty() || std::ranges::max(race.reach) > race.block_interval);
  if (!forks_last) return size_of(study);
  return fmt::format(
      "a fork that does not end, since {}, and each thread keeps every block until it is settled; "
      "lower simulation.blocks and raise simulation.replications, lower --threads",
      race.deviants.empty() ? "delays are longer than the block interval" : "blocks are withheld");
}

}  // namespace

OutOfMemory::OutOfMemory(const Study& study) : message_(message_on(size_of(study))) {}

OutOfMemory::OutOfMemory(const Study& study, const Plan& plan)
    : message_(message_on(need_of_race(study, plan.race))) {}

}  // namespace hashrace::sim
