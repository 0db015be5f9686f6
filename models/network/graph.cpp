#include "models/network/graph.hpp"

#include <algorithm>
#include <numeric>

namespace hashrace::models {

Graph::Graph(std::size_t node_count, std::span<const Link> links)
    : first_arc_(node_count + 1), link_count_(links.size()) {
  for (const Link& link : links) {
    ++first_arc_[link.from + 1];
    if (!link.one_way) ++first_arc_[link.to + 1];
  }
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  arcs_.resize(first_arc_.back());
  std::vector<std::uint32_t> next = first_arc_;
  for (const Link& link : links) {
    arcs_[next[link.from]++] = {link.to, link.latency, 8 / link.bandwidth};
    if (!link.one_way) arcs_[next[link.to]++] = {link.from, link.latency, 8 / link.bandwidth_back};
  }
  size_counts_ =
      std::ranges::any_of(arcs_, [](const Arc& arc) { return arc.seconds_per_byte > 0; });
}

}  // namespace hashrace::models
