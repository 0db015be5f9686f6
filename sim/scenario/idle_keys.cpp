#include "sim/scenario/idle_keys.hpp"

#include <cmath>

#include "sim/scenario/defaults.hpp"
#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {
namespace {

constexpr std::string_view no_transactions =
    "no miner has transactions; give miners some, as in 'transactions: 200'";
constexpr std::string_view own_delays =
    "every miner has a delay of its own, which replaces it; remove the one or the others";
constexpr std::string_view no_bandwidth =
    "no link has a bandwidth, so blocks of any size travel equally fast; set "
    "network.topology.bandwidth";
constexpr std::string_view no_size = "blocks have no size; set network.block_bytes.base";

/// The fastest and the slowest that regions allow a link to be.
std::pair<double, double> regional_bandwidths(const models::Regions& regions) {
  double upload = regions.empty() ? models::unlimited : 0;
  double download = upload;
  double slowest = models::unlimited;
  for (const models::Region& region : regions) {
    upload = std::max(upload, region.upload);
    download = std::max(download, region.download);
    slowest = std::min({slowest, region.upload, region.download});
  }
  return {std::min(upload, download), slowest};
}

/// Whether some link meets `test`. A generated link has no figures of its own.
bool any_link(const Topology& topology, const auto& test) {
  return topology.listed ? std::ranges::any_of(topology.listed->links, test) : test(FileLink{});
}

/// A key's default asks for nothing, and nor does an amount of 0.
bool asks_for_something(const Section& section, std::string_view name) {
  if (!section.has(name)) return false;
  const Key& key = section.declared(name);
  if (section.find(name)->kind != Node::Kind::scalar || key.domain.quantity == Quantity::text)
    return true;
  std::optional<double> value;
  assign(value, section.value(key));
  const Quantity quantity = key.domain.quantity;
  const bool is_amount = quantity != Quantity::flag && quantity != Quantity::choice;
  return value != key.fallback && !(is_amount && value == 0) && value != models::unlimited;
}

/// One reason for a key to be idle.
struct IdleCause {
  bool holds = false;
  std::string_view words;
};

class Survey {
 public:
  Survey(const Scenario& scenario, std::map<std::string, IdleKeys::Use>& uses)
      : scenario_(scenario),
        uses_(uses),
        transactions_(scenario.has_transactions()),
        bandwidth_(scenario.network.topology && limits_bandwidth(*scenario.network.topology)) {}

  void of_scenario(const Section& top) {
    // A resolved scenario spells out the paper's defaults, which ask for nothing either.
    if (scenario_.chain.reward.values[transaction_fee] != paper_fee)
      check(top.section("chain"), "fee_per_transaction", {{!transactions_, no_transactions}});
    check(top.section("chain"), "fee_halving",
          {{!transactions_, no_transactions},
           {!transactions_pay(), "transactions pay nothing; set chain.fee_per_transaction"}});
    if (const auto& uncles = scenario_.chain.uncles) {
      check(top.section("chain").section("uncles"), "pay_step",
            {{uncles->max_depth == 1, "uncles are all at depth 1; raise max_depth"}});
    }
    of_network(top.section("network"));
    of_miners(top);
    if (scenario_.market) of_market(top.section("market"));
    const SimulationSettings& settings = scenario_.simulation;
    const Section simulation = top.section("simulation");
    check(simulation, "difficulty",
          {{settings.work == Work::sampled,
            "work is sampled, and chain.block_interval sets the pace; remove it, or set "
            "simulation.work to sha256"}});
    check(simulation, "precision_of",
          {{!settings.precision, "there is no precision to reach; set simulation.precision"}});
    check(simulation, "precision",
          {{settings.max_replications == settings.replications,
            "it may add no replications; raise simulation.max_replications"}});
  }

 private:
  static void record(IdleKeys::Use& use, const Section& section, std::string_view key,
                     std::string_view cause) {
    if (asks_for_something(section, key))
      use.idle = {section.where(key), section.path_of(key), std::string(cause)};
  }

  /// The first of the causes that holds, if it is still to be recorded.
  static const IdleCause* open_cause(IdleKeys::Use& use, std::initializer_list<IdleCause> causes) {
    const IdleCause* cause = std::ranges::find_if(causes, &IdleCause::holds);
    use.anywhere |= cause == causes.end();
    return use.anywhere || use.idle ? nullptr : cause;
  }

