#include "sim/scenario/reader.hpp"

#include <fmt/format.h>

#include "sim/scenario/list_key.hpp"
#include "sim/scenario/miner_tables.hpp"
#include "sim/scenario/presets.hpp"
#include "sim/scenario/read_providers.hpp"
#include "sim/scenario/read_timestamps.hpp"
#include "sim/scenario/rule_keys.hpp"

namespace hashrace::sim {
namespace {

/// Counts stay exact in a double, and so in any JSON reader.
constexpr std::uint64_t most_blocks = 1'000'000'000'000'000;
constexpr Domain up_to_a_billion{Quantity::count, 1, 1e9};

const KeyTable<UncleRules>& uncle_keys() {
  using S = UncleRules;
  using Row = KeyRow<S>;
  static const KeyTable<S> table(
      "uncles", "Blocks cite stale ones, and both are paid. The defaults are Ethereum's.",
      {Row("max_count", &S::max_count, {Quantity::count, 1, 100}, "The most that one block cites.",
           {"Most uncles in a block", "most uncles"}),
       Row("max_depth", &S::max_depth, {Quantity::count, 1, S::deepest},
           "How many heights below the citing block an uncle may be.",
           {"Greatest depth of an uncle", "depth", "blocks"}),
       Row("pay", &S::pay, chance, "For an uncle at depth 1, as a fraction of the reward.",
           {"Pay for an uncle", "uncle pay", "fraction of the reward"}),
       Row("pay_step", &S::pay_step, chance, "Taken off that for each further depth, down to 0.",
           {"Step of an uncle's pay", "step", "fraction of the reward"}),
       Row("citation_pay", &S::citation_pay, chance,
           "For the citing miner and each uncle, as a fraction of the reward.",
           {"Pay for a citation", "citation pay", "fraction of the reward"})});
  return table;
}

void finish_chain(const Section& section, ChainSettings& chain, const Scenario&) {
  const auto is_letter = [](unsigned char each) { return std::isalpha(each) != 0; };
  if (chain.coin && (chain.coin->size() > 12 || !std::ranges::all_of(*chain.coin, is_letter)))
    section.refuse("coin", "must be up to 12 letters from A to Z, such as BTC");
  if (chain.timestamps.median_limit) check_median_limit(section.section("timestamps"), chain);
  if (!chain.retarget || chain.retarget->rule->fault == nullptr) return;
  auto& [rule, values] = *chain.retarget;
  const Parameter& key = rule->parameters.front();
  if (!values[key])
    values.set(key, std::min(rule->default_intervals * chain.block_interval, key.domain.high));
  if (const auto words = rule->fault(values, chain.block_interval); !words.empty())
    section.section("retarget").error(key.name, std::string(words));
}

KeyRow<ChainSettings> ties_row() {
  static const std::vector<std::string_view> names = [] {
    std::vector<std::string_view> all(tie_rules().size());
    std::ranges::transform(tie_rules(), all.begin(), &TieRule::name);
    return all;
  }();
  return KeyRow<ChainSettings>(Key{{"ties",
                                    one_of(names),
                                    "Which of the tips with equal work a node takes.",
                                    {"Tie rule"},
                                    0}})
      .read_by([](auto& section, auto& key, ChainSettings& chain, auto&) {
        std::size_t index = 0;
        assign(index, section.value(key));
        chain.ties = tie_rules()[index];
      })
      .written_by([](Json& json, auto& key, const ChainSettings& chain, auto&) {
        put(json, key, std::string(chain.ties->name));
      });
}

const KeyTable<ChainSettings>& chain_keys() {
  using S = ChainSettings;
  using Row = KeyRow<S>;
  static const KeyTable<Chosen<DifficultyRule>> retarget(
      "retarget", "Makes the difficulty follow the pace of blocks.",
      {rule_choice<Chosen<DifficultyRule>>(
          {"algorithm", {}, "The difficulty rule.", {"Difficulty rule"}}, std::identity(),
          difficulty_rules())});
  static const KeyTable<S> table(
      "chain", "The blockchain.",
      {Row("block_interval", &S::block_interval, {Quantity::seconds, 1e-9, time_span.high},
           "Mean time between solutions.", {"Block interval", "interval", "s"}),
       parameters_of(&S::reward),
       Row("coin", &S::coin, any_text,
           "The unit of the reward, such as BTC; answers then speak in it.", {"Coin"})
           .or_null(),
       Row("orphaning", &S::stale_rule, one_of(keys::stale_rules),
           "Which blocks go stale. By default longest_chain; the paper and its market have window.",
           {"Stale-block rule"})
           .with_default(std::nullopt),
       ties_row(), Row("retarget", &S::retarget, retarget),
       Row("timestamps", &S::timestamps, timestamp_keys()),
       Row("uncles", &S::uncles, uncle_keys())},
      finish_chain);
  return table;
}

const KeyTable<NetworkSettings>& network_keys() {
  using S = NetworkSettings;
  using Row = KeyRow<S>;
  static const KeyTable<S> block_bytes(
      "block_bytes", "A block's size on a topology.",
      {Row("base", &S::base_bytes, byte_size, "Of an empty block.",
           {"Base block size", "base size", "bytes"}),
       Row("per_transaction", &S::bytes_per_transaction, byte_size, "Added for each transaction.",
           {"Transaction size", "transaction size", "bytes"})});
  static const KeyTable<S> table(
      "network", "How blocks travel.",
      {Row("delay_per_transaction", &S::delay_per_transaction, time_span,
           "Added to a block's delay; required beside transactions, but 5ms in the paper and its "
           "market.",
           {"Delay factor z", "delay factor", "s per transaction"})
           .with_default(std::nullopt),
       Row("base_delay", &S::base_delay, time_span, "The delay of an empty block.",
           {"Base delay", "base delay", "s"}),
       Row("block_bytes", std::identity(), block_bytes)
           .only("with a network.topology", [](auto& s, auto&) { return s.topology.has_value(); }),
       // An empty one has no defaults to stand for, and is told that it lacks a kind.
       Row("topology", &S::topology, topology_keys())
           .read_by([](auto& section, auto& key, S& s, auto& scenario) {
             if (!section.has(key.name)) return;
             topology_keys().read(section.section(key.name), s.topology.emplace(), scenario);
           }),
       Row("relay", &S::relay, relay_keys()).only("with a network.topology", [](auto& s, auto&) {
         return s.topology.has_value();
       })});
  return table;
}

/// Fixed prices need no method, but the default one does no harm beside them.
void read_method(const Section& section, const Key& key, MarketSettings& market,
                 const Scenario& scenario) {
  assign(market.method, section.value(key));
  if (market.method == Method::gradient &&
      !section.applies_if(!has_fixed_prices(scenario), key.name,
                          "with uniform or discriminatory pricing")) {
    market.method = Method::global;
  }
}

void finish_market(const Section& section, MarketSettings& market, const Scenario& scenario) {
  market.where = section.where();
  if (market.min_demand > market.max_demand) {
    section.error(section.has("min_demand") ? "min_demand" : "max_demand",
                  fmt::format("min_demand ({}) is above max_demand ({}); change one of them",
                              market.min_demand, market.max_demand));
  }
  check_price(section, market.price, scenario);
  check_providers(section, market, scenario);
}

const KeyTable<MarketSettings>& market_keys() {
  using S = MarketSettings;
  using Row = KeyRow<S>;
  const auto of_gradient = [](std::string_view name, auto member, Domain domain,
                              AxisLabel label = {}) {
    return Row(
               name, [member](auto& s) -> auto& { return s.gradient.*member; }, domain,
               "Of the gradient method.", label)
        .only("with 'method: gradient'",
              [](auto& s, auto&) { return s.method == Method::gradient; });
  };
  using Gradient = models::GradientSettings;
  static const KeyTable<S> table(
      "market", "Miners buy their hash power from a provider.",
      {Row("pricing", &S::pricing, one_of(keys::pricings), "How the provider sets prices.",
           {"Pricing"}),
       Row("price", &S::price, amount, "Under fixed pricing, for miners that give none.",
           price_label)
           .only(with_fixed_prices, [](auto&, auto& all) { return has_fixed_prices(all); }),
       Row("max_price", &S::max_price, positive_amount, "The cap on prices.",
           {"Price cap", "cap", price_unit}),
       Row("min_demand", &S::min_demand, amount, "The least that a miner buys.",
           {"Least demand", "least demand", demand_unit}),
       Row("max_demand", &S::max_demand, positive_amount, "The most that a miner buys.",
           {"Greatest demand", "greatest demand", demand_unit}),
       Row("cost_rate", &S::cost_rate, amount, "The provider's cost for a unit and a second.",
           cost_label)
           .only("for a provider that has no cost_rate of its own",
                 [](auto& s, auto&) {
                   return s.providers.empty() || std::ranges::any_of(s.providers, [](auto& each) {
                            return !each.cost_rate;
                          });
                 }),
       providers_row(),
       Row("competition", &S::competition, one_of(keys::competitions),
           "What each of several providers chooses.", {"Competition"})
           .only("with several market.providers",
                 [](auto& s, auto&) { return s.provider_count() > 1; }),
       Row("method", &S::method, one_of(keys::methods), "gradient is the paper's Algorithm 1.")
           .read_by(read_method)
           .shown_if([](auto&, auto& all) { return !has_fixed_prices(all); }),
       of_gradient("step_size", &Gradient::step_size, positive_amount,
                   {"Step size of Algorithm 1", "step size"}),
       of_gradient("tolerance", &Gradient::tolerance, {Quantity::number, 0, 1, true}),
       of_gradient("max_iterations", &Gradient::max_iterations, up_to_a_billion),
       Row("model", &S::model, one_of(keys::market_models),
           "How miners expect blocks to go stale; by default paper under window, and else forks.",
           {"Market model"})
           .with_default(std::nullopt)},
      finish_market);
  return table;
}

void finish_simulation(const Section& section, SimulationSettings& simulation, const Scenario&) {
  simulation.where = section.where("precision_of");
  if (simulation.work == Work::sha256 && !section.has("blocks")) simulation.blocks = 1000;
  if (!simulation.precision || !section.has("max_replications")) {
    simulation.max_replications = std::max(simulation.max_replications, simulation.replications);
  }
  if (simulation.max_replications < simulation.replications) {
    section.error("max_replications",
                  fmt::format("is below simulation.replications ({}); change one of them",
                              simulation.replications));
  }
  const std::uint64_t warmup = simulation.warmup.value_or(0);
  if (simulation.most_replications() > most_blocks / (simulation.blocks + warmup)) {
    section.error(warmup > simulation.blocks ? "warmup" : "blocks",
                  fmt::format("{} replications of this many pass the limit of 1e15 "
                              "blocks in all; lower one of the two",
                              simulation.most_replications()));
  }
}

const KeyTable<SimulationSettings>& simulation_keys() {
  using S = SimulationSettings;
  using Row = KeyRow<S>;
  static const KeyTable<S> table(
      "simulation", "How much to simulate, and how.",
      {Row("blocks", &S::blocks, {Quantity::count, 1, most_blocks},
           "Found in each replication; by default 1e6, or 1000 with sha256.",
           {"Blocks per replication", "blocks"})
           .with_default(std::nullopt),
       Row("cover", &S::cover, {Quantity::seconds, 0, time_span.high, true},
           "Without blocks, runs as many as are expected in this time; by default, that of a "
           "schedule's file.",
           {"Time covered", "time", "s"}),
       Row("replications", &S::replications, up_to_a_billion,
           "Independent runs; with a precision, the least."),
       Row("work", &S::work, one_of(keys::works), "Where solutions come from."),
       Row("difficulty", &S::difficulty, {Quantity::number, 1, 1e12},
           "Expected hashes for a solution, with sha256.",
           {"Difficulty", "difficulty", "hashes per solution"}),
       Row("precision", &S::precision, {Quantity::fraction, 0, 0.5, true},
           "Adds replications until precision_of is known to this fraction of itself.")
           .read_by([](auto& section, auto& key, S& s, auto&) {
             // A bad one is still there for max_replications.
             if (section.has(key.name)) assign(s.precision.emplace(), section.value(key));
           }),
       Row("precision_of", &S::precision_of, any_text,
           "By default chain.stale_rate; or another, such as double_spend.success or "
           "miners.NAME.gain.")
           .shown_if([](auto& s, auto&) { return s.precision_of != S().precision_of; }),
       Row("max_replications", &S::max_replications, up_to_a_billion,
           "The most that a precision may add up to.")
           .only("with a precision", [](auto& s, auto&) { return s.precision.has_value(); }),
       Row("warmup", &S::warmup, {Quantity::count, 0, most_blocks},
           "Blocks found before counting starts; by default, as long as the race remembers its "
           "start.",
           {"Warm-up", "warm-up", "blocks"})
           .or_null()},
      finish_simulation);
  return table;
}

void list_keys(const Node& map, const std::string& prefix, std::vector<std::string>& paths) {
  for (const Entry& entry : map.entries) {
    if (entry.key == "sweep" || entry.key == "files") continue;
    paths.push_back(prefix + entry.key);
    list_keys(*entry.value, prefix + entry.key + ".", paths);
  }
}

std::vector<KeyRow<Scenario>> top_rows(std::span<const KeyRow<Scenario>> sections,
                                       keys::Names showable) {
  using S = Scenario;
  using Row = KeyRow<S>;

  std::vector<Row> all{
      Row("format", &S::format, {Quantity::count, 1, splitting_format},
          "Of a resolved scenario, so that it keeps its meaning in later releases."),
      Row("name", &S::name, any_text, "By default the file's stem."),
      Row("preset", &S::preset, one_of(preset_names()),
          "The paper's defaults, or a real chain's protocol; the scenario's own keys win.",
          {"Preset"})
          .or_null()
          // A chain's is spelled out, so that nothing stored depends on it.
          .shown_if([](auto& s, auto&) { return s.preset == Preset::paper; }),
      Row("seed", &S::seed, {Quantity::count, 0, 0x1p64}, "Of all random draws."),
      Row("chain", &S::chain, chain_keys()),
      Row("network", &S::network, network_keys()),
      Row("market", &S::market, market_keys()),
      Row("simulation", &S::simulation, simulation_keys())};
  all.insert(all.end(), sections.begin(), sections.end());
  all.push_back(list_row<S>("show", one_of(showable),
                            "The measures or topics that lead; by default they follow from the "
                            "scenario.",
                            &S::show, "[gain, chain.stale_rate]"));
  // The last to be written, because an ordered JSON object copies its members as it grows.
  all.push_back(Row({{"miners", {}, "A list of miners and tables, or one table."},
                     &miner_table_keys(),
                     &miner_keys()})
                    .required("list at least one, such as 'miners: [{name: a}, {name: b}]'")
                    .read_by([](auto& top, auto&, S& s, auto&) { read_miners(top, s); })
                    .written_by([](Json& json, auto& key, auto& s, auto&) {
                      for (const MinerGroup& group : s.groups)
                        miner_keys().write(put_item(json, key), group, s);
                    }));
  all.emplace_back(
      Key{{"sweep", {}, "Paths of keys, each with values; every combination is a point."},
          &range_keys(),
          nullptr,
          /*by_name=*/true});
  all.emplace_back(
      Key{{"files", any_text, "The texts of files, by name, which stand in for those on disk."},
          nullptr,
          nullptr,
          /*by_name=*/true});
  return all;
}

}  // namespace

Vocabulary::Vocabulary(std::span<const KeyRow<Scenario>> sections,
                       std::vector<Feature> more_features, std::vector<std::string> showable)
    : showable_(std::move(showable)),
      showable_views_(showable_.begin(), showable_.end()),
      keys(
          "hashrace scenario",
          "Numbers may also be text, with or without a unit. The program alone checks how keys fit "
          "together.",
          top_rows(sections, showable_views_)),
      features(features_with(std::move(more_features))) {}

bool has_fixed_prices(const Scenario& scenario) {
  return scenario.market && scenario.market->pricing == Pricing::fixed;
}

void check_price(const Section& section, std::optional<double> price, const Scenario& scenario) {
  if (price && *price > scenario.market->max_price) {
    section.error("price", fmt::format("{} is above market.max_price ({}); change one of them",
                                       *price, scenario.market->max_price));
  }
}

Scenario read_scenario(const Node& root, const Section& top, const std::string& default_name,
                       NamedFiles& files, const Vocabulary& vocabulary) {
  Scenario scenario{.vocabulary = &vocabulary, .name = default_name};
  list_keys(root, "", scenario.given);
  vocabulary.keys.read(top, scenario, scenario);

  read_policies(top, files, scenario);
  if (auto& topology = scenario.network.topology) {
    complete_topology(top.section("network").section("topology"), scenario.miner_count, files,
                      *topology);
  }
  return scenario;
}

}  // namespace hashrace::sim
