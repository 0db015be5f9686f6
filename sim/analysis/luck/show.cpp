#include <fmt/format.h>

#include <cmath>

#include "sim/analysis/luck/luck.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::luck {
namespace {

Field theory(const Case& miner, Figure which) { return miner.expected(measure_of(which)); }
Field seen(const Case& miner, Figure which) { return miner.simulated(measure_of(which)); }

Phrase period_of(const Shown& shown) {
  const Field period = shown.common_setting("luck.period");
  return period ? as_time(period, 4) : "a period";
}

Tabulate odds_table(const Cases& miners, Field (*field_of)(const Case&, Figure),
                    std::string_view source) {
  const std::string period = period_of(miners.shown()).text;
  const auto cells = [field_of](const Case& miner) {
    Cells row;
    for (const Figure which : {expected_blocks, chance_of_a_block, low_pay, median_pay, high_pay})
      row.push_back(cell_of(field_of(miner, which), measure_of(which).display_scale()));
    return row;
  };
  return tabulate(miners,
                  {fmt::format("Luck in {}, {}; the last three columns are percentiles of revenue",
                               period, source),
                   {"blocks", "1 or more, %", "5th", "median", "95th"},
                   cells,
                   [cells](const Case& miner) { return cells(miner)[1]; },
                   fmt::format("The chance of a block in {}, %, {}", period, source)});
}

/// The smallest miner that has any power needs luck most.
Case neediest(const Cases& miners) {
  return std::ranges::min(miners, {}, [](const Case& each) {
    return std::pair(each.miner().hash_share == 0, each.miner().hash_share);
  });
}

Phrase describe_theory(const Case& miner) {
  const Phrase period = period_of(*miner.shown);
  const Field blocks = theory(miner, expected_blocks);
  if (!blocks) return phrase("No theory gives the luck of {} in {}.", miner.name(), period);
  Phrase text = phrase("In {}, {} can expect {} blocks", period, miner.name(), as_number(blocks));
  if (!theory(miner, chance_of_a_block))
    return phrase(
        "{}. No theory gives their range, which withholding or a difficulty rule changes.", text);
  text = phrase("{}, and has a {} chance of at least one", text,
                as_percent(theory(miner, chance_of_a_block)));
  if (blocks.number() > 0 && blocks.number() < 1)
    text =
        phrase("{}: one in {} on average", text,
               as_time(derive(miner.field("scenario.luck.period"), Derived::quotient, blocks), 2));
  const Field high = theory(miner, high_pay);
  if (!high) return phrase("{}. With uncles, no theory gives its revenue.", text);
  if (high.number() == 0)
    return phrase(
        "{}. {}", text,
        as_words(high, "In at least nineteen such periods out of twenty, it earns nothing."));
  return phrase(
      "{}. By the theory, it earns {} to {} reward units in at least nine such periods out of ten.",
      text, as_number(theory(miner, low_pay)), as_number(high));
}

Phrase describe_run(const Case& miner) {
  const Phrase periods = as_number(miner.field("luck.periods"), 1);
  if (!theory(miner, high_pay) && seen(miner, high_pay)) {
    return phrase(
        "Of the {} periods that were simulated, nine or more in ten brought {} from {} to {} "
        "reward units.",
        periods, miner.name(), as_number(seen(miner, low_pay)["mean"]),
        as_number(seen(miner, high_pay)["mean"]));
  }
  if (const Field mean = seen(miner, mean_pay);
      mean["low"].number() > 0 && !theory(miner, mean_pay))
    return phrase("In the run, {} had a mean revenue of {} reward units in such a period.",
                  miner.name(), as_number(mean));
  if (!seen(miner, chance_of_a_block))
    return phrase(
        "The run spans {} such periods, and it takes a hundred to simulate these odds; raise "
        "simulation.blocks.",
        periods);
  return phrase("In the run, {} had a block in {} of {} such periods.", miner.name(),
                as_percent(seen(miner, chance_of_a_block)), periods);
}
static_assert(fewest_periods == 100);

Phrase describe_sweep(const Cases& miners) {
  // A chance that is certain throughout says nothing.
  const bool doubtful = miners.any(
      [](const Case& each) { return theory(each, chance_of_a_block).number().value_or(1) < 0.99; });
  const Phrase range =
      range_sentence(miners, doubtful ? "chance of a block" : "expected number of blocks",
                     doubtful ? "%" : "", [&](const Case& each) {
                       return theory(each, doubtful ? chance_of_a_block : expected_blocks);
                     });
  if (range.empty()) return range_sentence(miners.shown(), measure_of(expected_blocks));
  return phrase("{} That is for {}.", range, period_of(miners.shown()));
}

/// The chance of a block as time passes, for the miner that needs luck most.
Chart waiting_chart(Selection& part) {
  part.fit(most_curves);
  const Cases miners = Cases::unmixed(*part.shown);
  std::vector<std::pair<Case, double>> all;  // with the seconds for a block
  Chart chart{
      .id = "luck",
      .title = "The chance of a block, by the time spent mining",
      .caption =
          "The theory takes a miner's accepted blocks to come at random and at a steady pace.",
      .y = {.name = "Chance of a block", .unit = "%", .include = {0, 1}}};
  const auto period_at = [](const Case& miner) {
    return *miner.field("scenario.luck.period").number();
  };
  double least = core::never;
  double most = 0;
  for (const std::size_t point : part.points) {
    const Case miner = miners.are_miners ? neediest(miners) : miners[point];
    const double blocks = theory(miner, expected_blocks).number().value_or(0);
    if (blocks < 1e-100) continue;
    const double period = period_at(miner);
    all.emplace_back(miner, period / blocks);
    least = std::min({least, period / blocks / 100, period / 2});
    most = std::max({most, 5 * period / blocks, 2 * period});
  }
  if (all.empty()) return chart;
  const auto [unit, length] = time_unit_for(std::sqrt(least * most));
  chart.x = {.name = "Time", .unit = std::string(unit), .log = true};
  chart.scope = {"Miner: " + all.front().first.label()};
  for (const auto& [miner, seconds] : all) {
    Curve curve{part.label(miner.point),
                {{Role::simulated,
                  "Simulated, 95% interval",
                  {mark_of(period_at(miner) / length, seen(miner, chance_of_a_block).estimate())}},
                 {Role::theory, "Theory"}}};
    for (int step = 0; step <= 60; ++step) {
      const double time = least * std::pow(most / least, step / 60.0);
      curve.layers[1].marks.push_back({time / length, -std::expm1(-time / seconds)});
    }
    chart.curves.push_back(std::move(curve));
  }
  return chart;
}

}  // namespace

std::span<const NamedChart> charts() {
  static const std::array all{
      NamedChart{paths[0],
                 "this result has no luck to draw; add `luck` to its scenario, and run it",
                 {Span::per_point, false, waiting_chart}}};
  return all;
}

Topic show(const Shown& shown) {
  Topic topic{.title = "Luck",
              .rank = Rank::question,
              .drawings = {charts().front().drawing},
              .own_parts_lead = true};
  for (const Figure which :
       {chance_of_a_block, expected_blocks, low_pay, median_pay, high_pay, mean_pay})
    topic.measures.push_back(&measure_of(which));
  const Cases miners = Cases::unmixed(shown);
  topic.tables = {odds_table(miners, theory, "by the theory")};
  if (miners.any([](const Case& each) { return bool(seen(each, chance_of_a_block)); })) {
    topic.tables.push_back(odds_table(miners, seen, "as simulated"));
    topic.leading_tables = 2;
  }
  topic.answer = {miners.are_miners ? describe_theory(neediest(miners)) : describe_sweep(miners)};
  if (miners.are_miners && shown.was_run()) topic.answer.push_back(describe_run(neediest(miners)));
  return topic;
}

}  // namespace hashrace::sim::luck
