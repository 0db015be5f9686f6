#include "sim/prepare/survey.hpp"

#include <fmt/format.h>

#include <future>
#include <numeric>

#include "core/statistics.hpp"
#include "models/network/random_floods.hpp"
#include "sim/prepare/market.hpp"
#include "sim/prepare/network.hpp"

namespace hashrace::sim {

/// One draw. Each of its parts is worked out once.
class DrawSurvey {
 public:
  DrawSurvey(
      const Scenario& scenario, const Roster& roster, std::uint64_t draw,
      models::ThreadBudget threads = {}, const models::OnSearch& on_search = [](double) {})
      : scenario_(scenario),
        network_(*roster.network),
        sampling_{seed_of_draw(scenario, draw), surveyed_draws(scenario, roster), draw == 0},
        on_search_(on_search),
        searches_(network_.graph, std::move(threads), on_search) {}

  const models::Reach& reach() {
    if (reach_) return *reach_;
    const models::Graph& graph = network_.graph;
    reach_ = models::measure_reach(searches_, network_.senders, sampling_);
    if (graph.is_random()) {
      const models::Graph slowest = graph.slowest();
      std::vector<models::Sender> senders = network_.senders;
      for (models::Sender& sender : senders) sender.block = graph.slowest(sender.block);
      models::Searches slow_searches = searches_.on(slowest);
      reach_->bound = models::measure_reach(slow_searches, senders, sampling_).bound;
    }
    for (double& bound : reach_->bound) bound = flood_bound(bound, scenario_.chain.block_interval);
    return *reach_;
  }

  const models::DelayTable& table() {
    const std::size_t sites = models::count_sites(network_.graph, network_.senders);
    if (sites > models::table_site_limit) {
      refuse_fork_model(scenario_,
                        fmt::format("takes up to {} miners that differ in node or block size on a "
                                    "graph, and there are {}",
                                    models::table_site_limit, sites),
                        "use fewer, or let some share a node");
    }
    return table_.emplace(models::delay_table(searches_, network_.senders));
  }

  /// By the mean hops.
  std::optional<models::ForkSurvey> forks(std::span<const double> shares) {
    if (!has_real_forks(scenario_)) return std::nullopt;
    const double interval = scenario_.chain.block_interval;
    const models::Ties ties = ties_of(scenario_);
    return table_ ? models::survey_forks(*table_, shares, interval, ties, sampling_)
                  : models::survey_forks(searches_, network_.senders, shares, interval, ties,
                                         sampling_);
  }

  /// Where hops are drawn, this also corrects `forks`.
  models::Spread spread(std::span<const double> shares, std::optional<models::ForkSurvey>& forks) {
    if (!network_.graph.is_random())
      return models::measure_spread(searches_, network_.senders, shares, sampling_);
    models::FloodSample sample =
        models::sample_floods(network_.graph, network_.senders, shares, sampling_, on_search_);
    if (forks) models::allow_for_draws(*forks, sample, shares, scenario_.chain.block_interval);
    return std::move(sample.spread);
  }

