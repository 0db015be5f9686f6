#include "sim/prepare/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "core/random.hpp"
#include "models/network/paths.hpp"
#include "sim/input/characters.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim {
namespace {

using models::NodeId;

class Placer {
 public:
  Placer(const Topology& topology, std::uint64_t seed, Roster& roster,
         std::span<const models::Link> links, std::span<const NodeId> component)
      : seed_(seed),
        topology_(topology),
        roster_(roster),
        links_(links),
        component_(component),
        places_(roster.miners.size()) {
    for (NodeId node = 0; topology_.listed && node < component.size(); ++node) {
      const FileNode& listed = topology_.listed->nodes[node];
      by_id_.emplace(listed.id, node);
      if (!listed.label.empty()) by_label_[listed.label].push_back(node);
    }
  }

  Placement place() {
    place_by_name();
    diagnostics_.throw_if_errors();
    const bool drawn = place_the_rest();
    std::vector<NodeId> nodes;
    nodes.reserve(places_.size());
    for (const auto& place : places_) nodes.push_back(*place);
    check(nodes);
    diagnostics_.throw_if_errors();
    return {std::move(nodes), drawn};
  }

 private:
  void complain(const Miner& miner, std::string_view key, const std::string& message) {
    diagnostics_.error(miner.group->where, fmt::format("miners.{}{}", miner.group->name, key),
                       message);
  }

  std::optional<NodeId> numbered_node(const std::string& name) const {
    try {
      const std::uint64_t number = parse_count(name);
      return number < component_.size() ? std::optional(static_cast<NodeId>(number)) : std::nullopt;
    } catch (const BadValue&) {
      return std::nullopt;
    }
  }

  std::optional<NodeId> listed_node(const Miner& miner, const std::string& name) {
    if (const auto id = by_id_.find(name); id != by_id_.end()) return id->second;
    const auto labelled = by_label_.find(name);
    if (labelled == by_label_.end()) return std::nullopt;
    const std::vector<NodeId>& nodes = labelled->second;
    if (nodes.size() > 1) {
      complain(miner, ".node",
               fmt::format("{} nodes have the label {}; set node to an id, such as {} or {}",
                           nodes.size(), quote(name), quote(node_name(topology_, nodes[0])),
                           quote(node_name(topology_, nodes[1]))));
    }
    return nodes.front();
  }

  /// The one node whose id, label or name looks like `name`, for want of an exact match.
  std::optional<NodeId> likely_node(const Miner& miner, const std::string& name) {
    const std::vector<FileNode>& nodes = topology_.listed->nodes;
    if (by_appearance_.empty()) {
      for (NodeId node = 0; node < nodes.size(); ++node) {
        for (const std::string* text : {&nodes[node].id, &nodes[node].label, &nodes[node].name}) {
          const auto [entry, fresh] = by_appearance_.try_emplace(appearance(*text), node);
          if (entry->second != node) entry->second = std::nullopt;
        }
      }
    }
    const auto found = by_appearance_.find(appearance(name));
    if (found == by_appearance_.end() || found->first.empty()) return std::nullopt;
    if (found->second) return found->second;
    const std::string message =
        fmt::format("several nodes are called {}; set the miner's node to an id", quote(name));
    if (miner.group->node)
      diagnostics_.fail(miner.group->where, "miners." + miner.group->name + ".node", message);
    roster_.notes.push_back(
        fmt::format("Miner {} is not placed by name: {}.", quote(name), message));
    return std::nullopt;
  }

  std::string advice_on_node(const std::string& name) const {
    if (!topology_.listed)
      return fmt::format("nodes are numbered from 0 to {}", component_.size() - 1);
    std::vector<std::string_view> names;
    for (const FileNode& node : topology_.listed->nodes) {
      const std::string& label = node.label.empty() ? node.name : node.label;
      names.emplace_back(label.empty() ? node.id : label);
    }
    return suggest(name, names);
  }

  /// If any miner is on the node of exactly its own name, one that is not is taken to be a slip.
  void place_by_name() {
    bool names_match = topology_.kind == TopologyKind::links;
    for (std::size_t i = 0; i < places_.size(); ++i) {
      const Miner& miner = roster_.miners[i];
      const auto& wanted = miner.group->node;
      if (topology_.listed) {
        places_[i] = listed_node(miner, wanted.value_or(miner.name));
        names_match |= !wanted && places_[i];
        if (!places_[i]) places_[i] = likely_node(miner, wanted.value_or(miner.name));
      } else if (wanted) {
        places_[i] = numbered_node(*wanted);
      }
      if (wanted && !places_[i]) {
        diagnostics_.fail(
            miner.group->where, "miners." + miner.group->name + ".node",
            fmt::format("the graph has no node {}; {}", quote(*wanted), advice_on_node(*wanted)));
      }
    }
    for (std::size_t i = 0; names_match && i < places_.size(); ++i) {
      if (places_[i]) continue;
      const Miner& miner = roster_.miners[i];
      complain(miner, "",
               fmt::format("miner {} cannot reach the others: the graph has no node of that name; "
                           "link it to another node, or set its node",
                           quote(miner.name)));
    }
  }

