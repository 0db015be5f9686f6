#include "models/network/fork_survey.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <array>
#include "core/random.hpp"
#include "models/forks/direct.hpp"
#include "models/forks/second_term.hpp"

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

/// To first order s_i = λ·Σ_l α_l·(d_il + d_li − Σ_k α_k·d_lk), or under even ties
/// λ·Σ_l α_l·(d_il + d_li) ÷ 2, which a sample of l estimates. The first rivals come in threes,
/// which are also the sample for the second order.
class SampledSurvey {
 public:
  SampledSurvey(Searches& searches, Sites sites, std::span<const double> hash_shares, Ties ties)
      : searches_(searches),
        ties_(ties),
        sites_(std::move(sites)),
        shares_(shares_by_site(sites_.of_miner, sites_.places.size(), hash_shares)),
        sums_(shares_.size() + 1),
        second_(shares_, ties) {
    choose_stand_ins(searches.graph());
  }

  ForkSurvey run(double block_interval, const Sampling& sampling) {
    choose_rivals(sampling);
    each_rival([&](std::size_t k, const Paths& paths) {
      if (k >= in_threes_ || !is_large(paths.site)) add_first_terms(paths);
      if (k < in_threes_ && k % 3 == 2) add_second_terms();
    });

    ForkSurvey survey{.range = {longest_ / block_interval, sites_.equal_blocks}};
    const auto first = [&](const Sums& sums) { return sums.exact + rest_ * sums.drawn / draws_; };
    const auto keep_error = [&](std::size_t site) {
      const Sums& sums = sums_[site];
      const double spread = std::max(0.0, sums.squares - sums.drawn * sums.drawn / draws_);
      survey.terms.errors.push_back(StaleSeries{rest_ * std::sqrt(spread / (draws_ - 1) / draws_),
                                                second_.error(site, longest_)}
                                        .scaled(1 / block_interval));
    };
    // The overall rate rests on the searches forwards alone, which no stand-in blurs.
    double blurred = 0;
    for (std::size_t site = 0; site < shares_.size(); ++site)
      blurred += shares_[site] * std::max(0.0, first(sums_[site]));
    const double scale = sites_.equal_blocks || blurred == 0 ? 1 : first(sums_.back()) / blurred;
    for (const std::uint32_t site : sites_.of_miner) {
      survey.terms.series.push_back(
          StaleSeries{scale * std::max(0.0, first(sums_[site])), second_.mean(site)}.scaled(
              1 / block_interval));
      keep_error(site);
    }
    keep_error(shares_.size());
    return survey;
  }

 private:
  struct Sums {
    double exact = 0;
    double drawn = 0;
    double squares = 0;
  };

  /// A rival's.
  struct Paths {
    std::size_t site = 0;
    std::vector<double> from;
    std::vector<double> to;
    double mean_from = 0;

    Rival view() const { return {site, from, to, mean_from}; }
  };

  bool is_large(std::size_t site) const { return shares_[site] * sample_size >= 1; }

  /// The threes, then each large site, and then as many more small ones as the sample needs.
  void choose_rivals(const Sampling& sampling) {
    constexpr std::size_t threes = 16;
    core::Random random(sampling.seed, core::Purpose::rivals);
    const auto draw = [&](std::span<const double> weights, std::size_t count) {
      const core::WeightedChoice choice(weights);
      std::generate_n(std::back_inserter(rivals_), count, [&] { return choice.pick(random()); });
    };
    in_threes_ = 3 * sampling.part_of(threes);
    draw(shares_, in_threes_);
    const auto drawn = static_cast<std::size_t>(
        std::ranges::count_if(rivals_, [&](std::size_t site) { return !is_large(site); }));
    std::vector<double> small = shares_;
    for (std::size_t site = 0; site < shares_.size(); ++site) {
      if (!is_large(site)) continue;
      rivals_.push_back(site);
      small[site] = 0;
    }
    rest_ = std::accumulate(small.begin(), small.end(), 0.0);
    const std::size_t draws = std::max(
        drawn, sampling.part_of(std::max<std::size_t>(10, std::lround(rest_ * sample_size))));
    if (rest_ > 0) draw(small, draws - drawn);
    draws_ = static_cast<double>(draws);
  }

  double by_share(std::span<const double> values) const {
    return std::inner_product(shares_.begin(), shares_.end(), values.begin(), 0.0);
  }

