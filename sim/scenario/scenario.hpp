// One experiment, checked and with every default filled in. Durations are seconds. The initial
// value of a member is the default of its key.
#pragma once

#include <algorithm>
#include <variant>

#include "core/bag.hpp"
#include "models/market/providers.hpp"
#include "sim/protocol/difficulty.hpp"
#include "sim/protocol/fork_choice.hpp"
#include "sim/protocol/reward.hpp"
#include "sim/protocol/strategy.hpp"
#include "sim/protocol/ties.hpp"
#include "sim/protocol/uncles.hpp"
#include "sim/scenario/topology.hpp"

namespace hashrace::sim {

enum class Pricing { uniform, discriminatory, fixed };
enum class Method { global, gradient };
enum class MarketModel { paper, forks };
enum class Work { sampled, sha256 };
enum class Preset { paper };  ///< and after it the chains of presets.cpp

// In the order of the enumerations.
namespace keys {
inline constexpr auto stale_rules = names("window", "longest_chain");
inline constexpr auto pricings = names("uniform", "discriminatory", "fixed");
inline constexpr auto methods = names("global", "gradient");
inline constexpr auto market_models = names("paper", "forks");
inline constexpr auto competitions = names("quantity", "price");
inline constexpr auto works = names("sampled", "sha256");
}  // namespace keys

inline constexpr std::uint64_t scenario_format = 2;
/// Written only where a resolved scenario names a table whose unknown row is split by default.
inline constexpr std::uint64_t splitting_format = 3;

inline constexpr std::string_view price_unit = "reward units per unit bought";
inline constexpr std::string_view demand_unit = "units of hash power";

struct ChainSettings {
  double block_interval = 600;  ///< 1/λ
  Chosen<RewardRule> reward{&subsidy_and_fees};
  std::optional<std::string> coin;
  StaleRule stale_rule = StaleRule::longest_chain;
  const TieRule* ties = tie_rules().front();
  std::optional<Chosen<DifficultyRule>> retarget;
  TimestampBounds timestamps;
  std::optional<UncleRules> uncles;
};

struct CompactBlocks {
  double bytes_per_transaction = 6;
  double miss = 0.27;
  double missing = 0.05;
};

struct RelaySettings {
  double round_trips = models::Exchange{}.round_trips;
  std::optional<std::uint32_t> pushers;
  std::optional<CompactBlocks> compact;
};

struct NetworkSettings {
  double delay_per_transaction = 0;  ///< z
  double base_delay = 0;
  double base_bytes = 80;
  double bytes_per_transaction = 250;
  std::optional<Topology> topology;
  RelaySettings relay;
};

struct Normal {
  double mean = 0;
  double spread = 0;
  bool spread_is_variance = true;  ///< or a standard deviation
};

struct PowerChange {
  double at = 0;
  double hash_power = 0;
};

struct StrategyChange {
  double at = 0;
  Chosen<Strategy> strategy{strategies().front()};
  std::string policy;
  std::size_t entry = 0;  ///< of the schedule
};

/// Multiples of the first difficulty.
struct Hopping {
  double join_below = 1.2;
  double leave_above = 1.6;
};

/// What an entry with `split` gives for all of its miners together.
struct Undivided {
  double hash_power = 0;
  std::vector<PowerChange> schedule;
};

/// One entry of `miners`: a miner, or `count` of them. Hash powers are those of each.
struct MinerGroup {
  Location where;
  std::string name;
  std::optional<std::uint32_t> count;
  std::variant<std::uint64_t, Normal> transactions;  ///< t_i
  double hash_power = 1;                             ///< without a market
  bool takes_rest = false;  ///< hash_power is its part of what the others leave
  double rest_weight = 1;
  std::uint32_t split = 1;  ///< above 1, it is also the count
  Undivided undivided;      ///< then
  std::optional<double> delay;
  double lag = 0;
  std::optional<double> price;
  std::optional<double> demand;  ///< of all miners or of none
  std::optional<double> budget;
  std::optional<double> cost;  ///< of the hashes for one block at the first difficulty
  Chosen<Strategy> strategy{strategies().front()};
  std::string policy;  ///< the name of its table, as the user wrote it
  Stamper timestamps;
  std::optional<std::size_t> region;
  std::optional<std::string> node;
  std::vector<PowerChange> schedule;  ///< in order of time
  std::vector<PowerChange> absorbed;  ///< of the rest, as the others' schedules change it
  std::vector<StrategyChange> later_strategies;  ///< in order of time
  std::optional<Hopping> hop;

