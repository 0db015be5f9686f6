#include "sim/scenario/reader.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace hashrace::sim {
namespace {

/// Counts stay exact in a double, and so in any JSON reader.
constexpr std::uint64_t most_blocks = 1'000'000'000'000'000;
constexpr std::uint64_t most_replications = 1'000'000'000;

ChainSettings read_chain(const Section& section) {
  ChainSettings chain;
  assign(chain.block_interval, section.number("block_interval", {parse_duration, 1e-9, 1e15}));
  for (const Parameter& key : chain.reward.rule->parameters) {
    if (const auto value = section.number(key.name, amount)) chain.reward.values.set(key, *value);
  }
  if (section.enables("retarget")) {
    auto& chosen = chain.retarget.emplace(Chosen<DifficultyRule>{difficulty_rules().front()});
    const auto every = section.section("retarget", keys::retarget).count("every", 2, most_blocks);
    if (every) chosen.values.set(chosen.rule->parameters[0], static_cast<double>(*every));
  }
  return chain;
}

/// The paper's rule knows nothing of graphs, retargeting or withheld blocks.
Orphaning read_orphaning(const Section& chain, const Scenario& scenario) {
  std::string_view feature;
  if (scenario.network.topology) feature = "network.topology";
  if (scenario.chain.retarget) feature = "chain.retarget";
  if (std::ranges::any_of(scenario.groups, [](const MinerGroup& group) {
        return is_deviant(group.strategy.rule);
      })) {
    feature = "a selfish strategy";
  }
  const auto given = chain.choice<Orphaning>("orphaning", keys::orphanings);
  if (feature.empty()) return given.value_or(Orphaning::window);
  if (given == Orphaning::window) {
    chain.error("orphaning",
                fmt::format("'window' conflicts with {}; write longest_chain", feature));
  }
  return Orphaning::longest_chain;
}

NetworkSettings read_network(const Section& section, NamedFiles& files) {
  NetworkSettings network;
  assign(network.delay_per_transaction, section.number("delay_per_transaction", duration));
  assign(network.base_delay, section.number("base_delay", duration));
  const Section bytes = section.section("block_bytes", keys::block_bytes);
  assign(network.base_bytes, bytes.number("base", byte_size));
  assign(network.bytes_per_transaction, bytes.number("per_transaction", byte_size));
  if (section.applies_if(section.has("topology"), "block_bytes", "with a network.topology")) {
    network.topology = read_topology(section.section("topology", keys::topology), files);
  }
  return network;
}

void read_method(const Section& section, MarketSettings& market) {
  if (section.choice<Method>("method", keys::methods) == Method::gradient &&
      section.applies_if(market.pricing != Pricing::fixed, "method",
                         "with uniform or discriminatory pricing")) {
    market.method = Method::gradient;
  }
  for (const auto* key : {"step_size", "tolerance", "max_iterations"}) {
    section.applies_if(market.method == Method::gradient, key, "with 'method: gradient'");
  }
  assign(market.gradient.step_size, section.number("step_size", positive_amount));
  assign(market.gradient.tolerance, section.number("tolerance", {parse_number, 0, 1, true}));
  assign(market.gradient.max_iterations, section.count("max_iterations", 1, 1'000'000'000));
}

MarketSettings read_market(const Section& section) {
  MarketSettings market{.where = section.where()};
  assign(market.pricing, section.choice<Pricing>("pricing", keys::pricings));
  assign(market.max_price, section.number("max_price", positive_amount));
  assign(market.min_demand, section.number("min_demand", amount));
  assign(market.max_demand, section.number("max_demand", positive_amount));
  assign(market.cost_rate, section.number("cost_rate", amount));
  if (market.min_demand > market.max_demand) {
    section.error(section.has("min_demand") ? "min_demand" : "max_demand",
                  fmt::format("min_demand ({}) is above max_demand ({}); change one of them",
                              market.min_demand, market.max_demand));
  }
  market.price = read_price(section, &market);
  read_method(section, market);
  return market;
}

SimulationSettings read_simulation(const Section& section) {
  SimulationSettings simulation;
  assign(simulation.work, section.choice<Work>("work", keys::works));
  if (simulation.work == Work::sha256) simulation.blocks = 1000;
  assign(simulation.blocks, section.count("blocks", 1, most_blocks));
  assign(simulation.replications, section.count("replications", 1, most_replications));
  assign(simulation.difficulty, section.number("difficulty", {parse_number, 1, 1e12}));
  simulation.precision = section.number("precision", {parse_fraction, 0, 0.5, true});
  simulation.max_replications = std::max(simulation.max_replications, simulation.replications);
  if (section.applies_if(section.has("precision"), "max_replications", "with a precision")) {
    assign(simulation.max_replications, section.count("max_replications", 1, most_replications));
  }
  if (simulation.max_replications < simulation.replications) {
    section.error("max_replications",
                  fmt::format("is below simulation.replications ({}); change one of them",
                              simulation.replications));
  }
  if (simulation.most_replications() > most_blocks / simulation.blocks) {
    section.error("blocks", fmt::format("{} replications of this many pass the limit of 1e15 "
                                        "blocks in all; lower one of the two",
                                        simulation.most_replications()));
  }
  return simulation;
}

}  // namespace

std::optional<double> read_price(const Section& section, const MarketSettings* market) {
  const bool fixed = market != nullptr && market->pricing == Pricing::fixed;
  if (!section.applies_if(fixed, "price", "in a market with 'pricing: fixed'")) return std::nullopt;
  const auto price = section.number("price", amount);
  if (price > market->max_price) {
    section.error("price", fmt::format("{} is above market.max_price ({}); change one of them",
                                       *price, market->max_price));
  }
  return price;
}

Scenario read_scenario(const Section& top, const std::string& default_name, NamedFiles& files) {
  Scenario scenario{.name = top.text("name").value_or(default_name)};
  assign(scenario.seed, top.count("seed", 0, std::numeric_limits<std::uint64_t>::max()));
  const Section chain = top.section("chain", keys::chain);
  const Section network = top.section("network", keys::network);
  scenario.chain = read_chain(chain);
  scenario.network = read_network(network, files);
  if (top.enables("market")) scenario.market = read_market(top.section("market", keys::market));
  scenario.simulation = read_simulation(top.section("simulation", keys::simulation));
  read_miners(top, scenario);
  scenario.chain.orphaning = read_orphaning(chain, scenario);
  if (auto& topology = scenario.network.topology) {
    size_topology(network.section("topology", keys::topology), scenario.miner_count, *topology);
  }
  return scenario;
}

}  // namespace hashrace::sim
