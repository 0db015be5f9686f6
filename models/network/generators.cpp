#include "models/network/generators.hpp"

#include <algorithm>
#include <utility>

namespace hashrace::models {
namespace {

/// Knows which pairs are linked, to keep a graph free of loops and parallel links.
class Pairs {
 public:
  /// For up to `additions` links, counting those that are later removed.
  Pairs(NodeId nodes, std::size_t additions, bool one_way)
      : slots_(additions + additions / 2 + 1, vacant), neighbours_(nodes), one_way_(one_way) {}

  bool saturated(NodeId node) const { return neighbours_[node] + 1 == neighbours_.size(); }

  bool add(NodeId a, NodeId b) {
    if (a == b) return false;
    std::uint64_t& slot = slot_of(key(a, b));
    if (slot != vacant) return false;
    slot = key(a, b);
    ++neighbours_[a];
    if (!one_way_) ++neighbours_[b];
    return true;
  }

  /// Links an unsaturated node to one more, and returns that one.
  NodeId add_at_random(NodeId node, core::Random& random) {
    while (true) {
      const NodeId other = random.below(neighbours_.size());
      if (add(node, other)) return other;
    }
  }

  void remove(NodeId a, NodeId b) {
    slot_of(key(a, b)) = removed;
    --neighbours_[a];
    if (!one_way_) --neighbours_[b];
  }

 private:
  // No link has these keys, which are those of loops.
  static constexpr std::uint64_t vacant = 0;
  static constexpr std::uint64_t removed = ~vacant;

  /// The slot that has the key, or else the vacant one where it belongs.
  std::uint64_t& slot_of(std::uint64_t wanted) {
    std::size_t index = (wanted * 0x9e3779b97f4a7c15 >> 32U) * slots_.size() >> 32U;
    while (slots_[index] != vacant && slots_[index] != wanted) {
      if (++index == slots_.size()) index = 0;
    }
    return slots_[index];
  }

  std::uint64_t key(NodeId a, NodeId b) const {
    if (!one_way_ && b < a) std::swap(a, b);
    return std::uint64_t{a} << 32U | b;
  }

  std::vector<std::uint64_t> slots_;  ///< a hash table; one that allocates nodes is far slower
  std::vector<NodeId> neighbours_;
  bool one_way_;
};

}  // namespace

std::vector<Link> complete_links(NodeId nodes, bool one_way) {
  if (one_way) return ring_links(nodes, nodes - 1, true);
  std::vector<Link> links;
  links.reserve(std::size_t{nodes} * (nodes - 1) / 2);
  for (NodeId a = 0; a < nodes; ++a) {
    for (NodeId b = a + 1; b < nodes; ++b) links.push_back({a, b});
  }
  return links;
}

std::vector<Link> ring_links(NodeId nodes, NodeId degree, bool one_way) {
  if (!one_way && 2 * degree >= nodes) return complete_links(nodes);
  degree = std::min(degree, nodes - 1);
  std::vector<Link> links;
  links.reserve(std::size_t{nodes} * degree);
  for (NodeId node = 0; node < nodes; ++node) {
    for (NodeId step = 1; step <= degree; ++step) {
      links.push_back({.from = node, .to = (node + step) % nodes, .one_way = one_way});
    }
  }
  return links;
}

std::vector<Link> random_links(NodeId nodes, NodeId degree, core::Random& random, bool one_way) {
  const std::size_t most = std::size_t{nodes} * std::min(degree, nodes);
  Pairs pairs(nodes, most, one_way);
  std::vector<Link> links;
  links.reserve(most);
  for (NodeId node = 0; node < nodes; ++node) {
    for (NodeId opened = 0; opened < degree && !pairs.saturated(node); ++opened) {
      links.push_back({.from = node, .to = pairs.add_at_random(node, random), .one_way = one_way});
    }
  }
  return links;
}

std::vector<Link> small_world_links(NodeId nodes, NodeId degree, double rewiring,
                                    core::Random& random, bool one_way) {
  std::vector<Link> links = ring_links(nodes, degree, one_way);
  Pairs pairs(nodes, 2 * links.size(), one_way);
  for (const Link& link : links) pairs.add(link.from, link.to);
  for (Link& link : links) {
    if (random.fraction() >= rewiring || pairs.saturated(link.from)) continue;
    const NodeId moved = pairs.add_at_random(link.from, random);
    pairs.remove(link.from, link.to);
    link.to = moved;
  }
  return links;
}

std::vector<Link> scale_free_links(NodeId nodes, NodeId degree, core::Random& random) {
  const NodeId founders = std::min(nodes, degree + 1);
  std::vector<Link> links = complete_links(founders);
  links.reserve(links.size() + std::size_t{nodes - founders} * degree);
  std::vector<NodeId> last_chosen_by(nodes);
  for (NodeId node = founders; node < nodes; ++node) {
    const std::size_t earlier = links.size();
    while (links.size() < earlier + degree) {
      // A random end of a random link is a node picked in proportion to its links.
      const std::uint32_t end = random.below(2 * earlier);
      const NodeId other = end % 2 == 0 ? links[end / 2].from : links[end / 2].to;
      if (std::exchange(last_chosen_by[other], node) != node) links.push_back({node, other});
    }
  }
  return links;
}

}  // namespace hashrace::models
