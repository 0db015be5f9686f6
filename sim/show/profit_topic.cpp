#include <fmt/format.h>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

std::string_view profit_or_loss(const Value& value) {
  const double known = value.formula.value_or(0);
  Band range = value.theory.value_or(exactly(known));
  if (const Measured& seen = value.simulated) range = {seen->mean, seen->low, seen->high};
  if (range.low > 0) return "it pays";
  if (range.high < 0) return "a loss";
  return range.low == range.high ? "it breaks even" : "too near 0 to tell";
}

/// Empty unless the length of the race decides the profit.
std::string describe_span(const Shown& shown, const Value& value) {
  const Measured& seen = value.simulated;
  const Measured interval = shown[0].of("block_interval").simulated;
  if (!seen || !interval) return "";
  if (shown.outlines[0].moves()) {
    const RunResult& run = *shown[0].run;
    return fmt::format(" That is the mean over a race of {}.",
                       time_text(interval->mean * static_cast<double>(run.won) /
                                 static_cast<double>(run.replications)));
  }
  if (!value.theory || shown.setting(0, "chain.retarget").is_null() ||
      (seen->low <= value.theory->high && value.theory->low <= seen->high))
    return "";
  return fmt::format(
      " In the long run, by the theory, it makes {}; a longer simulation.warmup lets the "
      "difficulty adapt first.",
      brief_figure(value.theory->value));
}

/// Of a single result: the miner that stands out, and whoever does most unlike it. A loss beside a
/// profit is more unlike than any other profit.
std::string describe_profits(const Shown& shown, const Measure& profit) {
  const MinerRows miners = MinerRows::unmixed(shown[0]);
  const auto value_at = [&](std::size_t row) { return shown.value(0, *miners.table, profit, row); };
  const auto size_at = [&](std::size_t row) { return best_of(shown, profit, value_at(row)); };
  std::vector<std::size_t> rows = evenly(miners.table->miners.size(), miners.table->miners.size());
  std::erase_if(rows, [&](std::size_t row) { return !size_at(row); });
  if (rows.empty()) return "";
  const std::size_t first = std::ranges::max(rows, {}, [&](std::size_t row) {
    return std::pair(miners[row].deviant(), miners[row].name == shown.followed);
  });
  // Among many miners, the run's extremes are partly luck, and the theory's are not.
  const auto expected = [&](std::size_t row) {
    const Value value = value_at(row);
    return value.theory ? value.theory->value : value.formula.value_or(*size_at(row));
  };
  const std::size_t second = std::ranges::max(rows, {}, [&](std::size_t row) {
    return std::tuple(row != first, expected(row) * expected(first) < 0,
                      std::abs(expected(row) - expected(first)));
  });
  const auto describe = [&](std::size_t row) {
    return fmt::format("{} makes {}: {}", miners.subject(row),
                       amount_text(shown, profit, value_at(row), row == first),
                       profit_or_loss(value_at(row)));
  };
  const std::string span = describe_span(shown, value_at(first));
  const std::string other = second != first ? describe(second) : "";
  return fmt::format("After its cost, {}{}.{}", describe(first),
                     span.empty() && !other.empty() ? "; " + other : "", span);
}

}  // namespace

Topic profit_topic(const Shown& shown) {
  const Measure& profit = of_miner("profit_per_hour");
  std::string answer =
      shown.is_sweep() ? range_sentence(shown, profit) : describe_profits(shown, profit);
  if (answer.empty() && !shown.was_run()) answer = "No theory gives a profit here; a run does.";
  return {.id = "profits",
          .title = "Profit",
          .rank = Rank::profit,
          .answer = {answer},
          .measures = {&profit}};
}

}  // namespace hashrace::sim