  void check(const Section& section, std::string_view key,
             std::initializer_list<IdleCause> causes) {
    IdleKeys::Use& use = uses_[section.path_of(key)];
    if (const IdleCause* cause = open_cause(use, causes)) record(use, section, key, cause->words);
  }

  /// For a key that is idle in all entries of a list. The first that gives it stands for them.
  void check_entries(const Section& section, std::string_view list, std::string_view key,
                     std::initializer_list<IdleCause> causes) {
    if (!section.has(list)) return;
    IdleKeys::Use& use = uses_[section.path_of(list).append("..").append(key)];
    const IdleCause* cause = open_cause(use, causes);
    const std::vector<NodePtr>& items = section.find(list)->items;
    for (std::size_t i = 0; cause != nullptr && !use.idle && i < items.size(); ++i) {
      const std::string label = list == "miners" ? scenario_.groups[i].name : std::to_string(i);
      record(use, section.item(list, *items[i], label), key, cause->words);
    }
  }

  bool any_group(const auto& test) const { return std::ranges::any_of(scenario_.groups, test); }

  bool transactions_pay() const {
    const auto& [reward, values] = scenario_.chain.reward;
    return reward->block_pay(values, 1e12) != reward->block_pay(values, 0);
  }

  void of_network(const Section& network) {
    const bool all_own = !any_group([](auto& group) { return !group.delay; });
    check(network, "base_delay", {{all_own, own_delays}});
    if (scenario_.network.delay_per_transaction != paper_delay_per_transaction) {
      check(network, "delay_per_transaction",
            {{all_own, own_delays},
             {!transactions_, no_transactions},
             {!scenario_.transactions_take_time(),
              "every miner with transactions has a delay of its own, which replaces it; remove the "
              "one or the others"}});
    }
    if (!scenario_.network.topology) return;
    const Section bytes = network.section("block_bytes");
    check(bytes, "base", {{!bandwidth_, no_bandwidth}});
    check(bytes, "per_transaction",
          {{!bandwidth_, no_bandwidth}, {!transactions_, no_transactions}});
    if (scenario_.network.relay.compact) {
      const Section compact = network.section("relay").section("compact");
      const bool never = scenario_.network.relay.compact->miss == 0;
      check(compact, "bytes_per_transaction",
            {{!bandwidth_, no_bandwidth}, {!transactions_, no_transactions}});
      check(compact, "missing",
            {{!bandwidth_, no_bandwidth},
             {!transactions_, no_transactions},
             {never, "no node ever misses any; raise miss"}});
    }
    of_topology(network.section("topology"), *scenario_.network.topology);
  }

  /// An unused `latency` shows only once links have their lengths, so sim/prepare tells of that.
  void of_topology(const Section& section, const Topology& topology) {
    const NetworkSettings& network = scenario_.network;
    const IdleCause sizeless{
        network.base_bytes == 0 && (network.bytes_per_transaction == 0 || !transactions_), no_size};
    const IdleCause own_bandwidths{
        !any_link(topology, [](const FileLink& link) { return !link.bandwidth; }),
        "every link has a bandwidth of its own; remove the one or the others"};
    check(section, "bandwidth",
          {sizeless,
           own_bandwidths,
           {topology.bandwidth >= regional_bandwidths(topology.regions).first,
            "it caps the regions' bandwidths, and they are lower; give the regions more"}});
    check_entries(section, "links", "bandwidth", {sizeless});
    const bool own_latencies =
        !any_link(topology, [](const FileLink& link) { return !link.latency; });
    const bool regions_idle = own_latencies && own_bandwidths.holds;
    check(section, "regions",
          {{regions_idle,
            "every link has a latency and a bandwidth of its own; remove the one or the others"}});
    if (!regions_idle && !topology.bundled_regions) of_regions(section, {sizeless, own_bandwidths});
    if (topology.kind == TopologyKind::small_world) {
      check(section, "rewiring",
            {{(topology.one_way() ? 1 : 2) * topology.degree + 1 >= topology.nodes,
              "every node is linked to all others; lower degree, or raise nodes"}});
    }
    if (topology.kind != TopologyKind::file) return;
    check(section, "round_trip_times",
          {{!any_link(topology, [](const FileLink& link) { return link.latency > 0.0; }),
            "the file gives no link a latency; remove it, or name a column such as rtt_ms"}});
    const bool has_length = any_link(topology, [&](const FileLink& link) {
      const auto& nodes = topology.listed->nodes;
      return !link.latency && nodes[link.from].coordinates && nodes[link.to].coordinates;
    });
    check(section, "latency_from_distance",
          {{!has_length || !topology.regions.empty(),
            "no link would take its latency from coordinates; remove it"}});
  }

