#include "sim/prepare/network.hpp"

#include <fmt/format.h>

#include "models/network/generators.hpp"
#include "models/network/paths.hpp"
#include "models/network/pushers.hpp"
#include "sim/prepare/directions.hpp"
#include "sim/prepare/placement.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

std::vector<models::Link> bare_links(const Topology& topology, std::uint64_t seed) {
  core::Random random(seed, core::Purpose::links);
  const bool one_way = topology.one_way();
  switch (topology.kind) {
    case TopologyKind::complete:
      return models::complete_links(topology.nodes, one_way);
    case TopologyKind::ring:
      return models::ring_links(topology.nodes, topology.degree, one_way);
    case TopologyKind::random:
      return models::random_links(topology.nodes, topology.degree, random, one_way);
    case TopologyKind::small_world:
      return models::small_world_links(topology.nodes, topology.degree, topology.rewiring, random,
                                       one_way);
    case TopologyKind::scale_free:
      return models::scale_free_links(topology.nodes, topology.degree, random);
    case TopologyKind::links:
    case TopologyKind::file:
      break;
  }
  std::vector<models::Link> links;
  links.reserve(topology.listed->links.size());
  for (const FileLink& link : topology.listed->links) {
    links.push_back({.from = link.from, .to = link.to, .one_way = topology.one_way(link)});
  }
  return links;
}

class NetworkBuilder {
 public:
  NetworkBuilder(const Scenario& scenario, Roster& roster, std::uint64_t seed)
      : scenario_(scenario),
        seed_(seed),
        topology_(*scenario.network.topology),
        roster_(roster),
        links_(bare_links(topology_, seed)),
        component_(models::components(
            topology_.listed ? topology_.listed->nodes.size() : topology_.nodes, links_)) {
    Placement placement = place_miners(topology_, seed, roster, links_, component_);
    places_ = std::move(placement.nodes);
    drawn_ |= placement.drawn;
  }

  /// Returns whether anything was left to chance.
  bool build() {
    if (!topology_.regions.empty()) assign_regions();
    for (std::size_t i = 0; i < links_.size(); ++i) {
      if (in_use(links_[i]))
        price_link(links_[i], topology_.listed ? &topology_.listed->links[i] : nullptr);
    }
    note_latencies();
    if (topology_.listed) settle_directions(topology_, links_, roster_);
    const std::vector<models::NodeId> renumbered = drop_unreachable();
    std::vector<models::Sender> senders;
    senders.reserve(places_.size());
    roster_.places.resize(places_.size());
    for (std::size_t i = 0; i < places_.size(); ++i) {
      const Miner& miner = roster_.miners[i];
      Place& place = roster_.places[i];
      place.node = node_name(topology_, places_[i]);
      if (!regions_.empty()) place.region = topology_.regions[regions_[places_[i]]].name;
      senders.push_back(
          {renumbered[places_[i]],
           block_of(scenario_, *miner.group, static_cast<double>(miner.transactions))});
    }
    const RelaySettings& relay = scenario_.network.relay;
    if (relay.pushers) limit_pushers(renumbered.back(), *relay.pushers);
    roster_.network = std::make_shared<const RelayNetwork>(
        models::Graph(renumbered.back(), links_,
                      {relay.round_trips, relay.compact ? relay.compact->miss : 0}),
        std::move(senders));
    if (relay.round_trips != RelaySettings{}.round_trips) check_latency_for("round_trips");
    return drawn_;
  }

 private:
  bool reachable(models::NodeId node) const { return component_[node] == component_[places_[0]]; }
  bool in_use(const models::Link& link) const { return reachable(link.from) && reachable(link.to); }

  /// Returns whether round trips take time, and otherwise notes that `key` is idle.
  bool check_latency_for(std::string_view key) {
    if (std::ranges::any_of(links_, [](const models::Link& link) { return link.latency > 0; }))
      return true;
    roster_.notes.push_back(
        fmt::format("network.relay.{} has no effect, since no link has a latency; set "
                    "network.topology.latency.",
                    key));
    return false;
  }

