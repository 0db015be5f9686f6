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
  return range.low == range.high ? "it breaks even" : "not told apart from breaking even";
}

/// Of a single result: the miner that stands out, and whoever does most unlike it.
std::vector<std::string> describe_profits(const Shown& shown, const Measure& profit) {
  const MinerRows miners(shown[0]);
  const auto value_at = [&](std::size_t row) { return shown.value(0, *miners.table, profit, row); };
  const auto size_at = [&](std::size_t row) { return best_of(shown, profit, value_at(row)); };
  std::vector<std::size_t> rows = miners.rows;
  std::erase_if(rows, [&](std::size_t row) { return !size_at(row); });
  if (rows.empty()) return {};
  const std::size_t first = std::ranges::max(rows, {}, [&](std::size_t row) {
    return std::pair(miners[row].deviant(), miners[row].name == shown.followed);
  });
  const std::size_t second = std::ranges::max(rows, {}, [&](std::size_t row) {
    return std::pair(row != first, std::abs(*size_at(row) - *size_at(first)));
  });
  const auto describe = [&](std::size_t row) {
    return fmt::format("{} makes {}: {}", miners.subject(row),
                       amount_text(shown, profit, value_at(row), row == first),
                       profit_or_loss(value_at(row)));
  };
  return {fmt::format("After its cost, {}{}.", describe(first),
                      second != first ? "; " + describe(second) : "")};
}

}  // namespace

Topic profit_topic(const Shown& shown) {
  const Measure& profit = of_miner("profit_per_hour");
  return {.id = "profits",
          .title = "Profit",
          .rank = Rank::profit,
          .answer = shown.is_sweep() ? std::vector{range_sentence(shown, profit)}
                                     : describe_profits(shown, profit),
          .measures = {&profit}};
}

}  // namespace hashrace::sim
