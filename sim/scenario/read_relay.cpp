#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "sim/scenario/latency_key.hpp"

namespace hashrace::sim {

const KeySet& random_latency_keys() {
  static const KeySet set{"random_latency",
                          "Drawn for each block and link; give one of these.",
                          {{{"exponential", time_span, "The mean.", latency_label}},
                           {{"uniform", time_span, "The least and the most.", latency_label},
                            nullptr,
                            nullptr,
                            false,
                            false,
                            {},
                            /*is_list=*/true}}};
  return set;
}

std::optional<models::Latency> read_latency(const Section& outer, const Key& key) {
  const Node* node = outer.find(key.name);
  if (node == nullptr || node->kind != Node::Kind::map) {
    const auto fixed = outer.number(key.name, key.domain);
    return fixed ? std::optional(models::Latency{*fixed}) : std::nullopt;
  }
  const Section section = outer.section(key.name);
  if (section.has("exponential") == section.has("uniform")) {
    outer.error(key.name, "needs one law; write {exponential: 100ms} or {uniform: [50ms, 150ms]}");
  } else if (const auto mean = section.number("exponential", time_span)) {
    return models::Latency::exponential(*mean);
  } else if (section.has("uniform")) {
    const bool is_pair = section.find("uniform")->items.size() == 2;
    const auto ends = is_pair ? section.values(section.declared("uniform"), "[50ms, 150ms]")
                              : std::vector<KeyValue>();
    if (ends.size() == 2 && ends[0] <= ends[1])
      return models::Latency::uniform(std::get<double>(ends[0]), std::get<double>(ends[1]));
    if (!is_pair || ends.size() == 2)
      section.error("uniform", "needs two durations, the shorter first, as in [50ms, 150ms]");
  }
  return std::nullopt;
}

void write_latency(Json& json, const Key& key, std::optional<double> mean,
                   const models::Jitter& jitter) {
  if (!jitter) return put(json, key, value_of(mean));
  Json& law = put_section(json, key);
  if (jitter.high == models::unlimited) {
    law["exponential"] = *mean;
  } else {
    law["uniform"] = Json::array({jitter.low, jitter.high});
  }
}

const KeyTable<RelaySettings>& relay_keys() {
  using Compact = KeyRow<CompactBlocks>;
  static const KeyTable<CompactBlocks> compact(
      "compact", "Sends short names in place of transactions.",
      {Compact("bytes_per_transaction", &CompactBlocks::bytes_per_transaction, byte_size,
               "Of such a name.", {"Size of a short name", "name size", "bytes"}),
       Compact("miss", &CompactBlocks::miss, chance,
               "The chance that a node lacks some transactions, and must ask for them.",
               {"Chance of a miss", "miss"}),
       Compact("missing", &CompactBlocks::missing, chance,
               "The part of the block's transactions that it then lacks.",
               {"Part missing", "missing"})});
  using S = RelaySettings;
  using Row = KeyRow<S>;
  static const KeyTable<S> table(
      "relay", "How a node passes a block on.",
      {Row("round_trips", &S::round_trips, {Quantity::number, 0.5, 100},
           "In a hop: 0.5 if a block is pushed unasked, 1.5 if it is announced first.",
           {"Round trips in a hop", "round trips"})
           .only("without pushers, which gives each hop 0.5 or 1.5 round trips",
                 [](auto& s, auto&) { return !s.pushers; }),
       Row("pushers", &S::pushers, {Quantity::count, 0, 1e6},
           "How many of a node's nearest peers push a block to it; the others announce it first.",
           {"Peers that push", "pushers"})
           .or_null(),
       Row("compact", &S::compact, compact)});
  return table;
}

}  // namespace hashrace::sim
