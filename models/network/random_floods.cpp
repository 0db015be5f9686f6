#include "models/network/random_floods.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "core/random.hpp"

namespace hashrace::models {
namespace {

constexpr std::size_t hops_in_sample = 2'000'000;
constexpr std::size_t most_floods = 40'000;

/// Dijkstra's search, drawing only the hops that could matter.
std::vector<double> flood_times(const Graph& graph, const Sender& sender, std::uint64_t key) {
  using Arrival = std::pair<double, NodeId>;
  std::vector<double> times(graph.node_count(), unlimited);
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> arrivals;
  arrivals.emplace(times[sender.node] = 0, sender.node);
  while (!arrivals.empty()) {
    const auto [time, node] = arrivals.top();
    arrivals.pop();
    if (time > times[node]) continue;
    for (const Arc& arc : graph.arcs_from(node)) {
      if (times[arc.to] <= time) continue;
      const double there = time + graph.drawn_time(arc, sender.block, key);
      if (there < times[arc.to]) arrivals.emplace(times[arc.to] = there, arc.to);
    }
  }
  return times;
}

}  // namespace

FloodSample sample_floods(const Graph& graph, std::span<const Sender> senders,
                          std::span<const double> hash_shares, std::uint64_t seed,
                          const OnSearch& on_search) {
  FloodSample sample{.floods = std::clamp(hops_in_sample / (graph.arcs().size() + senders.size()),
                                          sample_size, most_floods)};
  const auto floods = static_cast<double>(sample.floods);
  const core::WeightedChoice finders(hash_shares);
  core::Random random(seed, core::Purpose::floods);
  std::vector<double> arrivals;
  double squares = 0;
  for (std::size_t done = 1; done <= sample.floods; ++done) {
    const Sender& sender = senders[finders.pick(random())];
    const std::vector<double> times = flood_times(graph, sender, random());
    double delay = 0;
    for (std::size_t i = 0; i < senders.size(); ++i)
      delay += hash_shares[i] * times[senders[i].node];
    sample.delay += delay / floods;
    squares += delay * delay / floods;
    std::ranges::copy(ranked_arrivals(times), std::back_inserter(arrivals));
    on_search(static_cast<double>(done) / floods);
  }
  sample.delay_error =
      std::sqrt(std::max(0.0, squares - sample.delay * sample.delay) / (floods - 1));
  std::ranges::sort(arrivals);
  for (std::size_t percent = 0; percent <= 100; ++percent)
    sample.percentiles.push_back(
        arrivals.empty() ? 0 : arrivals[(arrivals.size() - 1) * percent / 100]);
  return sample;
}

}  // namespace hashrace::models
