#include <fmt/format.h>

#include <algorithm>

#include "tools/output/grid.hpp"
#include "tools/output/number_format.hpp"
#include "tools/output/table_parts.hpp"

namespace hashrace::tools {
namespace {

class PointTable {
 public:
  PointTable(const sim::Scenario& scenario, const sim::PointResult& point)
      : scenario_(scenario),
        point_(point),
        shown_(leading_miners(point, point.miners.size() <= 16 ? 16 : 10)),
        first_order_(point.first_order_stale_rate && !point.network) {}  // a rough guide on a graph

  std::string render() {
    describe_setting();
    if (point_.network) describe_network();
    if (point_.market) describe_market();
    if (point_.run) {
      describe_rates();
      if (scenario_.chain.retarget) describe_revenue();
    } else {
      describe_predictions();
    }
    describe_deviants();
    if (point_.run) describe_chain();
    return std::move(text_);
  }

 private:
  void paragraph(const std::string& text) { text_ += "\n" + wrapped(text); }

  Grid miner_grid(Cells headings,
                  const std::function<Cells(const sim::MinerResult&)>& cells) const {
    headings.insert(headings.begin(), "miner");
    Grid grid(std::move(headings), 1);
    for (const std::size_t i : shown_) {
      Cells row = cells(point_.miners[i]);
      row.insert(row.begin(), point_.miners[i].name);
      grid.add_row(std::move(row));
    }
    return grid;
  }

  void describe_setting() {
    std::string line = fmt::format(
        "{}, {} rule, seed {}", counted(point_.miners.size(), "miner"),
        sim::keys::name_of(scenario_.chain.orphaning, sim::keys::orphanings), scenario_.seed);
    if (point_.run) {
      line += fmt::format(", {} of {}", counted(point_.run->replications, "replication"),
                          counted(scenario_.simulation.blocks, "block"));
    }
    text_ += wrapped(line);
    if (point_.run && point_.run->hashes) {
      text_ += wrapped(fmt::format("Real work: {} double SHA-256 hashes at difficulty {:g}",
                                   whole(*point_.run->hashes), scenario_.simulation.difficulty));
    }
    if (shown_.size() < point_.miners.size()) {
      text_ += wrapped(fmt::format("Showing the {} largest miners; --csv and --json list them all.",
                                   shown_.size()));
    }
  }

  void describe_network() {
    const sim::NetworkResult& network = *point_.network;
    paragraph(
        fmt::format("Network: {} and {}. Propagation time{}: median {} s, 90th percentile {} s.",
                    counted(network.nodes, "node"), counted(network.links, "link"),
                    network.sampled ? ", from a sample" : "", figure(network.percentiles[50], 3),
                    figure(network.percentiles[90], 3)));
  }

  void describe_market() {
    const sim::MarketResult& market = *point_.market;
    paragraph(fmt::format("Market with {} pricing",
                          sim::keys::name_of(scenario_.market->pricing, sim::keys::pricings)));
    text_ += wrapped(fmt::format("Profit {}, total demand {}, largest regret {:.2g}",
                                 figure(market.profit, 7), figure(market.total_demand),
                                 market.max_regret));
    if (const auto& ascent = market.ascent) {
      text_ +=
          wrapped(fmt::format("Gradient method: {} after {}, {:.3g}% short of the best profit, {}",
                              ascent->converged ? "converged" : "not converged",
                              counted(ascent->iterations, "iteration"), 100 * ascent->gap,
                              figure(ascent->best_profit, 7)));
    }
    text_ += miner_grid({"transactions", "price", "demand", "utility"}, [](const auto& miner) {
               return Cells{whole(miner.transactions), figure(*miner.price), figure(*miner.demand),
                            figure(miner.analytic.utility)};
             }).render();
  }

  void describe_predictions() {
    paragraph("By the formula α·e^(−λτ), with rates in %");
    Cells headings{"delay, s", "hash share", "win rate", "share", "stale rate"};
    if (first_order_) headings.emplace_back("first order");
    text_ += miner_grid(headings, [&](const auto& miner) {
               const sim::Analytic& analytic = miner.analytic;
               Cells row{figure(miner.delay, 4), figure(100 * miner.hash_share),
                         figure(100 * analytic.win_rate), figure(100 * analytic.share),
                         figure(100 * analytic.stale_rate, 4)};
               if (first_order_) row.push_back(figure(100 * *analytic.first_order_stale_rate, 4));
               return row;
             }).render();
  }

