#include "models/network/random_floods.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <queue>

#include "core/random.hpp"

namespace hashrace::models {
namespace {

constexpr std::size_t hops_in_sample = 2'000'000;
constexpr std::size_t most_floods = 40'000;

/// A sample in which a node misses fewer blocks than this may not show how much misses vary.
constexpr double enough_misses = 25;

struct Flood {
  std::vector<double> times;
  std::vector<NodeId> heard_from;
};

/// Dijkstra's search, drawing only the hops that could matter.
Flood flood(const Graph& graph, const Sender& sender, std::uint64_t key,
            std::optional<NodeId> must_miss = std::nullopt) {
  using Arrival = std::pair<double, NodeId>;
  std::vector<double> times(graph.node_count(), unlimited);
  std::vector<NodeId> heard_from(graph.node_count());
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> arrivals;
  arrivals.emplace(times[sender.node] = 0, sender.node);
  while (!arrivals.empty()) {
    const auto [time, node] = arrivals.top();
    arrivals.pop();
    if (time > times[node]) continue;
    for (const Arc& arc : graph.arcs_from(node)) {
      if (times[arc.to] <= time) continue;
      const double there = time + graph.drawn_time(arc, sender.block, key, must_miss == arc.to);
      if (there >= times[arc.to]) continue;
      arrivals.emplace(times[arc.to] = there, arc.to);
      heard_from[arc.to] = node;
    }
  }
  return {std::move(times), std::move(heard_from)};
}

/// The variance that rare misses give a flood's delay: their chance times the sum, over nodes, of
/// the square of what a miss there adds. Each trial forces one, on the way from a miner to another.
double variance_from_misses(const Graph& graph, std::span<const Sender> senders,
                            std::span<const double> hash_shares, core::Random& random) {
  // Only pairs on different nodes are drawn, since the rest add nothing and may be nearly all.
  std::vector<double> at_node(graph.node_count());
  for (std::size_t i = 0; i < senders.size(); ++i) at_node[senders[i].node] += hash_shares[i];
  const double all = std::accumulate(at_node.begin(), at_node.end(), 0.0);
  std::vector<double> weights(senders.size());
  for (std::size_t i = 0; i < senders.size(); ++i)
    weights[i] = hash_shares[i] * (all - at_node[senders[i].node]);
  const double apart = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (apart == 0) return 0;
  const core::WeightedChoice finders(weights);
  double sum = 0;
  for (std::size_t trial = 0; trial < sample_size; ++trial) {
    const Sender& sender = senders[finders.pick(random())];
    std::vector<double> others = at_node;
    others[sender.node] = 0;
    const auto end = static_cast<NodeId>(core::WeightedChoice(others).pick(random()));
    const std::uint64_t key = random();
    const Flood plain = flood(graph, sender, key);
    std::vector<NodeId> way;
    for (NodeId node = end; node != sender.node; node = plain.heard_from[node]) way.push_back(node);
    std::vector<double> added = flood(graph, sender, key, way[random.below(way.size())]).times;
    std::ranges::transform(added, plain.times, added.begin(), std::minus());
    sum += static_cast<double>(way.size()) * added[end] *
           std::inner_product(added.begin(), added.end(), others.begin(), 0.0);
  }
  return graph.miss_chance() * apart * sum / sample_size;
}

}  // namespace

FloodSample sample_floods(const Graph& graph, std::span<const Sender> senders,
                          std::span<const double> hash_shares, const Sampling& sampling,
                          const OnSearch& on_search) {
  FloodSample sample{
      .floods = sampling.part_of(std::clamp(hops_in_sample / (graph.arcs().size() + senders.size()),
                                            sample_size, most_floods))};
  const auto floods = static_cast<double>(sample.floods);
  const core::WeightedChoice finders(hash_shares);
  core::Random random(sampling.seed, core::Purpose::floods);
  Arrivals arrivals;
  double squares = 0;
  for (std::size_t done = 1; done <= sample.floods; ++done) {
    const Sender& sender = senders[finders.pick(random())];
    const std::vector<double> times = flood(graph, sender, random()).times;
    double delay = 0;
    for (std::size_t i = 0; i < senders.size(); ++i) {
      const double time = times[senders[i].node];
      delay += hash_shares[i] * time;
      sample.mean_square += hash_shares[i] * time * time / floods;
    }
    sample.delay += delay / floods;
    squares += delay * delay / floods;
    arrivals.add(ranked_arrivals(times), 1);
    on_search(static_cast<double>(done) / floods);
  }
  double variance = std::max(0.0, squares - sample.delay * sample.delay);
  // The first part answers for the rare misses of all.
  const auto parts = static_cast<double>(sampling.parts);
  if (const double misses = parts * floods * graph.miss_chance();
      sampling.first && misses > 0 && misses < enough_misses)
    variance =
        std::max(variance, parts * variance_from_misses(graph, senders, hash_shares, random));
  sample.delay_error = std::sqrt(variance / (floods - 1));
  sample.spread = arrivals.spread(true);
  return sample;
}

void allow_for_draws(ForkSurvey& forks, const FloodSample& sample,
                     std::span<const double> hash_shares, double block_interval) {
  // The overall stale rate is to first order λ times the sample's delay, so all delays are scaled
  // to that.
  auto& [series, errors] = forks.terms;
  const double overall = mean_series(series, hash_shares).first;
  if (overall == 0) return;
  for (StaleSeries& each : series) each = each.scaled(sample.delay / block_interval / overall);
  errors.resize(series.size() + 1);
  errors.back().first = sample.delay_error / block_interval;
  // The next block cuts a long wait d short, which takes the part λ·E[d²] ÷ 2E[d] off that rate.
  // The band's 3λD covers this one and a half times, however rare such waits are.
  const double slow_draws = sample.delay > 0 ? sample.mean_square / (4 * sample.delay) : 0;
  forks.range.reach = std::max(2 * forks.range.reach, slow_draws / block_interval);
  forks.range.drawn_hops = true;
}

}  // namespace hashrace::models
