#include "sim/prepare/directions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace hashrace::sim {
namespace {

using LinkIndices = std::span<const std::uint32_t>;

/// Whether some link's way back is unlike every link that is given that way.
bool differ_by_way(std::span<const models::Link> links, LinkIndices pair) {
  std::set<std::tuple<models::NodeId, double, double>> given;
  for (const std::uint32_t i : pair) {
    given.emplace(links[i].from, links[i].latency, links[i].bandwidth);
  }
  return std::ranges::any_of(pair, [&](std::uint32_t i) {
    return !given.contains({links[i].to, links[i].latency, links[i].bandwidth_back});
  });
}

/// Returns, for each link, the first of those that it was made one-way with, or else itself.
std::vector<std::uint32_t> split_pairs(std::span<const FileLink> listed,
                                       std::vector<models::Link>& links, Roster& roster) {
  const auto ends = [&](std::uint32_t i) { return std::minmax(links[i].from, links[i].to); };
  std::vector<std::uint32_t> order;
  for (std::uint32_t i = 0; i < links.size(); ++i) {
    if (listed[i].direction != Direction::undirected) order.push_back(i);
  }
  std::ranges::stable_sort(order, {}, ends);
  std::vector<std::uint32_t> place(links.size());
  std::iota(place.begin(), place.end(), 0);
  for (auto first = order.begin(), last = first; first != order.end(); first = last) {
    last = std::find_if(first, order.end(), [&](auto i) { return ends(i) != ends(*first); });
    const LinkIndices pair(first, last);
    if (std::ranges::all_of(pair, [&](auto i) { return links[i].from == links[*first].from; })) {
      continue;
    }
    roster.ways_differ = roster.ways_differ || differ_by_way(links, pair);
    for (const std::uint32_t i : pair) {
      links[i].one_way = true;
      place[i] = *first;
    }
  }
  return place;
}

/// The order of a node's arcs breaks ties in time. So a pair's links go where its first is, and
/// two that are alike give the very race of one two-way link.
void gather_pairs(std::vector<models::Link>& links, LinkIndices place) {
  if (std::ranges::is_sorted(place)) return;
  std::vector<std::uint32_t> order(links.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::uint32_t i) { return place[i]; });
  std::vector<models::Link> ordered;
  ordered.reserve(links.size());
  for (const std::uint32_t i : order) ordered.push_back(links[i]);
  links = std::move(ordered);
}

}  // namespace

void settle_directions(const Topology& topology, std::vector<models::Link>& links, Roster& roster) {
  const std::vector<FileLink>& listed = topology.listed->links;
  std::vector<std::uint32_t> place;
  if (!topology.one_way()) place = split_pairs(listed, links, roster);
  const auto overruled = std::ranges::count_if(listed, [&](const FileLink& link) {
    return topology.one_way() && link.direction == Direction::undirected && link.from != link.to;
  });
  if (overruled > 0) {
    roster.notes.push_back(
        fmt::format("The file calls {} of {} links undirected, but network.topology.directed "
                    "makes each work only from its first end to its second.",
                    overruled, links.size()));
  }
  gather_pairs(links, place);
}

}  // namespace hashrace::sim