  void limit_pushers(std::size_t node_count, std::size_t pushers) {
    if (!check_latency_for("pushers")) return;
    const auto [choosing, drawing] = models::choose_pushers(node_count, links_, pushers, seed_);
    drawn_ |= drawing > 0;
    if (choosing == 0) {
      roster_.notes.emplace_back(
          "network.relay.pushers has no effect, since no node has more peers than that, and so all "
          "push; lower it, or remove it.");
    } else if (drawing > 0 && topology_.listed) {
      roster_.notes.push_back(fmt::format(
          "At {} of {} nodes, network.relay.pushers must choose among equally near peers, which "
          "are drawn from the seed; give their links different latencies to choose.",
          drawing, node_count));
    }
  }

  /// A miner's choice comes first, then the file's, then a draw by the regions' shares.
  void assign_regions() {
    const models::Regions& table = topology_.regions;
    std::vector<double> shares;
    for (const models::Region& region : table) shares.push_back(region.share);
    const core::WeightedChoice choice(shares);
    core::Random random(seed_, core::Purpose::regions);
    std::vector<bool> stated(component_.size());
    for (std::size_t node = 0; node < component_.size(); ++node) {
      regions_.push_back(choice.pick(random()));
      if (!topology_.listed || topology_.listed->nodes[node].region.empty()) continue;
      const FileNode& listed = topology_.listed->nodes[node];
      const auto region = models::find_region(table, listed.region);
      if (!region) {
        throw InputError({topology_.listed->origin.file, listed.line}, "region",
                         unknown_region(table, listed.region));
      }
      regions_.back() = *region;
      stated[node] = true;
    }
    std::vector<bool> chosen(component_.size());
    for (std::size_t i = 0; i < places_.size(); ++i) {
      const MinerGroup& group = *roster_.miners[i].group;
      if (!group.region) continue;
      if (chosen[places_[i]] && regions_[places_[i]] != *group.region) {
        throw InputError(group.where, "miners." + group.name + ".region",
                         "differs from that of another miner on the same node; make them agree");
      }
      chosen[places_[i]] = stated[places_[i]] = true;
      regions_[places_[i]] = *group.region;
    }
    const auto lacks_a_figure = [](const FileLink& link) {
      return !link.latency || !link.bandwidth;
    };
    const bool used =
        !topology_.listed || std::ranges::any_of(topology_.listed->links, lacks_a_figure);
    drawn_ |= used && std::ranges::count(stated, false) > 0 &&
              std::ranges::count_if(shares, [](double share) { return share > 0; }) > 1;
  }

  /// A link's own figures stand. Otherwise the topology's latency adds to the regions', and its
  /// bandwidth caps theirs.
  void price_link(models::Link& link, const FileLink* listed) {
    link.latency = topology_.latency.value_or(0);
    link.jitter = topology_.jitter;
    link.bandwidth = link.bandwidth_back = topology_.bandwidth;
    if (!regions_.empty()) {
      const models::Region& from = topology_.regions[regions_[link.from]];
      const models::Region& to = topology_.regions[regions_[link.to]];
      link.latency += from.latency[regions_[link.to]];
      link.jitter = link.jitter.plus(from.latency[regions_[link.to]]);
      link.bandwidth = std::min({link.bandwidth, from.upload, to.download});
      link.bandwidth_back = std::min({link.bandwidth_back, to.upload, from.download});
    }
    if (listed != nullptr && listed->bandwidth) {
      link.bandwidth = link.bandwidth_back = *listed->bandwidth;
    }
    if (listed != nullptr && listed->latency) {
      link.latency = *listed->latency;
      link.jitter = listed->jitter;
      ++stated_;
      return;
    }
    const auto derived = listed != nullptr ? latency_by_distance(*listed) : std::nullopt;
    link.latency = derived.value_or(link.latency);
    if (derived) link.jitter = {};
    ++(derived ? derived_ : defaulted_);
    if (!derived && first_defaulted_ == nullptr) first_defaulted_ = listed;
  }

  std::optional<double> latency_by_distance(const FileLink& link) const {
    const auto& a = topology_.listed->nodes[link.from].coordinates;
    const auto& b = topology_.listed->nodes[link.to].coordinates;
    if (!topology_.latency_from_distance || !regions_.empty() || !a || !b) return std::nullopt;
    return models::fibre_latency(a->latitude, a->longitude, b->latitude, b->longitude);
  }

