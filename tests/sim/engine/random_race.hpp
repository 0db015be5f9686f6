// Scenarios that mix all that the engine's fast paths depend on.
#pragma once

#include <fmt/format.h>

#include "core/random.hpp"

namespace hashrace::sim {

/// Under longest_chain. Round latencies make for dead heats, and short memories for wild targets.
inline std::string random_race(core::Random& random) {
  const auto one_of = [&](const std::vector<std::string>& choices) {
    return choices[random.below(choices.size())];
  };
  const auto now_and_then = [&](std::uint32_t one_in, const std::vector<std::string>& choices) {
    return random.below(one_in) == 0 ? one_of(choices) : "";
  };
  const std::string topology = one_of(
      {"", "", "", "kind: random, nodes: 24, degree: 2, regions: internet-2019",
       "kind: random, nodes: 40, degree: 3, regions: internet-2019",
       "kind: scale_free, nodes: 16, degree: 1, regions: internet-2019",
       "kind: ring, nodes: 12, degree: 2, directed: true, regions: internet-2019",
       "kind: small_world, nodes: 14, degree: 2, latency: 0.1, bandwidth: 1Mbit/s",
       "kind: random, degree: 1, regions: internet-2019", "kind: ring, nodes: 9, latency: 0",
       "kind: complete, nodes: 10, latency: {uniform: [0.05, 0.15]}",
       "kind: ring, nodes: 200, degree: 2, latency: 0.005",
       "kind: random, nodes: 20, degree: 2, latency: {exponential: 0.1}",
       "kind: random, nodes: 20, degree: 2, regions: internet-2019, latency: {uniform: [0, 0.2]}"});
  std::string network = "delay_per_transaction: 1ms";
  if (!topology.empty()) {
    network = one_of({network, "delay_per_transaction: 5ms, block_bytes: {per_transaction: 500}"});
    network += ", topology: {draws: 1, " + topology + "}";
    network +=
        now_and_then(5, {", relay: {round_trips: 1.5, compact: {}}", ", relay: {pushers: 1}"});
  }

  const std::string retarget = now_and_then(
      2, {"every: 40", "every: 3", "algorithm: asert, half_life: 100", "algorithm: lwma",
          "algorithm: lwma, window: 2", "algorithm: cw144", "algorithm: monero",
          "algorithm: digishield", "algorithm: wtema", "algorithm: dogecoin",
          "algorithm: litecoin, every: 9", "every: 30, warp_limit: 1"});
  std::string chain = "block_interval: " + one_of({"0.1", "0.5", "3", "3", "40"});
  if (!retarget.empty()) chain += ", retarget: {" + retarget + "}";
  chain += now_and_then(4, {", uncles: {}", ", uncles: {max_depth: 2}"});

  const std::string ties = now_and_then(3, {", ties: random", ", ties: lowest_hash"});
  chain += ties;
  const bool lie = random.below(4) == 0;
  if (lie) chain += ", timestamps: {future_limit: 9, median_of: " + one_of({"1}", "11}", "60}"});
  const bool lags = random.below(4) == 0;

  const bool unequal = random.below(3) == 0;
  const std::uint32_t deviants = random.below(2) == 0 ? 0 : 1 + random.below(4) / 3;
  std::string kind = one_of({"selfish", "selfish", "optimal, truncation: 12",
                             "stubborn, lead: true", "stubborn, equal_fork: true, trail: 2"});
  const bool moves = random.below(4) == 0;
  if (kind.starts_with("optimal") && (moves || !retarget.empty())) kind = "selfish";
  if (deviants == 1 && ties.empty())
    kind += now_and_then(2, {", gamma: 0.4", ", gamma: 0.4", ", gamma: 0"});
  std::string miners;
  for (std::uint32_t left = 3 + random.below(5); left > 0; --left) {
    std::string more = left <= deviants ? ", strategy: " + kind : "";
    if (lags) more += now_and_then(2, {", lag: 0.01", ", lag: 0.1", ", lag: 2"});
    if (lie)
      more += now_and_then(3, {", timestamps: earliest", ", timestamps: latest",
                               ", timestamps: warp", ", timestamps: -2s"});
    if (moves && left == 1 && kind.find("gamma") == std::string::npos) {
      more +=
          ", schedule: [{at: 20, strategy: selfish}, {at: 60, strategy: honest}, {at: 900, "
          "strategy: stubborn, trail: 1}]";
    } else if (moves) {
      more += now_and_then(4, {", schedule: [{at: 50, hash_power: 4}]"});
    }
    if (moves && !retarget.empty() && left != 3)
      more += now_and_then(3, {", hop: {join_below: 1.1, leave_above: 1.2}"});
    const std::uint32_t power = 1 + random.below(9);
    miners += fmt::format("{{hash_power: {}, transactions: {}{}}}, ", power,
                          unequal ? random.below(300) : 20, more);
  }

  std::string run =
      one_of({"blocks: 900, warmup: 600", "blocks: 1000, warmup: 0", "blocks: 3, warmup: 0"});
  if (random.below(12) == 0) run = "blocks: 17000, warmup: 0";
  if (random.below(12) == 0) run = "blocks: 150, warmup: 0, work: sha256, difficulty: 20";
  return fmt::format(
      "seed: {}\nminers: [{}]\nchain: {{orphaning: longest_chain, {}}}\nnetwork: {{{}}}\n"
      "simulation: {{{}, replications: 2}}",
      random.below(1000), miners, chain, network, run);
}

}  // namespace hashrace::sim
