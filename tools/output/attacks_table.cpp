#include <fmt/format.h>

#include <cmath>

#include "tools/output/attacks.hpp"
#include "tools/output/grid.hpp"
#include "tools/output/number_format.hpp"

namespace hashrace::tools {
namespace {

std::string chance_text(double chance) {
  return chance > 0 && chance < 0.01 ? fmt::format("{:.2e}", chance)
                                     : fmt::format("{:.4g}", chance);
}

std::string needed_text(const sim::Scenario& scenario, const sim::PointResult& point) {
  const std::string risk = fmt::format("below {:g}%", 100 * scenario.double_spend->risk);
  const auto needed = point.of("confirmations_needed").formula;
  if (!needed) {
    return fmt::format("No number of confirmations up to {} is {} to keep the chance {}.",
                       whole(models::most_confirmations),
                       point.run ? "shown" : "known without simulating", risk);
  }
  const std::string_view from = point.attack->needed_from;
  return fmt::format("To keep the chance {}, wait for {}{}.", risk,
                     counted(static_cast<std::uint64_t>(*needed), "confirmation"),
                     from == "exact"   ? ""
                     : from == "bound" ? ", by the upper bound"
                                       : ", by the simulation");
}

/// In the unit that suits the first, to the digits that the others support.
Cells durations(const core::Estimate& seconds) {
  const double size = std::isinf(seconds.mean) ? seconds.low : seconds.mean;
  std::pair unit{1.0, "s"};
  for (const auto& larger :
       {std::pair{60.0, "min"}, {3600.0, "h"}, {86400.0, "days"}, {31'557'600.0, "years"}}) {
    if (size >= 2 * larger.first) unit = larger;
  }
  if (std::isinf(seconds.mean))
    return {"-", fmt::format("over {} {}", figure(size / unit.first, 2), unit.second)};
  const Reading reading(seconds, 1 / unit.first);
  return {reading.mean() + " " + unit.second, reading.interval()};
}

/// The first few depths, the deepest listed, and the first that was not seen.
std::string risk_grid(const std::string& title, std::span<const sim::ForkRisk> risks) {
  Grid grid({"depth", "forks", "one in, blocks", "mean time between", "95% interval"}, 1);
  for (std::size_t i = 0; i < risks.size(); ++i) {
    if (i >= 6 && i + 2 < risks.size()) continue;
    const sim::ForkRisk& risk = risks[i];
    Cells row{whole(risk.depth), whole(risk.count),
              risk.count > 0 ? figure(1 / risk.per_block.mean, 3) : "-"};
    std::ranges::move(durations(risk.seconds), std::back_inserter(row));
    grid.add_row(std::move(row));
  }
  return wrapped(title) + grid.render();
}

}  // namespace

Cells attack_headings(bool run) {
  return run ? Cells{"theory", "simulated", "95% interval", "Nakamoto"}
             : Cells{"theory", "Nakamoto"};
}

Cells attack_cells(const sim::AttackStep& step) {
  const std::string least = chance_text(step.odds.least);
  const std::string most = chance_text(step.odds.most);
  Cells row{least == most ? least : least + " to " + most};
  if (const auto& seen = step.success) {
    row.push_back(chance_text(seen->mean));
    row.push_back(seen->high - seen->low == 1
                      ? "none"
                      : fmt::format("[{}, {}]", chance_text(seen->low), chance_text(seen->high)));
  }
  row.push_back(chance_text(step.odds.nakamoto));
  return row;
}

std::string attack_table(const sim::Scenario& scenario, const sim::PointResult& point) {
  const sim::DoubleSpendSettings& settings = *scenario.double_spend;
  Cells headings = attack_headings(point.run.has_value());
  headings.insert(headings.begin(), "confirmations");
  Grid grid(headings, 1);
  for (const sim::AttackStep& step : point.attack->curve) {
    Cells row = attack_cells(step);
    row.insert(row.begin(),
               whole(step.odds.confirmations) +
                   (step.odds.confirmations == settings.confirmations ? " (asked)" : ""));
    grid.add_row(std::move(row));
  }
  return "\n" +
         wrapped(fmt::format("The chance of a double spend by {}, with a head start of {}",
                             settings.attacker, counted(settings.head_start, "block"))) +
         grid.render() + wrapped(needed_text(scenario, point));
}

std::string fork_risk_table(const sim::RunResult& run) {
  if (run.fork_risks.empty()) return "";
  const bool same = std::ranges::equal(run.fork_risks, run.adopted_risks, {}, &sim::ForkRisk::count,
                                       &sim::ForkRisk::count);
  std::string text = risk_grid(same ? "Forks at least this deep; an honest miner had adopted each"
                                    : "Forks at least this deep",
                               run.fork_risks);
  if (!same && !run.adopted_risks.empty()) {
    text +=
        "\n" +
        risk_grid("As far as an honest miner had adopted them: only these can reverse a payment",
                  run.adopted_risks);
  }
  return text;
}

}  // namespace hashrace::tools
