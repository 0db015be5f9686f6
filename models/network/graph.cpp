#include "models/network/graph.hpp"

#include <algorithm>
#include <numeric>

namespace hashrace::models {

Graph::Graph(std::size_t node_count, std::span<const Link> links, const Exchange& exchange)
    : first_arc_(node_count + 1), exchange_(exchange), link_count_(links.size()) {
  for (const Link& link : links) {
    ++first_arc_[link.from + 1];
    if (!link.one_way) ++first_arc_[link.to + 1];
  }
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  arcs_.resize(first_arc_.back());
  std::vector<std::uint32_t> next = first_arc_;
  if (std::ranges::any_of(links, [](const Link& link) { return bool(link.jitter); }))
    jitters_.resize(arcs_.size());
  if (std::ranges::any_of(links,
                          [](const Link& link) { return link.announced || link.announced_back; }))
    announced_.resize(arcs_.size());
  const auto add = [&](const Link& link, NodeId from, NodeId to, double bandwidth, bool announced) {
    const std::size_t index = next[from]++;
    if (!jitters_.empty()) jitters_[index] = link.jitter;
    if (announced) announced_[index] = true;
    arcs_[index] = {to, link.latency * legs(index, exchange.miss), 8 / bandwidth};
  };
  for (const Link& link : links) {
    add(link, link.from, link.to, link.bandwidth, link.announced);
    if (!link.one_way) add(link, link.to, link.from, link.bandwidth_back, link.announced_back);
  }
  size_counts_ =
      std::ranges::any_of(arcs_, [](const Arc& arc) { return arc.seconds_per_byte > 0; });
}

Arc Graph::fastest(const Arc& arc) const {
  if (!is_random()) return arc;
  const std::size_t index = index_of(arc);
  const double latency =
      !jitters_.empty() && jitters_[index] ? jitters_[index].low : mean_latency(index);
  return {arc.to, latency * legs(index, exchange_.miss == 1 ? 1 : 0), arc.seconds_per_byte};
}

Graph Graph::slowest() const {
  Graph slow = *this;
  slow.jitters_ = {};
  slow.announced_ = {};
  slow.exchange_ = {};
  for (std::size_t index = 0; index < arcs_.size(); ++index) {
    double latency = mean_latency(index);
    if (!jitters_.empty() && jitters_[index]) latency = jitters_[index].longest(latency);
    slow.arcs_[index].latency = latency * legs(index, exchange_.miss > 0 ? 1 : 0);
  }
  return slow;
}

}  // namespace hashrace::models
