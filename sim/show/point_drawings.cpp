// What is drawn of one point as a whole.
#include <fmt/format.h>

#include <cmath>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

const PointResult& first_point(const Selection& part) { return (*part.shown)[part.points.front()]; }

}  // namespace

Drawing ascent_drawing(bool of_price) {
  return {Span::one_point, false, [of_price](Selection& part) {
            const auto& market = first_point(part).market;
            if (!market || !market->ascent) return Chart();
            const Ascent& ascent = *market->ascent;
            Layer path{Role::value, "Algorithm 1"};
            Layer best{Role::formula, "Best profit"};
            for (const models::GradientStep& step : ascent.steps) {
              const auto x = static_cast<double>(step.iteration);
              path.marks.push_back({x, of_price ? step.mean_price : step.profit});
              if (!of_price) best.marks.push_back({x, ascent.best_profit});
            }
            return Chart{.id = of_price ? "gradient-price" : "gradient-profit",
                         .title = of_price ? "Algorithm 1: average price" : "Algorithm 1: profit",
                         .caption =
                             "Projected gradient steps on the prices. Demands are solved to "
                             "equilibrium at each.",
                         .x = {.name = "Iteration", .whole = true},
                         .y = axis_of(measure_named(of_price ? "mean_price" : "profit", false)),
                         .curves = {{"", {path, best}}},
                         .scope = {fmt::format("{} after {}",
                                               ascent.converged ? "Converged" : "Not converged",
                                               counted(ascent.iterations, "iteration")),
                                   "Gap to the best profit: " +
                                       as_percent(beyond_rounding({{}, ascent.gap}), 3).text}};
          }};
}

Drawing propagation_drawing() {
  return {
      Span::per_point, false, [](Selection& part) {
        part.fit(most_curves);
        Chart chart{
            .id = "propagation",
            .title = "How a block spreads",
            .caption =
                "When no other block competes. Finders count in proportion to their hash power.",
            .x = {.name = "Time since the block was found", .unit = "s", .include = {0}},
            .y = {.name = "Nodes reached", .unit = "% of the others", .include = {0, 1}}};
        for (const std::size_t point : part.points) {
          const auto& network = (*part.shown)[point].network;
          if (!network) continue;
          Layer reached{Role::value, "Nodes reached"};
          for (const double time : network->percentiles)
            reached.marks.push_back({time, static_cast<double>(reached.marks.size()) / 100});
          chart.curves.push_back({part.label(point), {reached}});
          if (network->sampled) chart.scope = {"Estimated from a sample"};
        }
        return chart;
      }};
}

/// A running rate's distance from its prediction, and the distance that chance explains.
Drawing convergence_drawing(bool of_wins) {
  return {
      Span::one_point, false, [of_wins](Selection& part) {
        const PointResult& point = first_point(part);
        const auto predicted =
            (of_wins ? point.of("win_rate", point.largest_miner) : point.of("stale_rate")).formula;
        if (!predicted || *predicted >= 1) return Chart();
        const bool exact = part.shown->setting(part.points.front(), "chain.orphaning") == "window";
        Layer errors{Role::value, "Error so far"};
        Layer band{Role::area, exact ? "Expected 95% band" : "95% band for independent blocks"};
        for (const Checkpoint& at : point.run->checkpoints) {
          const auto found = static_cast<double>(at.found);
          // Until a few events are due, the error is just the predicted rate, and says nothing.
          if (found * *predicted < 2) continue;
          errors.marks.push_back(
              {found, std::abs(static_cast<double>(of_wins ? at.watched_won : at.stale) / found -
                               *predicted)});
          band.marks.push_back({found, core::expected_error(*predicted, found)});
        }
        if (errors.marks.size() < 2) return Chart();
        return Chart{
            .id = of_wins ? "win-rate-convergence" : "stale-rate-convergence",
            .title = of_wins ? "Convergence of the win rate" : "Convergence of the stale rate",
            .caption = fmt::format(
                "If the formula holds, the error shrinks with the band and lies inside it at 95% "
                "of block "
                "counts, on average. An error that stays above the band is the formula's own.{}",
                exact ? ""
                      : " The band assumes independent blocks, which under longest_chain they are "
                        "not."),
            .x = {.name = "Blocks found", .log = true},
            .y = {.name = "|Simulated − formula|", .unit = "% points", .log = true},
            .curves = {{"", {errors, band}}},
            .scope = {of_wins ? "The largest miner: " + point.miners[point.largest_miner].name
                              : "All miners"}};
      }};
}

Drawing fork_picture() {
  return {.span = Span::one_point, .picture = [](const Selection& part) {
            const PointResult& point = first_point(part);
            if (point.run->fork.empty()) return Json();
            return Json{{"kind", "fork"},
                        {"blocks", fork_json(point)},
                        {"windowRule",
                         part.shown->setting(part.points.front(), "chain.orphaning") == "window"}};
          }};
}

Drawing policy_picture() {
  return {
      .span = Span::one_point, .picture = [](const Selection& part) {
        const PointResult& point = first_point(part);
        if (point.policies.empty()) return Json();
        const Json policy = Json::parse(point.policies.front().json);
        const MinerResult& miner = point.miners[point.policies.front().miner];
        return Json{
            {"kind", "policy"},
            {"title", fmt::format("The {}policy of {}",
                                  miner.strategy->plays_table ? "" : "optimal ", miner.name)},
            {"scope", fmt::format("With no delay it gets {} of the accepted blocks",
                                  in_percent(policy.at("share"), 4))},
            {"grids", Json{{"After its own block", policy.at("after_own_block")},
                           {"After a rival's block", policy.at("after_rival_block")},
                           {"After its own, during a match", policy.at("during_match")}}},
            {"caption", fmt::format("Rows are the length of its own branch, and columns that of "
                                    "the public one. It adopts (a) the "
                                    "public branch, overrides (o) it with one block more, matches "
                                    "(m) it, or waits (w). Blank states "
                                    "never occur. The policy goes on to {}.",
                                    counted(policy.at("truncation"), "block"))}};
      }};
}

}  // namespace hashrace::sim
