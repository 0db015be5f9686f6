#include "models/network/propagation.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/random.hpp"
#include "core/statistics.hpp"

namespace hashrace::models {
namespace {

/// Sums each sender's times to a set of destination miners, by whichever way needs fewer searches.
class ReachSurvey {
 public:
  ReachSurvey(Searches& searches, std::span<const Sender> senders, const Sampling& sampling)
      : searches_(searches), senders_(senders), is_destination_(senders.size()) {
    const bool sampled =
        searches.graph().node_count() > exact_node_limit && senders.size() > sample_size;
    destination_count_ = sampled ? sampling.part_of(sample_size) : senders.size();
    core::Random random(sampling.seed, core::Purpose::destinations);
    std::map<NodeId, double> miners_at;
    for (const auto i :
         core::sample_without_replacement(senders.size(), destination_count_, random)) {
      is_destination_[i] = true;
      ++miners_at[senders[i].node];
    }
    destinations_.assign(miners_at.begin(), miners_at.end());
  }

  Reach run() {
    reach_.mean.resize(senders_.size());
    reach_.bound.resize(senders_.size());
    std::map<Payload, std::map<NodeId, Senders>> alike;
    for (std::size_t i = 0; i < senders_.size(); ++i) {
      alike[senders_[i].block][senders_[i].node].push_back(i);
    }
    for (auto& [block, origins] : alike) plan(block, origins);
    search();
    bound_crowds();
    return std::move(reach_);
  }

 private:
  using Senders = std::vector<std::size_t>;  ///< those of one block at one node

  /// The senders of a block that has more origins than there are destinations.
  struct Crowd {
    Payload block;
    std::vector<NodeId> origins;  ///< these three by origin
    std::vector<Senders> senders;
    std::vector<double> sums;
    std::pair<double, NodeId> centre{unlimited, 0};  ///< the destination nearest to all nodes
  };

  void plan(const Payload& block, std::map<NodeId, Senders>& origins) {
    const bool crowded = origins.size() > destinations_.size();
    if (crowded) crowds_.push_back({.block = block, .sums = std::vector<double>(origins.size())});
    for (auto& [origin, senders] : origins) {
      if (crowded) {
        crowds_.back().origins.push_back(origin);
        crowds_.back().senders.push_back(std::move(senders));
      } else {
        forward_.push_back({Way::from, origin, block});
        forward_senders_.push_back(std::move(senders));
      }
    }
  }

  /// Forwards from each lone origin, and then for each crowd backwards from every destination.
  void search() {
    searches_.keep(forward_);
    std::vector<Search> list = forward_;
    for (const Crowd& crowd : crowds_) {
      for (const auto& [node, miners] : destinations_) list.push_back({Way::to, node, crowd.block});
    }
    const auto crowd_of = [&](std::size_t i) -> Crowd& {
      return crowds_[(i - forward_.size()) / destinations_.size()];
    };
    const auto digest = [&](std::size_t i, std::span<const double> times) {
      if (i >= forward_.size()) {
        std::vector<double> found = times_at(crowd_of(i).origins, times);
        found.push_back(std::accumulate(times.begin(), times.end(), 0.0));
        return found;
      }
      double sum = 0;
      for (const auto& [node, miners] : destinations_) sum += miners * times[node];
      return std::vector{sum, time_to_furthest(senders_, times)};
    };
    searches_.run(list, digest, [&](std::size_t i, std::span<const double> found) {
      if (i < forward_.size()) return store(forward_senders_[i], found[0], found[1]);
      Crowd& crowd = crowd_of(i);
      const auto [node, miners] = destinations_[(i - forward_.size()) % destinations_.size()];
      for (std::size_t k = 0; k < crowd.sums.size(); ++k) crowd.sums[k] += miners * found[k];
      crowd.centre = std::min(crowd.centre, {found.back(), node});
    });
  }

  /// The bound is the time to a central destination, plus the time from there to everyone.
  void bound_crowds() {
    std::vector<Search> list;
    for (const Crowd& crowd : crowds_) {
      for (const Way way : {Way::from, Way::to})
        list.push_back({way, crowd.centre.second, crowd.block});
    }
    const auto digest = [&](std::size_t i, std::span<const double> times) {
      return list[i].way == Way::from ? std::vector{time_to_furthest(senders_, times)}
                                      : times_at(crowds_[i / 2].origins, times);
    };
    double onward = 0;
    const auto take = [&](std::size_t i, std::span<const double> found) {
      if (list[i].way == Way::from) {
        onward = found[0];
        return;
      }
      const Crowd& crowd = crowds_[i / 2];
      for (std::size_t k = 0; k < found.size(); ++k)
        store(crowd.senders[k], crowd.sums[k], found[k] + onward);
    };
    searches_.run(list, digest, take, Searches::Shown::aside);
  }

  void store(std::span<const std::size_t> senders, double sum, double bound) {
    for (const std::size_t i : senders) {
      const std::size_t others = destination_count_ - (is_destination_[i] ? 1 : 0);
      reach_.mean[i] = others == 0 ? 0 : sum / static_cast<double>(others);
      reach_.bound[i] = bound;
    }
  }