 private:
  const Scenario& scenario_;
  const RelayNetwork& network_;
  models::Sampling sampling_;
  models::OnSearch on_search_;
  models::Searches searches_;
  std::optional<models::Reach> reach_;
  std::optional<models::DelayTable> table_;
};

namespace {

/// All that is found of one draw.
struct DrawFindings {
  std::vector<double> delays;
  DrawFacts facts;
  std::optional<SurveyedForks> forks;
  models::Spread spread;
  std::vector<Place> places;
  std::shared_ptr<const RelayNetwork> network;
};

/// Adds one of `count` parts to a mean.
void add_to_mean(std::vector<double>& mean, std::span<const double> part, std::size_t count) {
  mean.resize(part.size());
  for (std::size_t i = 0; i < part.size(); ++i) mean[i] += part[i] / static_cast<double>(count);
}

/// The draws' own samples are independent, so their errors shrink in the mean.
void add_to_mean(SurveyedForks& mean, const SurveyedForks& part, std::size_t count) {
  const auto parts = static_cast<double>(count);
  for (const auto list : {&SurveyedForks::first_order, &SurveyedForks::stale_rates,
                          &SurveyedForks::margins, &SurveyedForks::gain_margins})
    add_to_mean(mean.*list, part.*list, count);
  using Lag = models::LagPrediction;
  for (const auto list : {&Lag::losses, &Lag::margins, &Lag::fork_margins, &Lag::unlagged})
    add_to_mean(mean.lag.*list, part.lag.*list, count);
  mean.errors.resize(std::max(mean.errors.size(), part.errors.size()));
  for (std::size_t i = 0; i < part.errors.size(); ++i)
    mean.errors[i] = std::hypot(mean.errors[i], part.errors[i] / parts);
  mean.longest_lag = part.longest_lag;
  mean.speed = std::max(mean.speed, part.speed);
  mean.range.reach = std::max(mean.range.reach, part.range.reach);
  mean.range.equal_blocks &= part.range.equal_blocks;
  mean.range.drawn_hops |= part.range.drawn_hops;
}

/// The percentiles of all draws together, from those of each.
std::vector<double> pooled(std::span<const std::vector<double>> spreads) {
  std::vector<double> times;  // two for each hundredth of a draw: its ends
  for (const std::vector<double>& spread : spreads) {
    times.insert(times.end(), spread.begin(), spread.end() - 1);
    times.insert(times.end(), spread.begin() + 1, spread.end());
  }
  std::ranges::sort(times);
  std::vector<double> percentiles(101);
  for (std::size_t percent = 0; percent <= 100; ++percent)
    percentiles[percent] = times[(times.size() - 1) * percent / 100];
  return percentiles;
}

/// Sums up the draws as they come.
class DrawSums {
 public:
  DrawSums(const Roster& roster, std::size_t count, bool keeps_networks, Presolved& presolved)
      : roster_(roster), count_(count), keeps_networks_(keeps_networks), presolved_(presolved) {
    presolved.delays.clear();
    draws_.node_varies = draws_.region_varies = std::vector<std::uint8_t>(roster.miners.size());
  }

  void add(DrawFindings found) {
    add_to_mean(presolved_.delays, found.delays, count_);
    add_to_mean(draws_.stale_rates, found.facts.stale_rates, count_);
    if (found.forks) add_forks(*found.forks);
    for (std::size_t i = 0; i < found.places.size(); ++i) {
      if (found.places[i].node != roster_.places[i].node) draws_.node_varies[i] = 1;
      if (found.places[i].region != roster_.places[i].region) draws_.region_varies[i] = 1;
    }
    medians_.add(found.spread.percentiles[50], 1);
    p90s_.add(found.spread.percentiles[90], 1);
    spreads_.push_back(found.spread.percentiles);
    presolved_.spread = std::move(found.spread);
    draws_.each.push_back(std::move(found.facts));
    if (keeps_networks_) draws_.networks.push_back(std::move(found.network));
  }

  void finish() {
    presolved_.reach = draws_.each.front().reach;
    if (count_ == 1) return;
    models::Spread& spread = presolved_.spread = {pooled(spreads_)};
    core::Estimator estimator(false);
    const auto margin = [&](const core::RatioSums& sums) {
      const core::Estimate mean = *estimator.ratio(sums);
      return mean.high - mean.mean;
    };
    std::ranges::transform(stale_rates_, std::back_inserter(draws_.margins), margin);
    for (const auto& [percent, sums] : {std::pair{50, medians_}, {90, p90s_}}) {
      const double time = spread.percentiles[percent];
      spread.bounds.insert(spread.bounds.end(),
                           {std::max(0.0, time - margin(sums)), time + margin(sums)});
    }
    presolved_.draws = std::move(draws_);
  }

 private:
  void add_forks(const SurveyedForks& forks) {
    if (!presolved_.forks) presolved_.forks.emplace().speed = forks.speed;
    add_to_mean(*presolved_.forks, forks, count_);
    if (count_ == 1) return;
    const std::vector<double>& rates = forks.stale_rates;
    stale_rates_.resize(rates.size() + 1);
    for (std::size_t i = 0; i < rates.size(); ++i) stale_rates_[i].add(rates[i], 1);
    stale_rates_.back().add(
        std::inner_product(rates.begin(), rates.end(), presolved_.hash_shares.begin(), 0.0), 1);
  }