  bool has_transactions() const {
    const auto* normal = std::get_if<Normal>(&transactions);
    return normal != nullptr ? normal->mean >= 1 || normal->spread > 0
                             : std::get<std::uint64_t>(transactions) > 0;
  }
  bool has_schedule() const { return !schedule.empty() || !later_strategies.empty(); }
  bool moves() const { return hop || has_schedule(); }
  /// The first of its strategies that passes the test; or null.
  const Chosen<Strategy>* strategy_that(const auto& test) const {
    if (test(strategy)) return &strategy;
    const auto later = std::ranges::find_if(later_strategies, test, &StrategyChange::strategy);
    return later != later_strategies.end() ? &later->strategy : nullptr;
  }
  /// That which it is known by: the first that is not honest, if there is one.
  const Chosen<Strategy>& main_strategy() const {
    const auto* deviant = strategy_that([](auto& each) { return is_deviant(each.rule); });
    return deviant != nullptr ? *deviant : strategy;
  }
  bool withholds() const { return is_deviant(main_strategy().rule); }
  double first_power() const {
    return !schedule.empty() && schedule.front().at == 0 ? schedule.front().hash_power : hash_power;
  }
  std::uint32_t size() const { return count.value_or(1); }
  std::string member_name(std::uint32_t index) const {
    return count ? name + "-" + std::to_string(index + 1) : name;
  }
};

/// One entry of `market.providers`.
struct ProviderGroup {
  Location where;
  std::string name;
  std::uint32_t count = 1;
  std::optional<double> cost_rate;
  std::optional<double> capacity;
  double lag = 0;
};

struct MarketSettings {
  Location where;
  Pricing pricing = Pricing::uniform;
  std::optional<double> price;
  double max_price = 100;
  double min_demand = 0.01;
  double max_demand = 100;
  double cost_rate = 0.001;  ///< c
  Method method = Method::global;
  models::GradientSettings gradient;
  MarketModel model = MarketModel::paper;
  std::vector<ProviderGroup> providers;
  models::Competition competition = models::Competition::quantity;

  std::uint64_t provider_count() const {
    std::uint64_t count = 0;
    for (const ProviderGroup& group : providers) count += group.count;
    return count;
  }
  /// Otherwise one provider sells whatever is bought at the prices that it sets.
  bool has_competition() const {
    return provider_count() > 1 || (!providers.empty() && providers.front().capacity);
  }
  bool has_lags() const {
    return std::ranges::any_of(providers, [](auto& group) { return group.lag > 0; });
  }
};

struct SimulationSettings {
  std::uint64_t blocks = 1'000'000;
  std::optional<double> cover;      ///< the time from which those follow
  std::uint64_t replications = 16;  ///< with a precision, the least
  Work work = Work::sampled;
  double difficulty = 16384;
  std::optional<double> precision;
  std::string precision_of = "chain.stale_rate";
  Location where;  ///< of that key
  std::uint64_t max_replications = 10'000;
  std::optional<std::uint64_t> warmup;  ///< by default, see sim/prepare/warmup.hpp

  std::uint64_t most_replications() const { return precision ? max_replications : replications; }
};

/// What Diagnostics::note() was told.
struct Note {
  std::string warning;  ///< with its file and line
  std::string text;     ///< for the result: the same by whatever path the scenario was named
};

class Vocabulary;
struct Sought;

struct Scenario {
  const Vocabulary* vocabulary = nullptr;  ///< that it was read with
  std::uint64_t format = scenario_format;
  std::optional<Preset> preset;
  std::string name;
  std::uint64_t seed = 1;
  ChainSettings chain;
  NetworkSettings network;
  std::vector<MinerGroup> groups;
  std::size_t miner_count = 0;
  std::optional<MarketSettings> market;
  SimulationSettings simulation;
  core::Bag asked;  ///< the settings of each analysis that has a section
  std::shared_ptr<const Sought> sought;
  std::vector<std::string> show;  ///< what leads
  bool seeks_sizes = false;       ///< an analysis replaces the miners' transactions
  bool seeks_demands = false;     ///< or what they buy
  bool takes_papers_defaults =
      false;  ///< by its preset, or for a market at some point of its study
  bool powers_in_percent = false;
  bool powers_are_plain = false;      ///< numbers without a unit
  bool writes_percent_signs = false;  ///< in its resolved form
  std::vector<std::string> given;     ///< the paths of the keys that were written, outside lists
  std::vector<Note> notes;

  /// Stored by a release that had other defaults; migration.hpp says what that changes.
  bool is_format_1() const { return format == 1; }
  /// The user has chosen the paper's defaults, and so need not write them.
  bool follows_paper() const { return preset == Preset::paper || is_format_1(); }
  bool has_transactions() const {
    return seeks_sizes || std::ranges::any_of(groups, &MinerGroup::has_transactions);
  }
  /// Whether network.delay_per_transaction applies to some miner.
  bool transactions_take_time() const {
    return std::ranges::any_of(groups, [&](const MinerGroup& group) {
      return !group.delay && (seeks_sizes || group.has_transactions());
    });
  }
  bool power_moves() const { return std::ranges::any_of(groups, &MinerGroup::moves); }
  bool has_own_lags() const {
    return std::ranges::any_of(groups, [](auto& group) { return group.lag > 0; });
  }
  bool has_lags() const { return has_own_lags() || (market && market->has_lags()); }
  bool has_liars() const {
    return std::ranges::any_of(groups, [](auto& group) { return group.timestamps.lies(); });
  }
  /// Then no theory gives the pace of its blocks.
  bool deceives_rule() const { return chain.retarget && has_liars(); }
  bool has_costs() const {
    return std::ranges::any_of(groups, [](auto& group) { return group.cost.has_value(); });
  }
  bool gives(std::string_view path) const { return std::ranges::count(given, path) > 0; }
};

}  // namespace hashrace::sim