  void of_regions(const Section& section, std::initializer_list<IdleCause> against_bandwidth) {
    check_entries(section, "regions", "download", against_bandwidth);
    check_entries(section, "regions", "upload", against_bandwidth);
    const Topology& topology = *scenario_.network.topology;
    const bool all_placed =
        topology.listed ? std::ranges::none_of(topology.listed->nodes,
                                               [](auto& node) { return node.region.empty(); })
                        : topology.nodes == scenario_.miner_count &&
                              !any_group([](auto& group) { return !group.region || group.node; });
    check_entries(section, "regions", "share",
                  {{all_placed, "every node is given its region, so none is drawn; remove it"}});
  }

  void of_miners(const Section& top) {
    const NetworkSettings& network = scenario_.network;
    const bool matter = transactions_pay() ||
                        (network.delay_per_transaction > 0 && scenario_.transactions_take_time()) ||
                        (network.bytes_per_transaction > 0 && bandwidth_);
    check_entries(top, "miners", "transactions",
                  {{!matter,
                    "transactions neither pay nor take time; set chain.fee_per_transaction, or "
                    "network.delay_per_transaction and no delay of the miner's own"}});
    check_entries(
        top, "miners", "timestamps",
        {{!scenario_.chain.retarget && scenario_.has_liars(),
          "no difficulty rule reads them, and only a trace shows them; set chain.retarget"}});
    const bool has_gamma =
        any_group([](auto& group) { return group.strategy.values[tie_gamma].has_value(); });
    const bool ties = scenario_.miner_count > 1 && any_group([](auto& group) {
                        return group.strategy.values[tie_gamma] && group.hash_power > 0;
                      });
    if (has_gamma) {
      check_entries(
          top, "miners", "gamma",
          {{!ties, "the miner is alone or has no hash power, and so never ties; remove it"}});
    }
    // Percentages that make a whole say what is true, and a resolved scenario drops their signs.
    if (scenario_.market) return;
    const MinerGroup& first = scenario_.groups.front();
    check_entries(
        top, "miners", "hash_power",
        {{scenario_.groups.size() == 1 && !first.moves() && !scenario_.powers_in_percent &&
              std::abs(first.hash_power * first.size() - 100) > 0.5,
          "hash powers count only against each other, and this is the only entry; "
          "chain.block_interval sets the pace"}});
  }

  void of_market(const Section& section) {
    const MarketSettings& market = *scenario_.market;
    const bool fixed = market.pricing == Pricing::fixed;
    if (fixed) {
      check(section, "price",
            {{!any_group([](auto& group) { return !group.price; }),
              "every miner has a price of its own; remove the one or the others"}});
    }
    // A price above the default cap needs a higher one.
    const auto dear = [](std::optional<double> price) {
      return price > MarketSettings{}.max_price;
    };
    check(section, "max_price",
          {{fixed && !dear(market.price) &&
                !any_group([&](auto& group) { return dear(group.price); }),
            "prices are fixed; remove it, or change market.pricing"}});
  }

  const Scenario& scenario_;
  std::map<std::string, IdleKeys::Use>& uses_;
  bool transactions_;
  bool bandwidth_;
};

}  // namespace

bool limits_bandwidth(const Topology& topology) {
  const double common = std::min(topology.bandwidth, regional_bandwidths(topology.regions).second);
  return any_link(topology, [&](const FileLink& link) {
    return std::isfinite(link.bandwidth.value_or(common));
  });
}

void IdleKeys::look_at(const Section& top, const Scenario& scenario) {
  Survey(scenario, uses_).of_scenario(top);
}

void IdleKeys::note(std::span<Axis> axes, Diagnostics& diagnostics) const {
  for (const auto& [path, use] : uses_) {
    if (use.anywhere || !use.idle) continue;
    const auto axis = std::ranges::find(axes, use.idle->key, &Axis::path);
    const bool swept = axis != axes.end();
    if (swept) axis->known_idle = true;
    diagnostics.note(
        use.idle->where, use.idle->key,
        std::string(swept ? same_at_all_values : "has no effect") + ", since " + use.idle->message);
  }
}

}  // namespace hashrace::sim
