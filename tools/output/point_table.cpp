#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "tools/output/attacks.hpp"
#include "tools/output/grid.hpp"
#include "tools/output/number_format.hpp"
#include "tools/output/table_parts.hpp"

namespace hashrace::tools {
namespace {

std::string capitalised(std::string_view words) {
  std::string text(words);
  text.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(text.front())));
  return text;
}

class PointTable {
 public:
  PointTable(const sim::Scenario& scenario, const sim::PointResult& point)
      : scenario_(scenario),
        point_(point),
        shown_(leading_miners(point, point.miners.size() <= 16 ? 16 : 10)) {}

  std::string render() {
    const bool splits_revenue = point_.of("revenue_per_hour_after_retarget", 0).applies;
    describe_setting();
    if (point_.network) describe_network();
    if (point_.attack) text_ += attack_table(scenario_, point_);
    if (point_.market) describe_market();
    if (scenario_.deviations) text_ += deviation_table(scenario_, point_);
    if (point_.run) {
      describe_shares();
      for (const sim::Measure* measure : tabled_measures(true)) describe_miners(*measure);
      if (scenario_.power_moves()) describe_miners(sim::measure_named("blocks_per_work", true));
      if (scenario_.chain.uncles) describe_miners(sim::measure_named("revenue_per_hour", true));
      if (splits_revenue) describe_revenue();
    } else {
      describe_shares();
      describe_predictions();
    }
    describe_deviants();
    if (point_.run) describe_chain();
    if (!splits_revenue) describe_whole(sim::measure_named("relative_interval", false));
    for (const sim::Measure* measure : tabled_measures(false)) describe_whole(*measure);
    return std::move(text_);
  }

 private:
  void paragraph(const std::string& text) { text_ += "\n" + wrapped(text); }

  Grid miner_grid(Cells headings, const std::function<Cells(std::size_t)>& cells) const {
    headings.insert(headings.begin(), "miner");
    Grid grid(std::move(headings), 1);
    for (const std::size_t i : shown_) {
      Cells row = cells(i);
      row.insert(row.begin(), point_.miners[i].name);
      grid.add_row(std::move(row));
    }
    return grid;
  }

  std::string calculated(std::string_view name) const {
    return formula_cell(sim::measure_named(name, false), point_.of(name));
  }

  Comparison comparison_of(const sim::Measure& measure) const {
    return Comparison::of(measure, point_.run.has_value()).as_known_at({&point_, 1});
  }

  bool shows_refinement(const sim::Measure& measure) const {
    return std::ranges::any_of(
        shown_, [&](std::size_t i) { return point_.of(measure, i).refined.has_value(); });
  }

