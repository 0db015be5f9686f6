#include "models/network/graph.hpp"

#include <algorithm>
#include <numeric>

#include "models/network/hop_clock.hpp"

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

double Graph::drawn_time(const Arc& arc, const Payload& block, std::uint64_t key,
                         bool must_miss) const {
  const HopClock clock(*this, block, key, 0);
  return clock.time(law_of(arc), clock.draw(index_of(arc)), must_miss || clock.misses(arc.to));
}

Graph Graph::slowest() const {
  Graph slow = *this;
  slow.jitters_ = {};
  slow.announced_ = {};
  slow.exchange_ = {};
  if (!is_random()) return slow;
  for (const Arc& arc : arcs_) {
    const HopLaw law = law_of(arc);
    slow.arcs_[index_of(arc)].latency =
        law.latency(law.is_exponential ? exponential_cut_off : 1, exchange_.miss > 0);
  }
  return slow;
}

}  // namespace hashrace::models
