#include "models/network/fork_survey.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/random.hpp"
#include "models/network/paths.hpp"

namespace hashrace::models {
namespace {

struct Sites {
  Sites(const Graph& graph, std::span<const Sender> senders) {
    const bool size_counts =
        std::ranges::any_of(graph.arcs(), [](const Arc& arc) { return arc.seconds_per_byte > 0; });
    std::map<Sender, std::uint32_t> numbers;
    for (Sender sender : senders) {
      if (!size_counts) sender.block.bytes = 0;
      const auto [known, added] = numbers.try_emplace(sender, numbers.size());
      if (added) places.push_back(sender);
      of_miner.push_back(known->second);
      equal_blocks &= sender.block == places.front().block;
    }
  }

  std::vector<Sender> places;
  std::vector<std::uint32_t> of_miner;
  bool equal_blocks = true;
};

std::vector<double> shares_by_site(std::span<const std::uint32_t> site_of, std::size_t sites,
                                   std::span<const double> hash_shares) {
  std::vector<double> shares(sites);
  for (std::size_t i = 0; i < site_of.size(); ++i) shares[site_of[i]] += hash_shares[i];
  return shares;
}

/// To first order s_i = λ·Σ_l α_l·(d_il + d_li − Σ_k α_k·d_lk), which a sample of l estimates.
class SampledSurvey {
 public:
  SampledSurvey(const Graph& graph, Sites sites, std::span<const double> hash_shares)
      : paths_(graph),
        sites_(std::move(sites)),
        shares_(shares_by_site(sites_.of_miner, sites_.places.size(), hash_shares)),
        sums_(shares_.size() + 1) {
    choose_stand_ins(graph);
  }

  ForkSurvey run(double block_interval, std::uint64_t seed, const OnSearch& on_search) {
    std::vector<double> small = shares_;
    for (std::size_t site = 0; site < shares_.size(); ++site) {
      if (shares_[site] * sample_size < 1) continue;
      const std::vector<double> terms = terms_of(site);
      for (std::size_t i = 0; i < terms.size(); ++i) sums_[i].exact += shares_[site] * terms[i];
      small[site] = 0;
    }
    const double rest = std::accumulate(small.begin(), small.end(), 0.0);
    const double draws = std::max(10.0, std::round(rest * sample_size));
    if (rest > 0) draw(small, static_cast<std::size_t>(draws), seed, on_search);

    const auto error = [&](const Sums& sums) {
      const double spread = std::max(0.0, sums.squares - sums.drawn * sums.drawn / draws);
      return rest * std::sqrt(spread / (draws - 1) / draws) / block_interval;
    };
    ForkSurvey survey{.overall_error = error(sums_.back()),
                      .longest_delay = longest_,
                      .equal_blocks = sites_.equal_blocks};
    for (const std::uint32_t site : sites_.of_miner) {
      const double exposure = sums_[site].exact + rest * sums_[site].drawn / draws;
      survey.stale_rates.push_back(std::clamp(exposure / block_interval, 0.0, 1.0));
      survey.errors.push_back(error(sums_[site]));
    }
    return survey;
  }

 private:
  struct Sums {
    double exact = 0;
    double drawn = 0;
    double squares = 0;
  };

  /// Searching backwards for every size of block would cost too much. So a few sizes stand in for
  /// those near them, scaled by what the two cost on an average link.
  void choose_stand_ins(const Graph& graph) {
    constexpr std::size_t most = 4;
    Arc average;
    for (const Arc& arc : graph.arcs()) {
      average.latency += arc.latency / static_cast<double>(graph.arcs().size());
      average.seconds_per_byte += arc.seconds_per_byte / static_cast<double>(graph.arcs().size());
    }
    for (const Sender& place : sites_.places) costs_.push_back(average.time(place.block));
    by_cost_.resize(costs_.size());
    std::iota(by_cost_.begin(), by_cost_.end(), 0);
    std::ranges::stable_sort(by_cost_, {}, [&](std::size_t site) { return costs_[site]; });
    group_size_ = sites_.equal_blocks ? by_cost_.size() : by_cost_.size() / most + 1;
  }

  void draw(std::span<const double> weights, std::size_t draws, std::uint64_t seed,
            const OnSearch& on_search) {
    const core::WeightedChoice choice(weights);
    core::Random random(seed, core::Purpose::rivals);
    for (std::size_t done = 1; done <= draws; ++done) {
      const std::vector<double> terms = terms_of(choice.pick(random()));
      for (std::size_t i = 0; i < terms.size(); ++i) {
        sums_[i].drawn += terms[i];
        sums_[i].squares += terms[i] * terms[i];
      }
      if (on_search) on_search(static_cast<double>(done) / static_cast<double>(draws));
    }
  }