  Searches& searches_;
  std::span<const Sender> senders_;
  std::vector<bool> is_destination_;
  std::size_t destination_count_ = 0;
  std::vector<std::pair<NodeId, double>> destinations_;  ///< with how many such miners each has
  std::vector<Search> forward_;
  std::vector<Senders> forward_senders_;
  std::vector<Crowd> crowds_;
  Reach reach_;
};

/// Every distinct sender with its weight; or where that would be too many, a weighted sample and
/// true.
std::pair<std::map<Sender, double>, bool> weighted_senders(const Graph& graph,
                                                           std::span<const Sender> senders,
                                                           std::span<const double> weights,
                                                           const Sampling& sampling) {
  std::map<Sender, double> chosen;
  for (std::size_t i = 0; i < senders.size(); ++i) {
    if (weights[i] > 0) chosen[senders[i]] += weights[i];
  }
  if (graph.node_count() <= exact_node_limit || chosen.size() <= sample_size)
    return {chosen, false};
  chosen.clear();
  const core::WeightedChoice choice(weights);
  core::Random random(sampling.seed, core::Purpose::finders);
  for (std::size_t draw = 0; draw < sampling.part_of(sample_size); ++draw)
    ++chosen[senders[choice.pick(random())]];
  return {chosen, true};
}

/// The times at `count` evenly spaced ranks, without the first, which is the sender's own zero.
/// They are dealt into bins by size, and only bins that hold such a rank are sorted.
std::vector<double> evenly_ranked(std::span<const double> times, std::size_t count) {
  const std::size_t last_bin = times.size() / 4;
  const double bins_per_second = static_cast<double>(last_bin) / std::ranges::max(times);
  const auto bin_of = [&](double time) {
    const double bin = time * bins_per_second;
    return bin < static_cast<double>(last_bin) ? static_cast<std::uint32_t>(bin) : last_bin;
  };
  std::vector<std::uint32_t> starts(last_bin + 2);
  for (const double time : times) ++starts[bin_of(time)];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<double> dealt(times.size());
  for (const double time : times) dealt[--starts[bin_of(time)]] = time;

  std::vector<double> ranked(count);
  std::size_t sorted_to = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t rank = 1 + (2 * k + 1) * (times.size() - 1) / (2 * count);
    if (rank >= sorted_to) {
      const std::size_t bin = bin_of(dealt[rank]);
      sorted_to = starts[bin + 1];
      std::sort(dealt.data() + starts[bin], dealt.data() + sorted_to);
    }
    ranked[k] = dealt[rank];
  }
  return ranked;
}

}  // namespace

double time_to_furthest(std::span<const Sender> senders, std::span<const double> times) {
  double longest = 0;
  for (const Sender& each : senders) longest = std::max(longest, times[each.node]);
  return longest;
}

Reach measure_reach(Searches& searches, std::span<const Sender> senders, const Sampling& sampling) {
  return ReachSurvey(searches, senders, sampling).run();
}

std::vector<double> ranked_arrivals(std::span<const double> times) {
  return evenly_ranked(times, std::min(times.size() - 1, exact_node_limit));
}

void Arrivals::add(std::span<const double> ranked, double weight) {
  blocks_.emplace_back(std::vector(ranked.begin(), ranked.end()), weight);
}

Spread Arrivals::spread(bool is_sample) const {
  std::vector<std::pair<double, double>> all;  // each time, with the weight up to it
  for (const auto& [times, weight] : blocks_) {
    for (const double time : times) all.emplace_back(time, weight);
  }
  if (all.empty()) return {std::vector<double>(101)};
  std::ranges::sort(all);
  for (std::size_t i = 1; i < all.size(); ++i) all[i].second += all[i - 1].second;
  const auto quantile = [&](double part) {
    const double weight =
        (part - 1e-11) * all.back().second;  // so that an exact half is the median
    return std::ranges::lower_bound(all.begin(), all.end() - 1, weight, {},
                                    &std::pair<double, double>::second)
        ->first;
  };
  Spread found;
  for (int percent = 0; percent <= 100; ++percent)
    found.percentiles.push_back(quantile(percent / 100.0));
  if (!is_sample) return found;
  // Woodruff's method: an interval for the part of the nodes reached by then, turned into times.
  for (const double part : {0.5, 0.9}) {
    core::RatioSums reached;
    for (const auto& [times, weight] : blocks_) {
      const auto by_then = std::ranges::upper_bound(times, quantile(part)) - times.begin();
      for (auto left = static_cast<std::size_t>(weight); left > 0; --left)
        reached.add(static_cast<double>(by_then), static_cast<double>(times.size()));
    }
    const core::Estimate share = core::Estimator(false).ratio(reached).value();
    const double margin = share.high - share.mean;
    found.bounds.insert(found.bounds.end(), {quantile(part - margin), quantile(part + margin)});
  }
  return found;
}

Spread measure_spread(Searches& searches, std::span<const Sender> senders,
                      std::span<const double> weights, const Sampling& sampling) {
  const auto [chosen, is_sample] = weighted_senders(searches.graph(), senders, weights, sampling);
  std::vector<Search> list;
  std::vector<double> list_weights;
  for (const auto& [sender, weight] : chosen) {
    list.push_back({Way::from, sender.node, sender.block});
    list_weights.push_back(weight);
  }
  Arrivals arrivals;
  searches.run(
      list, [&](std::size_t, std::span<const double> times) { return ranked_arrivals(times); },
      [&](std::size_t i, std::span<const double> times) { arrivals.add(times, list_weights[i]); });
  return arrivals.spread(is_sample);
}

}  // namespace hashrace::models