  const Roster& roster_;
  std::size_t count_;
  bool keeps_networks_;
  Presolved& presolved_;
  OverDraws draws_;
  std::vector<std::vector<double>> spreads_;
  std::vector<core::RatioSums> stale_rates_;  ///< each miner's, and last the overall one
  core::RatioSums medians_;
  core::RatioSums p90s_;
};

}  // namespace

std::size_t surveyed_draws(const Scenario& scenario, const Roster& roster) {
  return std::min(roster.draws, std::clamp<std::uint64_t>(scenario.simulation.replications, 8, 64));
}

NetworkSurvey::NetworkSurvey(const Scenario& scenario, const Roster& roster, SetUp& set_up)
    : scenario_(scenario),
      roster_(roster),
      set_up_(set_up),
      count_(surveyed_draws(scenario, roster)) {
  if (count_ > 1) return;
  only_ = std::make_unique<DrawSurvey>(
      scenario, roster, 0, [&set_up] { return set_up.threads_per_point(); },
      [&set_up](double fraction) { set_up.reach(fraction); });
}

NetworkSurvey::~NetworkSurvey() = default;

void NetworkSurvey::for_each_draw(const auto& work, const auto& take) {
  if (only_) return take(work(*only_, roster_));
  const auto survey = [&](std::size_t draw) {
    const std::optional<Roster> other =
        draw > 0 ? std::optional(redrawn(scenario_, roster_, draw)) : std::nullopt;
    const Roster& roster = other ? *other : roster_;
    DrawSurvey one(scenario_, roster, draw, {}, [&](double) { set_up_.reach(set_up_.fraction); });
    return work(one, roster);
  };
  for (std::size_t draw = 0; draw < count_;) {
    std::vector<std::future<decltype(survey(0))>> round;
    round.push_back(std::async(std::launch::deferred, survey, draw++));
    while (draw < count_ && round.size() < set_up_.threads_per_point())
      round.push_back(std::async(survey, draw++));
    for (auto& found : round) take(found.get());
    set_up_.reach(static_cast<double>(draw) / static_cast<double>(count_));
  }
}

std::optional<models::DelayTable> NetworkSurvey::measure_delays(Presolved& presolved) {
  const bool by_forks = scenario_.market->model == MarketModel::forks;
  models::DelayTable mean;
  for_each_draw(
      [&](DrawSurvey& survey, const Roster&) {
        std::vector<double> delays = survey.reach().mean;
        return std::pair(std::move(delays), by_forks ? survey.table() : models::DelayTable());
      },
      [&](const std::pair<std::vector<double>, models::DelayTable>& found) {
        const auto& [delays, table] = found;
        add_to_mean(presolved.delays, delays, count_);
        if (mean.sites > 0 && table.site_of != mean.site_of) {
          throw InputError(scenario_.network.topology->where, "network.topology.draws",
                           "the miners are alike on some draws of the graph and not on others, so "
                           "the market has no mean to plan for; write 'draws: 1'");
        }
        mean.site_of = table.site_of;
        mean.sites = table.sites;
        mean.equal_blocks &= table.equal_blocks;
        add_to_mean(mean.seconds, table.seconds, count_);
      });
  return by_forks ? std::optional(std::move(mean)) : std::nullopt;
}

void NetworkSurvey::complete(Presolved& presolved) {
  constexpr std::size_t most_kept_links = 1'500'000;
  const std::size_t links = roster_.network->graph.link_count() * count_ * set_up_.points;
  const std::vector<double>& shares = presolved.hash_shares;
  const models::Hosting& hosting = presolved.hosting;
  DrawSums sums(roster_, count_, links <= most_kept_links, presolved);
  for_each_draw(
      [&](DrawSurvey& survey, const Roster& roster) {
        DrawFindings found{survey.reach().mean, {survey.reach().bound}};
        std::optional<models::ForkSurvey> forks = survey.forks(shares);
        if (forks)
          found.facts.stale_rates = SurveyedForks(scenario_, *forks, shares, hosting).stale_rates;
        if (only_) set_up_.enter(Stage::measuring_spread);
        found.spread = survey.spread(shares, forks);
        if (forks) found.forks.emplace(scenario_, *forks, shares, hosting);
        if (&roster != &roster_) found.places = roster.places;
        found.network = roster.network;
        return found;
      },
      [&](DrawFindings found) { sums.add(std::move(found)); });
  sums.finish();
}

DrawFacts facts_of_draw(const Scenario& scenario, const Roster& roster, std::uint64_t draw,
                        const Presolved& presolved) {
  const std::vector<double>& hash_shares = presolved.hash_shares;
  DrawSurvey survey(scenario, roster, draw);
  DrawFacts facts{survey.reach().bound};
  if (const auto forks = survey.forks(hash_shares))
    facts.stale_rates = SurveyedForks(scenario, *forks, hash_shares, presolved.hosting).stale_rates;
  return facts;
}

}  // namespace hashrace::sim