  void describe_rates() {
    paragraph("Win rate, % of all blocks found; the formula is α·e^(−λτ)");
    text_ +=
        miner_grid({"hash share α", "formula", "simulated", "95% interval"}, [](const auto& miner) {
          const Reading wins(miner.simulated->win_rate, 100);
          return Cells{wins.like(miner.hash_share), wins.like(miner.analytic.win_rate), wins.mean(),
                       wins.interval()};
        }).render();

    paragraph("Stale rate, % of a miner's own blocks; the formula is 1 − e^(−λτ)");
    const auto stale_cells = [&](std::string first, double formula,
                                 std::optional<double> first_order,
                                 const sim::Measured& simulated) {
      const Reading stale(simulated, 100);
      Cells row{std::move(first), stale.like(formula), stale.mean(), stale.interval()};
      if (first_order_) row.insert(row.begin() + 2, stale.like(*first_order));
      return row;
    };
    Cells headings{"delay τ, s", "formula", "simulated", "95% interval"};
    if (first_order_) headings.insert(headings.begin() + 2, "first order");
    Grid grid = miner_grid(headings, [&](const auto& miner) {
      return stale_cells(figure(miner.delay, 4), miner.analytic.stale_rate,
                         miner.analytic.first_order_stale_rate, miner.simulated->stale_rate);
    });
    Cells overall =
        stale_cells("", point_.stale_rate, point_.first_order_stale_rate, point_.run->stale_rate);
    overall.insert(overall.begin(), "(all)");
    grid.add_row(overall);
    text_ += grid.render();
  }

  void describe_revenue() {
    paragraph("Revenue per hour, before and after the first retarget");
    text_ += miner_grid(revenue_headings(), revenue_cells).render();
  }

  void describe_deviants() {
    for (const std::size_t i : shown_) {
      const sim::MinerResult& miner = point_.miners[i];
      if (!miner.deviant()) continue;
      std::string text = fmt::format("Selfish miner {} has {}% of the hash power.", miner.name,
                                     figure(100 * miner.hash_share, 4));
      if (miner.simulated && miner.simulated->share) {
        const Reading share(miner.simulated->share, 100);
        text += fmt::format(" Its share of the accepted blocks is {}% {}.", share.mean(),
                            share.interval());
      }
      if (const auto& share = miner.analytic.selfish_share) {
        text += fmt::format(" Eyal and Sirer's closed form gives {}%.", figure(100 * *share));
      }
      if (miner.simulated && miner.simulated->gamma) {
        const Reading gamma(miner.simulated->gamma, 1);
        text += fmt::format(" The γ seen in ties is {} {}.", gamma.mean(), gamma.interval());
      }
      paragraph(text);
    }
  }

  void describe_chain() {
    const sim::RunResult& run = *point_.run;
    const Reading interval(run.block_interval, 1);
    std::string text =
        fmt::format("Accepted {} of {}", whole(run.won), counted(run.found, "block"));
    if (run.block_interval)
      text += fmt::format(", one every {} s {}", interval.mean(), interval.interval());
    paragraph(text + ".");
    if (scenario_.chain.orphaning == sim::Orphaning::longest_chain) describe_reorgs(run);
    if (const auto& precision = scenario_.simulation.precision) {
      const bool reached = run.stopped_by == sim::Stop::precision;
      text_ += wrapped(fmt::format("Ended {} the precision of ±{:g}% in the stale rate.",
                                   reached ? "on reaching" : "at max_replications, short of",
                                   100 * *precision));
    }
  }

  void describe_reorgs(const sim::RunResult& run) {
    constexpr std::size_t most_listed = 5;
    Cells parts;
    for (const auto& [depth, count] : run.reorg_depths) {
      if (parts.size() < most_listed)
        parts.push_back(fmt::format("{} of depth {}", whole(count), depth));
    }
    if (run.reorg_depths.size() > most_listed) {
      parts.push_back(
          fmt::format("and more, down to depth {}", whole(run.reorg_depths.rbegin()->first)));
    }
    if (parts.empty()) parts.emplace_back("none");
    text_ += wrapped(fmt::format("Reorganisations: {}.", fmt::join(parts, ", ")));
  }

  const sim::Scenario& scenario_;
  const sim::PointResult& point_;
  std::vector<std::size_t> shown_;
  bool first_order_;
  std::string text_;
};

}  // namespace

Cells revenue_headings() { return {"before", "95% interval", "after", "95% interval"}; }

Cells revenue_cells(const sim::MinerResult& miner) {
  const Reading before(miner.simulated->revenue_per_hour_before_retarget, 1);
  const Reading after(miner.simulated->revenue_per_hour_after_retarget, 1);
  return {before.mean(), before.interval(), after.mean(), after.interval()};
}

std::string point_table(const sim::Scenario& scenario, const sim::PointResult& point) {
  return PointTable(scenario, point).render();
}

}  // namespace hashrace::tools