  void describe_setting() {
    std::string line = fmt::format(
        "{}, {} rule, seed {}", counted(point_.miners.size(), "miner"),
        sim::keys::name_of(scenario_.chain.stale_rule, sim::keys::stale_rules), scenario_.seed);
    if (point_.run) {
      line += fmt::format(", {} of {}", counted(point_.run->replications, "replication"),
                          counted(scenario_.simulation.blocks, "block"));
      if (const std::uint64_t warmup = scenario_.simulation.warmup; warmup > 0) {
        line += fmt::format(" after a warm-up of {}", whole(warmup));
      }
    }
    text_ += wrapped(line);
    if (point_.run && point_.run->hashes) {
      text_ += wrapped(fmt::format("Real work: {} double SHA-256 hashes at difficulty {:g}",
                                   whole(*point_.run->hashes), scenario_.simulation.difficulty));
    }
    if (scenario_.power_moves()) text_ += wrapped(moving_shares_text);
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
                    network.sampled ? ", from a sample" : "", calculated("propagation.median"),
                    calculated("propagation.p90")));
  }

  void describe_market() {
    const sim::MarketResult& market = *point_.market;
    const bool knows_forks = scenario_.market->model == sim::MarketModel::forks;
    paragraph(fmt::format("Market with {} pricing{}",
                          sim::keys::name_of(scenario_.market->pricing, sim::keys::pricings),
                          knows_forks ? ", for miners who know about real forks" : ""));
    text_ += wrapped(fmt::format(
        "Profit {}, total demand {}, largest regret {:.2g}{}", calculated("profit"),
        calculated("total_demand"), market.max_regret,
        market.fork_regret && !knows_forks
            ? fmt::format(" by the formula and {:.2g} with real forks", *market.fork_regret)
            : ""));
    if (const auto& ascent = market.ascent) {
      text_ +=
          wrapped(fmt::format("Gradient method: {} after {}, {:.3g}% short of the best profit, {}",
                              ascent->converged ? "converged" : "not converged",
                              counted(ascent->iterations, "iteration"), 100 * ascent->gap,
                              figure(ascent->best_profit, 7)));
    }
    text_ += miner_grid({"transactions", "price", "demand", "utility"}, [&](std::size_t i) {
               Cells row{whole(point_.miners[i].transactions)};
               for (const char* name : {"price", "demand", "utility"}) {
                 const sim::Value value = point_.of(name, i);
                 row.push_back(figure(value.refined.value_or(*value.formula)));
               }
               return row;
             }).render();
  }

  /// What a miner gets of the chain, beside what its hash power alone would give.
  void describe_shares() {
    const sim::Measure& gain = sim::measure_named("gain", true);
    const bool run = point_.run.has_value();
    if (point_.column(gain).applies.empty() || (!run && !point_.theory)) return;
    const sim::Measure& share = sim::measure_named("share", true);
    const Comparison shares{.measure = share, .simulated = run, .formula = false, .theory = !run};
    const Comparison gains{.measure = gain, .simulated = run, .formula = false, .theory = !run};
    paragraph(fmt::format(
        "Share of the accepted blocks{}, %, and its gain or loss in % of the hash share",
        run ? "" : fmt::format(" by {}", point_.theory.title)));
    const bool moves = scenario_.power_moves();
    const Cells headings = run ? Cells{moves ? "hashes spent" : "hash share", "share",
                                       "95% interval", "gain", "95% interval"}
                               : Cells{"hash share", "share", "gain"};
    text_ += miner_grid(headings, [&](std::size_t i) {
               Cells row = shares.cells(point_.of(share, i));
               row.insert(row.begin(), Reading(point_.of(share, i).simulated, 100)
                                           .like(moves ? point_.of("work_share", i).simulated->mean
                                                       : point_.miners[i].hash_share));
               std::ranges::move(gains.cells(point_.of(gain, i)), std::back_inserter(row));
               return row;
             }).render();
  }

  void describe_predictions() {
    paragraph(scenario_.power_moves() ? "Shares in %"
                                      : "By the formula α·e^(−λτ), with rates in %");
    std::vector<const sim::Measure*> listed = tabled_measures(true);
    listed.insert(listed.begin() + 1, &sim::measure_named("share", true));
    std::erase_if(listed, [&](const auto* each) { return point_.column(*each).formula.empty(); });
    const auto refined = [&](const sim::Measure& measure) {
      return measure.tables == sim::Tables::all && shows_refinement(measure);
    };
    Cells headings{"delay, s", "hash share"};
    for (const sim::Measure* measure : listed) {
      headings.push_back(heading_of(*measure));
      if (refined(*measure)) headings.emplace_back(measure->refinement.heading);
    }
    text_ +=
        miner_grid(headings, [&](std::size_t i) {
          Cells row{figure(point_.miners[i].delay, 4), figure(100 * point_.miners[i].hash_share)};
          for (const sim::Measure* measure : listed) {
            const sim::Value value = point_.of(*measure, i);
            row.push_back(formula_cell(*measure, value));
            if (refined(*measure))
              row.push_back(formula_cell(*measure, {.formula = value.refined}));
          }
          return row;
        }).render();
  }

  /// A row for each miner, and one for them all if the point has a measure of the same name.
  void describe_miners(const sim::Measure& measure) {
    if (point_.column(measure).applies.empty()) return;
    Comparison comparison = comparison_of(measure);
    comparison.formula &= !(measure.counts_pay && scenario_.chain.uncles);
    const std::string_view formula = comparison.formula ? measure.formula_text : "";
    paragraph(fmt::format("{}, {}{}{}", measure.title, measure.unit,
                          formula.empty() ? "" : "; the formula is ", formula));
    comparison.refined = !comparison.theory && shows_refinement(measure);
    const auto after = [](Cells first, const Cells& rest) {
      first.insert(first.end(), rest.begin(), rest.end());
      return first;
    };
    const bool by_delay = measure.cause == sim::Cause::delay;
    const Cells headings = after({by_delay ? "delay τ, s" : "hash share α"}, comparison.headings());
    Grid grid = miner_grid(headings, [&](std::size_t i) {
      const sim::MinerResult& miner = point_.miners[i];
      const sim::Value value = point_.of(measure, i);
      const Reading percent(measure.display_scale() == 100 ? value.simulated : std::nullopt, 100);
      return after({by_delay ? figure(miner.delay, 4) : percent.like(miner.hash_share)},
                   comparison.cells(value));
    });
    if (const sim::Measure* overall = sim::find_measure(measure.name, false)) {
      grid.add_row(after({"(all)", ""}, comparison.cells(point_.of(*overall))));
    }
    text_ += grid.render();
  }

  void describe_whole(const sim::Measure& measure) {
    const sim::Value value = point_.of(measure);
    const Comparison comparison = comparison_of(measure);
    const Cells headings = comparison.headings();
    if (!value.applies || headings.empty()) return;
    Cells parts = comparison.cells(value);
    for (std::size_t i = 0; i < parts.size(); ++i) parts[i] = headings[i] + " " + parts[i];
    paragraph(fmt::format("{}, {}: {}.", measure.title, measure.unit, fmt::join(parts, ", ")));
  }

  void describe_revenue() {
    paragraph("Revenue per hour, before and after the first retarget");
    text_ += miner_grid(revenue_headings(), [&](std::size_t i) {
               return revenue_cells(point_, i);
             }).render();
  }

  void describe_deviants() {
    for (const std::size_t i : shown_) {
      const sim::MinerResult& miner = point_.miners[i];
      if (!miner.deviant()) continue;
      std::string text =
          fmt::format("{} miner {} has {}% of the hash power.", capitalised(miner.strategy->name),
                      miner.name, figure(100 * miner.hash_share, 4));
      if (const auto seen = point_.of("share", i).simulated) {
        const Reading share(seen, 100);
        text += fmt::format(" Its share of the accepted blocks is {}% {}.", share.mean(),
                            share.interval());
      }
      if (const auto share = point_.of("share", i).refined) {
        text += fmt::format(" Eyal and Sirer's closed form gives {}%.", figure(100 * *share));
      } else if (const auto band = point_.of("share", i).theory) {
        text += fmt::format(" {} gives {}%.", capitalised(point_.theory.title),
                            figure(100 * band->value));
      }
      if (const auto seen = point_.of("gamma", i).simulated) {
        const Reading gamma(seen, 1);
        text += fmt::format(" The γ seen in ties is {} {}.", gamma.mean(), gamma.interval());
      }
      paragraph(text);
    }
  }

  void describe_chain() {
    const sim::RunResult& run = *point_.run;
    const sim::Measured seen = point_.of("block_interval").simulated;
    const Reading interval(seen, 1);
    std::string text =
        fmt::format("Accepted {} of {}", whole(run.won), counted(run.found, "block"));
    if (seen) text += fmt::format(", one every {} s {}", interval.mean(), interval.interval());
    paragraph(text + ".");
    if (const auto& precision = scenario_.simulation.precision) {
      const bool reached = run.stopped_by == sim::Stop::precision;
      text_ += wrapped(fmt::format("Ended {} the precision of ±{:g}% in the stale rate.",
                                   reached ? "on reaching" : "at max_replications, short of",
                                   100 * *precision));
    }
    if (run.fork_risks.empty()) return;
    describe_forks(*run.fork_depths);
    text_ += fork_risk_table(run);
  }

  void describe_forks(const sim::Depths& depths) {
    if (sim::deepest(depths) == 1) return;  // the table of risks says as much
    constexpr std::size_t most_listed = 5;
    Cells parts;
    for (const auto& [depth, count] : depths) {
      if (parts.size() < most_listed)
        parts.push_back(fmt::format("{} of depth {}", whole(count), depth));
    }
    if (depths.size() > most_listed) {
      parts.push_back(fmt::format("and more, down to depth {}", whole(sim::deepest(depths))));
    }
    if (parts.empty()) parts.emplace_back("none");
    text_ += wrapped(fmt::format("Abandoned forks: {}.", fmt::join(parts, ", ")));
  }

  const sim::Scenario& scenario_;
  const sim::PointResult& point_;
  std::vector<std::size_t> shown_;
  std::string text_;
};

}  // namespace

std::string point_table(const sim::Scenario& scenario, const sim::PointResult& point) {
  return PointTable(scenario, point).render();
}

}  // namespace hashrace::tools