  /// The component with the most of `nodes`; in a tie, the one that got there first.
  NodeId fullest_component(std::span<const NodeId> nodes) const {
    std::vector<std::size_t> sizes(component_.size());
    NodeId fullest = component_[nodes.front()];
    for (const NodeId node : nodes) {
      if (++sizes[component_[node]] > sizes[fullest]) fullest = component_[node];
    }
    return fullest;
  }

  std::vector<NodeId> free_nodes() const {
    std::vector<bool> taken(component_.size());
    std::vector<NodeId> occupied;
    for (const auto& place : places_) {
      if (!place) continue;
      taken[*place] = true;
      occupied.push_back(*place);
    }
    std::vector<NodeId> free;
    for (NodeId node = 0; node < taken.size(); ++node) {
      if (!taken[node]) free.push_back(node);
    }
    if ((topology_.listed || topology_.one_way()) && !free.empty()) {
      const NodeId home = fullest_component(occupied.empty() ? free : occupied);
      std::erase_if(free, [&](NodeId node) { return component_[node] != home; });
    }
    return free;
  }

  /// Evenly spaced, except where a node's number says something about its links. Returns whether
  /// that left anything to chance.
  bool place_the_rest() {
    const auto unplaced =
        static_cast<std::size_t>(std::count(places_.begin(), places_.end(), std::nullopt));
    if (unplaced == 0) return false;
    const std::vector<NodeId> free = free_nodes();
    if (unplaced > free.size()) {
      diagnostics_.fail(topology_.where,
                        topology_.listed ? "network.topology.file" : "network.topology.nodes",
                        fmt::format("{} miners need a node, and {} are free; use more nodes, or "
                                    "let miners share one by setting their node",
                                    unplaced, free.size()));
    }
    const bool at_random = topology_.listed || topology_.kind == TopologyKind::scale_free;
    core::Random random(seed_, core::Purpose::placement);
    const auto drawn = core::sample_without_replacement(free.size(), unplaced, random);
    std::size_t next = 0;
    for (auto& place : places_) {
      if (place) continue;
      place = free[at_random ? drawn[next] : next * free.size() / unplaced];
      ++next;
    }
    if (topology_.listed) {
      roster_.notes.push_back(
          fmt::format("Miners without a node ({}) are on nodes drawn from the seed; set a miner's "
                      "node to choose.",
                      unplaced));
    }
    return at_random && free.size() > 1;
  }

  /// For each node, what a miner there would fail to do, if it is outside the component `home`.
  std::vector<std::string_view> failings(NodeId home) const {
    const auto member =
        static_cast<NodeId>(std::ranges::find(component_, home) - component_.begin());
    const models::Graph graph(component_.size(), links_);
    models::Paths paths(graph);
    std::vector<std::string_view> failing;
    for (const double time : paths.times_from(member, {})) {
      failing.emplace_back(time < models::unlimited ? "hears the others but cannot reach them"
                                                    : "cannot reach the others");
    }
    const auto times = paths.times_to(member, {});
    for (NodeId node = 0; node < times.size(); ++node) {
      if (times[node] < models::unlimited)
        failing[node] = "reaches the others but cannot hear them";
    }
    return failing;
  }

  std::string_view advice_on_reach() const {
    if (!topology_.listed) return "raise network.topology.degree";
    return !topology_.directed && std::ranges::any_of(links_, &models::Link::one_way)
               ? "add a link, or set network.topology.directed to false if the file's one-way "
                 "links work both ways"
               : "add a link, or set its node";
  }

  void check(std::span<const NodeId> nodes) {
    const NodeId home = fullest_component(nodes);
    std::vector<std::string_view> failing;
    std::vector<std::size_t> tenants(component_.size());
    for (const NodeId node : nodes) ++tenants[node];
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const Miner& miner = roster_.miners[i];
      if (component_[nodes[i]] != home) {
        if (failing.empty()) failing = failings(home);
        complain(miner, "",
                 fmt::format("miner {} {} from node {}; {}", quote(miner.name), failing[nodes[i]],
                             quote(node_name(topology_, nodes[i])), advice_on_reach()));
      }
      if (miner.group->withholds() && tenants[nodes[i]] > 1) {
        complain(miner, ".node",
                 "a withholding miner cannot share its node; give it one of its own");
      }
    }
  }

  std::uint64_t seed_;
  const Topology& topology_;
  Roster& roster_;
  std::span<const models::Link> links_;
  std::span<const NodeId> component_;
  std::vector<std::optional<NodeId>> places_;
  std::unordered_map<std::string_view, NodeId> by_id_;
  std::unordered_map<std::string_view, std::vector<NodeId>> by_label_;
  std::unordered_map<std::string, std::optional<NodeId>> by_appearance_;  ///< none if shared
  Diagnostics diagnostics_;
};

}  // namespace

std::string node_name(const Topology& topology, NodeId node) {
  return topology.listed ? topology.listed->nodes[node].id : std::to_string(node);
}

Placement place_miners(const Topology& topology, std::uint64_t seed, Roster& roster,
                       std::span<const models::Link> links, std::span<const NodeId> component) {
  return Placer(topology, seed, roster, links, component).place();
}

}  // namespace hashrace::sim
