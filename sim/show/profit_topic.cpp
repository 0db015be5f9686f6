#include "sim/show/measures.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

/// Empty unless the length of the race decides the profit.
Phrase describe_span(const Case& miner, const Measure& profit) {
  const auto [applies, formula, refined, seen, theory] = miner[profit];
  if (seen && miner.shown->outlines[0].moves())
    return phrase("Hash power moves, so that is the mean over a race of {}.",
                  as_count(miner.field("scenario.simulation.blocks"), "block"));
  if (!seen || !theory || !miner.field("scenario.chain.retarget") ||
      (seen->low <= theory->high && theory->low <= seen->high))
    return {};
  return phrase(
      "In the long run, by the theory, {} makes {}; a longer simulation.warmup lets the difficulty "
      "adapt first.",
      miner.name(), as_number(miner.expected(profit), 3));
}

/// The miner that stands out, and whoever does most unlike it. A loss beside a profit is more
/// unlike than any other profit.
Phrase describe_profits(Cases miners, const Measure& profit) {
  std::erase_if(miners, [&](const Case& each) { return !each.best(profit); });
  if (miners.empty()) return {};
  const Case first = std::ranges::max(miners, {}, [](const Case& each) {
    return std::pair(each.miner().deviant(), each.miner().name == each.shown->followed);
  });
  // Among many miners, the run's extremes are partly luck, and the theory's are not.
  const auto likely = [&](const Case& each) {
    const Value value = each[profit];
    return value.theory ? value.theory->value : value.simulated->mean;
  };
  const Case second = std::ranges::max(miners, {}, [&](const Case& each) {
    return std::tuple(each.row != first.row, likely(each) * likely(first) < 0,
                      std::abs(likely(each) - likely(first)));
  });
  const auto describe = [&](const Case& each, std::string_view unit) {
    const Field made = each.best(profit);
    return phrase("{} makes {}: {}", each.name(), as_amount(made, unit),
                  by_sign(made, "it pays", "a loss", "too near zero to tell"));
  };
  return phrase("After its cost, {}{}.", describe(first, profit.unit),
                second.row != first.row ? phrase("; {}", describe(second, "")) : "")
      .then(describe_span(first, profit));
}

}  // namespace

Topic profit_topic(const Shown& shown) {
  const Measure& profit = of_miner("profit_per_hour");
  const Cases miners = Cases::unmixed(shown);
  Phrase answer =
      miners.are_miners ? describe_profits(miners, profit) : range_sentence(shown, profit);
  if (answer.empty() && !shown.was_run()) answer = "No theory gives a profit here; a run does.";
  return {.id = "profits",
          .title = "Profit",
          .rank = Rank::profit,
          .answer = {answer},
          .measures = {&profit}};
}

}  // namespace hashrace::sim