  /// The bracket for each site i, and last its mean by hash share.
  std::vector<double> terms_of(std::size_t rival) {
    const std::vector<Sender>& places = sites_.places;
    std::vector<double> terms(places.size());
    const auto add = [&](std::size_t site, double delay) {
      terms[site] += delay;
      if (shares_[site] > 0) longest_ = std::max(longest_, delay);
    };
    const auto from = paths_.times_from(places[rival].node, places[rival].block);
    for (std::size_t site = 0; site < places.size(); ++site) add(site, from[places[site].node]);
    const double mean = std::inner_product(terms.begin(), terms.end(), shares_.begin(), 0.0);
    for (std::size_t first = 0; first < places.size(); first += group_size_) {
      const auto group =
          std::span(by_cost_).subspan(first, std::min(group_size_, places.size() - first));
      const std::size_t stand_in = group[group.size() / 2];
      const auto to = paths_.times_to(places[rival].node, places[stand_in].block);
      for (const std::size_t site : group) {
        const double scale = costs_[stand_in] > 0 ? costs_[site] / costs_[stand_in] : 1;
        add(site, scale * to[places[site].node]);
        terms[site] -= mean;
      }
    }
    terms.push_back(std::inner_product(terms.begin(), terms.end(), shares_.begin(), 0.0));
    return terms;
  }

  Paths paths_;
  Sites sites_;
  std::vector<double> shares_;  ///< these four by site
  std::vector<Sums> sums_;
  std::vector<double> costs_;
  std::vector<std::size_t> by_cost_;
  std::size_t group_size_ = 0;
  double longest_ = 0;
};

}  // namespace

std::size_t count_sites(const Graph& graph, std::span<const Sender> senders) {
  return Sites(graph, senders).places.size();
}

DelayTable delay_table(const Graph& graph, std::span<const Sender> senders,
                       const OnSearch& on_search) {
  Sites sites(graph, senders);
  DelayTable table{std::move(sites.of_miner), sites.places.size(), {}, sites.equal_blocks};
  Paths paths(graph);
  for (const Sender& from : sites.places) {
    const auto times = paths.times_from(from.node, from.block);
    for (const Sender& to : sites.places) table.seconds.push_back(times[to.node]);
    if (on_search) {
      on_search(static_cast<double>(table.seconds.size()) /
                static_cast<double>(table.sites * table.sites));
    }
  }
  return table;
}

ForkSurvey survey_forks(std::span<const double> delays, std::span<const double> hash_shares,
                        double block_interval) {
  ForkSurvey survey{
      ForkTheory({delays.begin(), delays.end()}, block_interval).stale_rates(hash_shares)};
  for (std::size_t i = 0; i < delays.size(); ++i) {
    const bool has_rival = hash_shares[i] > 0 && hash_shares[i] < 1;
    if (has_rival) survey.longest_delay = std::max(survey.longest_delay, delays[i]);
  }
  return survey;
}

ForkSurvey survey_forks(const DelayTable& table, std::span<const double> hash_shares,
                        double block_interval) {
  ForkSurvey survey{.stale_rates = ForkTheory(table, block_interval).stale_rates(hash_shares),
                    .equal_blocks = table.equal_blocks};
  const std::vector<double> shares = shares_by_site(table.site_of, table.sites, hash_shares);
  for (std::size_t pair = 0; pair < table.seconds.size(); ++pair) {
    if (shares[pair / table.sites] == 0 || shares[pair % table.sites] == 0) continue;
    survey.longest_delay = std::max(survey.longest_delay, table.seconds[pair]);
  }
  return survey;
}

ForkSurvey survey_forks(const Graph& graph, std::span<const Sender> senders,
                        std::span<const double> hash_shares, double block_interval,
                        std::uint64_t seed, const OnSearch& on_search) {
  Sites sites(graph, senders);
  const bool small = graph.node_count() <= exact_node_limit;
  if (sites.places.size() <= (small ? table_site_limit : 2 * sample_size)) {
    return survey_forks(delay_table(graph, senders, on_search), hash_shares, block_interval);
  }
  return SampledSurvey(graph, std::move(sites), hash_shares).run(block_interval, seed, on_search);
}

}  // namespace hashrace::models