  void add_first_terms(const Paths& paths) {
    const bool exact = is_large(paths.site);
    const auto add = [&](Sums& sums, double term) {
      if (exact) {
        sums.exact += shares_[paths.site] * term;
      } else {
        sums.drawn += term;
        sums.squares += term * term;
      }
    };
    const bool even = ties_ == Ties::even;
    for (std::size_t i = 0; i < shares_.size(); ++i) {
      const double both_ways = paths.from[i] + paths.to[i];
      add(sums_[i], even ? both_ways / 2 : both_ways - paths.mean_from);
    }
    const double mean_to = sites_.equal_blocks ? by_share(paths.to) : paths.mean_from;
    add(sums_.back(), even ? (mean_to + paths.mean_from) / 2 : mean_to);
  }

  /// The last three rivals, in each of their orders.
  void add_second_terms() {
    std::array<std::size_t, 3> order{0, 1, 2};
    for (bool more = true; more; more = std::ranges::next_permutation(order).found)
      second_.add(last_[order[0]].view(), last_[order[1]].view(), last_[order[2]].view());
    second_.end_batch();
  }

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

  /// Gives `use` the number and the paths of each rival in turn. A rival takes one search forwards,
  /// and one backwards for each group.
  void each_rival(const auto& use) {
    const std::vector<Sender>& places = sites_.places;
    std::vector<Search> list;
    for (const std::size_t rival : rivals_) {
      list.push_back({Way::from, places[rival].node, places[rival].block});
      for (const auto group : groups_)
        list.push_back({Way::to, places[rival].node, places[stand_in(group)].block});
    }
    sites_.search(searches_, list, [&](std::size_t i, std::span<const double> times) {
      const std::size_t rival = i / (1 + groups_.size());
      const std::size_t step = i % (1 + groups_.size());
      Paths& paths = last_[rival % last_.size()];
      if (step == 0) {
        paths.site = rivals_[rival];
        paths.from.assign(times.begin(), times.end());
        paths.to.resize(times.size());
        paths.mean_from = by_share(times);
        return;
      }
      const double cost = costs_[stand_in(groups_[step - 1])];
      for (const std::size_t site : groups_[step - 1])
        paths.to[site] = (cost > 0 ? costs_[site] / cost : 1) * times[site];
      if (step < groups_.size()) return;
      for (std::size_t site = 0; site < places.size(); ++site) {
        if (shares_[site] > 0) longest_ = std::max({longest_, paths.from[site], paths.to[site]});
      }
      use(rival, paths);
    });
  }

  Searches& searches_;
  Ties ties_;
  Sites sites_;
  std::vector<double> shares_;  ///< these four by site
  std::vector<Sums> sums_;
  std::vector<double> costs_;
  std::vector<std::size_t> by_cost_;
  std::vector<std::span<const std::size_t>> groups_;  ///< of sites that share a stand-in
  std::vector<std::size_t> rivals_;
  std::size_t in_threes_ = 0;  ///< how many of those
  double rest_ = 0;            ///< the hash share of the small sites
  double draws_ = 0;           ///< among them
  std::array<Paths, 3> last_;
  SecondTermSample second_;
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
                        double block_interval, Ties ties) {
  ForkSurvey survey{{DirectDelays(delays, block_interval, ties).series(hash_shares)}};
  double longest = 0;
  for (std::size_t i = 0; i < delays.size(); ++i) {
    const bool has_rival = hash_shares[i] > 0 && hash_shares[i] < 1;
    if (has_rival) longest = std::max(longest, delays[i]);
  }
  survey.range.reach = longest / block_interval;
  return survey;
}

ForkSurvey survey_forks(const DelayTable& table, std::span<const double> hash_shares,
                        double block_interval, Ties ties, const Sampling& sampling) {
  const std::vector<double> shares = shares_by_site(table.site_of, table.sites, hash_shares);
  double longest = 0;
  for (std::size_t pair = 0; pair < table.seconds.size(); ++pair) {
    if (shares[pair / table.sites] == 0 || shares[pair % table.sites] == 0) continue;
    longest = std::max(longest, table.seconds[pair]);
  }
  return {table_series(table, hash_shares, block_interval, ties, sampling.seed, sampling.parts),
          {longest / block_interval, table.equal_blocks || ties == Ties::even}};
}

ForkSurvey survey_forks(Searches& searches, std::span<const Sender> senders,
                        std::span<const double> hash_shares, double block_interval, Ties ties,
                        const Sampling& sampling) {
  const Graph& graph = searches.graph();
  Sites sites(graph, senders);
  const bool small = graph.node_count() <= exact_node_limit;
  if (sites.places.size() <= (small ? table_site_limit : 2 * sample_size)) {
    return survey_forks(delay_table(searches, senders), hash_shares, block_interval, ties,
                        sampling);
  }
  return SampledSurvey(searches, std::move(sites), hash_shares, ties).run(block_interval, sampling);
}

}  // namespace hashrace::models
