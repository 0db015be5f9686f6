#include "models/network/hop_table.hpp"

#include <algorithm>
#include <numeric>

namespace hashrace::models {

HopTable::HopTable(const Graph& graph, const CompactArcs& arcs)
    : from_{arcs.first_step, std::vector<Hop>(arcs.steps.size())},
      to_{std::vector<std::uint32_t>(arcs.first_step.size()), std::vector<Hop>(arcs.steps.size())} {
  for (const CompactArcs::Step& step : arcs.steps) ++to_.first[step.to];
  std::partial_sum(to_.first.begin(), to_.first.end(), to_.first.begin());
  for (NodeId node = 0; node < node_count(); ++node) {
    for (std::uint32_t arc = from_.first[node]; arc < from_.first[node + 1]; ++arc) {
      const auto [to, kind] = arcs.steps[arc];
      from_.hops[arc] = {to, arc, kind};
      to_.hops[--to_.first[to]] = {node, arc, kind};
    }
  }
  laws_.reserve(arcs.arc_of_kind.size());
  for (const std::uint32_t arc : arcs.arc_of_kind) {
    const HopLaw& law = laws_.emplace_back(graph.law_of(graph.arcs()[arc]));
    draws_latencies_ |= law.scale > 0;
    least_scale_ = std::min(least_scale_, law.scale * law.legs[0]);
  }
  is_flat_ = laws_.size() <= 2 && 2 * arcs.steps.size() > node_count() * node_count();
  if (!draws_latencies_) return;
  const auto least_latency = [](const HopLaw& law) { return law.latency(0, false); };
  const auto [quickest, slowest] = std::ranges::minmax(laws_, {}, least_latency);
  draws_decide_ = least_latency(slowest) - least_latency(quickest) < least_scale_;
}

}  // namespace hashrace::models