  void note_latencies() {
    const double fallback = topology_.latency.value_or(0);
    if (derived_ > 0 && defaulted_ > 0 && !topology_.latency) {
      const auto& nodes = topology_.listed->nodes;
      const FileNode& from = nodes[first_defaulted_->from];
      const FileNode& unmapped = from.coordinates ? nodes[first_defaulted_->to] : from;
      throw InputError({topology_.listed->origin.file, unmapped.line}, "network.topology.latency",
                       fmt::format("node {} has no coordinates, and in all {} links have neither a "
                                   "length nor a delay; give them one with this key, as in "
                                   "'latency: 10ms'",
                                   quote(unmapped.id), defaulted_));
    }
    if (derived_ > 0) {
      roster_.notes.push_back(fmt::format(
          "Latency is derived from the distance between coordinates, at 200,000 km/s, for {} of {} "
          "links.{}",
          derived_, links_.size(),
          defaulted_ > 0 ? " Those without coordinates take network.topology.latency." : ""));
    }
    if (defaulted_ == 0 && fallback > 0 && !links_.empty()) {
      roster_.notes.push_back(fmt::format(
          "network.topology.latency is unused, since every link has a latency of its own.{}",
          derived_ > 0 ? " To use it, set network.topology.latency_from_distance to false." : ""));
    }
    // A list with no latency at all is plainly meant to have none.
    const bool surprising =
        topology_.kind == TopologyKind::file || (topology_.listed && stated_ > 0);
    if (surprising && defaulted_ > 0 && !topology_.latency && regions_.empty()) {
      throw InputError(
          {topology_.listed->origin.file, first_defaulted_->line}, "network.topology.latency",
          fmt::format(
              "missing, and {} of {} links have no latency of their own, this one first; give "
              "them one with this key, as in 'latency: 10ms', or write 0s",
              defaulted_, links_.size()));
    }
  }

  /// A relay that never hears of a block, or whose word never gets back to a miner, has no part in
  /// the race. Without such relays every node can reach every other, which the engine relies on.
  /// Returns each node's new number, and one more entry with the number of nodes that are left.
  std::vector<models::NodeId> drop_unreachable() {
    std::vector<models::NodeId> renumbered{0};
    for (models::NodeId node = 0; node < component_.size(); ++node) {
      renumbered.push_back(renumbered.back() + (reachable(node) ? 1 : 0));
    }
    const bool one_way = std::ranges::any_of(links_, &models::Link::one_way);
    std::erase_if(links_, [&](const models::Link& link) { return !in_use(link); });
    for (models::Link& link : links_) {
      link.from = renumbered[link.from];
      link.to = renumbered[link.to];
    }
    if (renumbered.back() < component_.size()) {
      roster_.notes.push_back(
          fmt::format("Relay nodes that {} ({}) are left out.",
                      one_way ? "cannot both hear the miners and reach them" : "no miner can reach",
                      component_.size() - renumbered.back()));
    }
    return renumbered;
  }

  const Scenario& scenario_;
  std::uint64_t seed_;
  const Topology& topology_;
  Roster& roster_;
  bool drawn_ = topology_.kind == TopologyKind::random ||
                topology_.kind == TopologyKind::scale_free ||
                (topology_.kind == TopologyKind::small_world && topology_.rewiring > 0);
  std::vector<models::Link> links_;
  std::vector<models::NodeId> component_;
  std::vector<models::NodeId> places_;
  std::vector<std::size_t> regions_;  ///< of each node
  std::size_t stated_ = 0;            ///< links that have a latency of their own,
  std::size_t derived_ = 0;           ///< those that get one from coordinates,
  std::size_t defaulted_ = 0;         ///< and those that take the topology's
  const FileLink* first_defaulted_ = nullptr;
};

}  // namespace

bool build_network(const Scenario& scenario, Roster& roster, std::uint64_t draw) {
  return NetworkBuilder(scenario, roster, seed_of_draw(scenario, draw)).build();
}

}  // namespace hashrace::sim
