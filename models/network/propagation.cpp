#include "models/network/propagation.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/random.hpp"
#include "models/network/paths.hpp"

namespace hashrace::models {
namespace {

struct SearchCount {
  const OnSearch& on_search;
  std::size_t planned = 0;
  double done = 0;

  void add() {
    if (on_search) on_search(++done / static_cast<double>(planned));
  }
};

/// Sums each sender's times to a set of destination miners, by whichever way needs fewer searches.
class ReachSurvey {
 public:
  ReachSurvey(const Graph& graph, std::span<const Sender> senders, std::uint64_t seed,
              const OnSearch& on_search)
      : paths_(graph), searches_{on_search}, senders_(senders), is_destination_(senders.size()) {
    const bool sampled = graph.node_count() > exact_node_limit;
    destination_count_ = sampled ? std::min(sample_size, senders.size()) : senders.size();
    core::Random random(seed, core::Purpose::destinations);
    for (const auto i :
         core::sample_without_replacement(senders.size(), destination_count_, random)) {
      is_destination_[i] = true;
      ++destinations_[senders[i].node];
    }
  }

  Reach run() {
    std::map<Payload, Origins> alike;
    for (std::size_t i = 0; i < senders_.size(); ++i) {
      alike[senders_[i].block][senders_[i].node].push_back(i);
    }
    for (const auto& [block, origins] : alike) {
      searches_.planned += std::min(origins.size(), destinations_.size());
    }
    reach_.mean.resize(senders_.size());
    reach_.bound.resize(senders_.size());
    for (const auto& [block, origins] : alike) {
      if (origins.size() <= destinations_.size()) {
        search_forward(block, origins);
      } else {
        search_backward(block, origins);
      }
    }
    return std::move(reach_);
  }

 private:
  using Origins = std::map<NodeId, std::vector<std::size_t>>;  ///< the senders at each node

  void search_forward(const Payload& block, const Origins& origins) {
    for (const auto& [origin, senders] : origins) {
      const auto times = paths_.times_from(origin, block);
      double sum = 0;
      for (const auto& [node, miners] : destinations_) sum += miners * times[node];
      store(senders, sum, std::ranges::max(times));
      searches_.add();
    }
  }

  /// The bound is the time to a central destination, plus the time from there to everyone.
  void search_backward(const Payload& block, const Origins& origins) {
    std::vector<double> sums(origins.size());
    std::pair<double, NodeId> centre{unlimited, 0};
    for (const auto& [node, miners] : destinations_) {
      const auto times = paths_.times_to(node, block);
      auto sum = sums.begin();
      for (const auto& origin : origins) *sum++ += miners * times[origin.first];
      centre = std::min(centre, {std::accumulate(times.begin(), times.end(), 0.0), node});
      searches_.add();
    }
    const double onward = std::ranges::max(paths_.times_from(centre.second, block));
    const auto to_centre = paths_.times_to(centre.second, block);
    auto sum = sums.begin();
    for (const auto& [origin, senders] : origins) {
      store(senders, *sum++, to_centre[origin] + onward);
    }
  }

  void store(std::span<const std::size_t> senders, double sum, double bound) {
    for (const std::size_t i : senders) {
      const std::size_t others = destination_count_ - (is_destination_[i] ? 1 : 0);
      reach_.mean[i] = others == 0 ? 0 : sum / static_cast<double>(others);
      reach_.bound[i] = bound;
    }
  }

  Paths paths_;
  SearchCount searches_;
  std::span<const Sender> senders_;
  std::vector<bool> is_destination_;
  std::size_t destination_count_ = 0;
  std::map<NodeId, double> destinations_;  ///< how many destination miners each node has
  Reach reach_;
};

/// Every distinct sender with its weight, or a weighted sample where that would be too many.
std::map<Sender, double> weighted_senders(const Graph& graph, std::span<const Sender> senders,
                                          std::span<const double> weights, std::uint64_t seed) {
  std::map<Sender, double> chosen;
  for (std::size_t i = 0; i < senders.size(); ++i) {
    if (weights[i] > 0) chosen[senders[i]] += weights[i];
  }
  if (graph.node_count() <= exact_node_limit || chosen.size() <= sample_size) return chosen;
  chosen.clear();
  const core::WeightedChoice choice(weights);
  core::Random random(seed, core::Purpose::finders);
  for (std::size_t draw = 0; draw < sample_size; ++draw) ++chosen[senders[choice.pick(random())]];
  return chosen;
}

}  // namespace

Reach measure_reach(const Graph& graph, std::span<const Sender> senders, std::uint64_t seed,
                    const OnSearch& on_search) {
  return ReachSurvey(graph, senders, seed, on_search).run();
}

std::vector<double> spread_percentiles(const Graph& graph, std::span<const Sender> senders,
                                       std::span<const double> weights, std::uint64_t seed,
                                       const OnSearch& on_search) {
  Paths paths(graph);
  std::vector<std::pair<double, double>> arrivals;  // time and weight
  double total = 0;
  const std::size_t others = graph.node_count() - 1;
  const std::size_t kept = std::min(others, exact_node_limit);
  const std::map<Sender, double> chosen = weighted_senders(graph, senders, weights, seed);
  SearchCount searches{on_search, chosen.size()};
  for (const auto& [sender, weight] : chosen) {
    const auto found = paths.times_from(sender.node, sender.block);
    std::vector<double> times(found.begin(), found.end());
    std::ranges::sort(times);  // the first is the sender's own zero
    for (std::size_t k = 0; k < kept; ++k) {
      arrivals.emplace_back(times[1 + (2 * k + 1) * others / (2 * kept)], weight);
      total += weight;
    }
    searches.add();
  }
  std::ranges::sort(arrivals);
  std::vector<double> percentiles;
  double reached = 0;
  for (const auto& [time, weight] : arrivals) {
    reached += weight;
    const double percent = 100 * reached / total + 1e-9;  // so that an exact half is the median
    while (static_cast<double>(percentiles.size()) <= percent) percentiles.push_back(time);
  }
  percentiles.resize(101, arrivals.empty() ? 0 : arrivals.back().first);
  return percentiles;
}

}  // namespace hashrace::models
