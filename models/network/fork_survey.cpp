#include "models/network/fork_survey.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/random.hpp"

namespace hashrace::models {
namespace {

struct Sites {
  Sites(const Graph& graph, std::span<const Sender> senders) {
    std::map<Sender, std::uint32_t> numbers;
    for (Sender sender : senders) {
      sender.block = graph.cost_of(sender.block);
      const auto [known, added] = numbers.try_emplace(sender, numbers.size());
      if (added) {
        places.push_back(sender);
        nodes.push_back(sender.node);
      }
      of_miner.push_back(known->second);
      equal_blocks &= sender.block == places.front().block;
    }
  }

  /// `take` gets the times by site.
  void search(Searches& searches, std::span<const Search> list, const Searches::Take& take) const {
    searches.run(
        list, [&](std::size_t, std::span<const double> times) { return times_at(nodes, times); },
        take);
  }

  std::vector<Sender> places;
  std::vector<NodeId> nodes;  ///< of those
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
  SampledSurvey(Searches& searches, Sites sites, std::span<const double> hash_shares)
      : searches_(searches),
        sites_(std::move(sites)),
        shares_(shares_by_site(sites_.of_miner, sites_.places.size(), hash_shares)),
        sums_(shares_.size() + 1) {
    choose_stand_ins(searches.graph());
  }

  ForkSurvey run(double block_interval, const Sampling& sampling) {
    std::vector<double> small = shares_;
    std::vector<std::size_t> rivals;
    for (std::size_t site = 0; site < shares_.size(); ++site) {
      if (shares_[site] * sample_size < 1) continue;
      rivals.push_back(site);
      small[site] = 0;
    }
    const std::size_t large = rivals.size();
    const double rest = std::accumulate(small.begin(), small.end(), 0.0);
    const auto draws = static_cast<double>(
        sampling.part_of(std::max<std::size_t>(10, std::lround(rest * sample_size))));
    if (rest > 0) {
      const core::WeightedChoice choice(small);
      core::Random random(sampling.seed, core::Purpose::rivals);
      std::generate_n(std::back_inserter(rivals), static_cast<std::size_t>(draws),
                      [&] { return choice.pick(random()); });
    }
    each_terms(rivals, [&](std::size_t k, std::span<const double> terms) {
      for (std::size_t i = 0; i < terms.size(); ++i) {
        if (k < large) {
          sums_[i].exact += shares_[rivals[k]] * terms[i];
        } else {
          sums_[i].drawn += terms[i];
          sums_[i].squares += terms[i] * terms[i];
        }
      }
    });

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
    const std::size_t size = sites_.equal_blocks ? by_cost_.size() : by_cost_.size() / most + 1;
    for (std::size_t first = 0; first < by_cost_.size(); first += size) {
      groups_.emplace_back(
          std::span(by_cost_).subspan(first, std::min(size, by_cost_.size() - first)));
    }
  }

  static std::size_t stand_in(std::span<const std::size_t> group) {
    return group[group.size() / 2];
  }

  /// Gives `use` the number of each rival in turn, with the bracket for each site i and last its
  /// mean by hash share. A rival takes one search forwards, and one backwards for each group.
  void each_terms(std::span<const std::size_t> rivals, const Searches::Take& use) {
    const std::vector<Sender>& places = sites_.places;
    std::vector<Search> list;
    for (const std::size_t rival : rivals) {
      list.push_back({Way::from, places[rival].node, places[rival].block});
      for (const auto group : groups_)
        list.push_back({Way::to, places[rival].node, places[stand_in(group)].block});
    }
    std::vector<double> terms;
    double mean = 0;
    const auto add = [&](std::size_t site, double delay) {
      terms[site] += delay;
      if (shares_[site] > 0) longest_ = std::max(longest_, delay);
    };
    const auto by_share = [&] {
      return std::inner_product(terms.begin(), terms.end(), shares_.begin(), 0.0);
    };
    sites_.search(searches_, list, [&](std::size_t i, std::span<const double> times) {
      const std::size_t step = i % (1 + groups_.size());
      if (step == 0) {
        terms.assign(places.size(), 0);
        for (std::size_t site = 0; site < places.size(); ++site) add(site, times[site]);
        mean = by_share();
        return;
      }
      const double cost = costs_[stand_in(groups_[step - 1])];
      for (const std::size_t site : groups_[step - 1]) {
        add(site, (cost > 0 ? costs_[site] / cost : 1) * times[site]);
        terms[site] -= mean;
      }
      if (step < groups_.size()) return;
      terms.push_back(by_share());
      use(i / (1 + groups_.size()), terms);
    });
  }

  Searches& searches_;
  Sites sites_;
  std::vector<double> shares_;  ///< these four by site
  std::vector<Sums> sums_;
  std::vector<double> costs_;
  std::vector<std::size_t> by_cost_;
  std::vector<std::span<const std::size_t>> groups_;  ///< of sites that share a stand-in
  double longest_ = 0;
};

}  // namespace

std::size_t count_sites(const Graph& graph, std::span<const Sender> senders) {
  return Sites(graph, senders).places.size();
}

DelayTable delay_table(Searches& searches, std::span<const Sender> senders) {
  Sites sites(searches.graph(), senders);
  DelayTable table{std::move(sites.of_miner), sites.places.size(), {}, sites.equal_blocks};
  table.seconds.reserve(table.sites * table.sites);
  std::vector<Search> list;
  list.reserve(table.sites);
  for (const Sender& from : sites.places) list.push_back({Way::from, from.node, from.block});
  sites.search(searches, list, [&](std::size_t, std::span<const double> row) {
    table.seconds.insert(table.seconds.end(), row.begin(), row.end());
  });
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

ForkSurvey survey_forks(Searches& searches, std::span<const Sender> senders,
                        std::span<const double> hash_shares, double block_interval,
                        const Sampling& sampling) {
  const Graph& graph = searches.graph();
  Sites sites(graph, senders);
  const bool small = graph.node_count() <= exact_node_limit;
  if (sites.places.size() <= (small ? table_site_limit : 2 * sample_size)) {
    return survey_forks(delay_table(searches, senders), hash_shares, block_interval);
  }
  return SampledSurvey(searches, std::move(sites), hash_shares).run(block_interval, sampling);
}

}  // namespace hashrace::models
