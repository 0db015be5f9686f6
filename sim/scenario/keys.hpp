// Every key and every named value of a scenario. A test holds the JSON Schema to these tables.
#pragma once

#include <array>
#include <span>
#include <string_view>

namespace hashrace::sim::keys {

using Names = std::span<const std::string_view>;

template <class... Text>
constexpr auto names(Text... text) {
  return std::array{std::string_view(text)...};
}

inline constexpr auto top =
    names("name", "seed", "chain", "network", "miners", "market", "simulation", "sweep");
inline constexpr auto chain =
    names("block_interval", "reward", "fee_per_transaction", "orphaning", "retarget");
inline constexpr auto retarget = names("every");
inline constexpr auto network =
    names("delay_per_transaction", "base_delay", "block_bytes", "topology");
inline constexpr auto block_bytes = names("base", "per_transaction");
inline constexpr auto topology = names("kind", "links", "nodes", "degree", "rewiring", "file",
                                       "latency", "bandwidth", "latency_from_distance", "regions");
inline constexpr auto link = names("from", "to", "latency", "bandwidth");
inline constexpr auto region = names("name", "share", "download", "upload", "latency");
inline constexpr auto miner = names("name", "count", "transactions", "hash_power", "delay", "price",
                                    "strategy", "gamma", "region", "node");
inline constexpr auto normal = names("mean", "variance", "stddev");
inline constexpr auto miner_table = names("file", "columns");
inline constexpr auto market =
    names("pricing", "price", "max_price", "min_demand", "max_demand", "cost_rate", "method",
          "step_size", "tolerance", "max_iterations");
inline constexpr auto simulation =
    names("blocks", "replications", "work", "difficulty", "precision", "max_replications");
inline constexpr auto range = names("from", "to", "step", "count", "scale");

struct SectionKeys {
  std::string_view name;
  std::string_view place;  ///< for messages
  Names keys;
};

inline constexpr SectionKeys sections[]{
    {"", "at the top level", top},         {"chain", "under chain", chain},
    {"network", "under network", network}, {"topology", "under network.topology", topology},
    {"market", "under market", market},    {"simulation", "under simulation", simulation},
    {"miners", "on a miner", miner}};

inline constexpr auto orphanings = names("window", "longest_chain");
inline constexpr auto pricings = names("uniform", "discriminatory", "fixed");
inline constexpr auto methods = names("global", "gradient");
inline constexpr auto works = names("sampled", "sha256");
inline constexpr auto kinds =
    names("links", "complete", "ring", "random", "small_world", "scale_free", "file");
inline constexpr auto scales = names("linear", "log");
inline constexpr auto booleans = names("false", "true");
inline constexpr auto region_tables = names("internet-2019");

template <class Enum>
constexpr std::string_view name_of(Enum value, Names all) {
  return all[static_cast<std::size_t>(value)];
}

}  // namespace hashrace::sim::keys
