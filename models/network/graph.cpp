#include "models/network/graph.hpp"

#include <numeric>

namespace hashrace::models {

Graph::Graph(std::size_t node_count, std::span<const Link> links)
    : first_arc_(node_count + 1), arcs_(2 * links.size()) {
  for (const Link& link : links) {
    ++first_arc_[link.from + 1];
    ++first_arc_[link.to + 1];
  }
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  std::vector<std::uint32_t> next = first_arc_;
  for (const Link& link : links) {
    const double forth = 8 / link.bandwidth;
    const double back = 8 / link.bandwidth_back;
    arcs_[next[link.from]++] = {link.to, link.latency, forth, back};
    arcs_[next[link.to]++] = {link.from, link.latency, back, forth};
  }
}

}  // namespace hashrace::models
