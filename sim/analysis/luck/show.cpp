#include <fmt/format.h>

#include <cmath>

#include "sim/analysis/luck/luck.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::luck {
namespace {

/// One miner's figures at one point.
struct Odds {
  const Shown& shown;
  std::size_t point;
  const PointResult& rows;
  std::size_t row;

  Value operator[](Figure which) const { return shown.value(point, rows, measure_of(which), row); }
  std::optional<double> theory(Figure which) const { return (*this)[which].formula; }
  std::string text(Figure which) const {
    const auto value = theory(which);
    return value ? brief_figure(*value * measure_of(which).display_scale(), 4) : "-";
  }
};

const Cells headings{"blocks", "any block, %", "pay: 5th", "median", "95th"};

Cells cells_of(const Odds& odds, bool simulated) {
  Cells cells;
  for (const Figure which : {expected_blocks, chance_of_a_block, low_pay, median_pay, high_pay}) {
    const Reading seen(odds[which].simulated, measure_of(which).display_scale());
    cells.push_back(!simulated ? odds.text(which) : seen.compact());
  }
  return cells;
}

std::string period_text(const Shown& shown) {
  const Json period = shown.common_setting("luck.period");
  return period.is_number() ? time_text(period, 4) : "a period";
}

ShownTable odds_table(const Shown& shown, const Room& room, bool simulated) {
  const std::string title =
      fmt::format("Luck{} in {}, {}; pay is in reward units, by percentile",
                  shown.is_sweep() ? " of " + shown.followed : "", period_text(shown),
                  simulated ? "as simulated" : "by the theory");
  if (!shown.is_sweep()) {
    return miner_table(MinerRows::unmixed(shown[0]), title, headings,
                       [&](const PointResult& rows, std::size_t row) {
                         return cells_of({shown, 0, rows, row}, simulated);
                       });
  }
  const auto cells = [&](std::size_t point) {
    const auto row = shown.miner_at(point, shown.followed);
    return row ? cells_of({shown, point, shown[point], *row}, simulated) : Cells(2, "-");
  };
  return sweep_table(
      shown, room, title, headings, cells, [&](std::size_t point) { return cells(point)[1]; },
      fmt::format("The chance of a block for {} in {}, %, {}", shown.followed, period_text(shown),
                  simulated ? "as simulated" : "by the theory"));
}

/// The smallest miner that has any power needs luck most.
std::size_t row_in_need(const MinerRows& miners) {
  return std::ranges::min(miners.rows, {}, [&](std::size_t row) {
    return std::pair(miners[row].hash_share == 0, miners[row].hash_share);
  });
}

std::string describe_theory(const Odds& odds, const std::string& subject) {
  const std::string period = period_text(odds.shown);
  const auto blocks = odds.theory(expected_blocks);
  if (!blocks) return fmt::format("No theory gives the luck of {} in {}.", subject, period);
  std::string text =
      fmt::format("In {}, {} can expect {} blocks", period, subject, odds.text(expected_blocks));
  if (!odds.theory(chance_of_a_block))
    return text + ". No theory gives their range, which withholding or a difficulty rule changes.";
  text += fmt::format(", and has a {}% chance of any", odds.text(chance_of_a_block));
  if (*blocks > 0 && *blocks < 1) {
    const double seconds = odds.shown.setting(odds.point, "luck.period");
    text += fmt::format(": one in {} on average", time_text(seconds / *blocks, 2));
  }
  if (!odds.theory(high_pay)) return text + ". With uncles, no theory gives its pay.";
  if (odds.theory(high_pay) == 0) return text + ". At least 19 such periods in 20 pay it nothing.";
  return fmt::format(
      "{}. By the theory, 9 or more such periods in 10 pay it {} to {} reward units.", text,
      odds.text(low_pay), odds.text(high_pay));
}

std::string describe_run(const Odds& odds) {
  const double periods = found_at(odds.shown[0], paths[0]).at("periods");
  const Measured chance = odds[chance_of_a_block].simulated;
  const Measured low = odds[low_pay].simulated;
  const Measured high = odds[high_pay].simulated;
  if (!odds.theory(high_pay) && low && high) {
    return fmt::format(
        "Of the {} periods that were simulated, 9 or more in 10 paid it {} to {} reward units.",
        brief_figure(periods), brief_figure(low->mean, 4), brief_figure(high->mean, 4));
  }
  if (const Measured pay = odds[mean_pay].simulated;
      pay && pay->low > 0 && !odds.theory(mean_pay)) {
    return fmt::format("In the run, its mean pay for such a period was {} reward units.",
                       Reading(pay, 1).in_words(""));
  }
  if (!chance) {
    return fmt::format(
        "The run spans {} such periods, and needs {} to simulate that; raise simulation.blocks.",
        brief_figure(periods), fewest_periods);
  }
  return fmt::format("It had a block in {} of the {} periods that were simulated.",
                     Reading(chance, 100).in_words("%"), brief_figure(periods));
}

std::string describe_sweep(const Shown& shown) {
  // A chance that is certain throughout says nothing.
  const auto value_at = [&](std::size_t point, Figure which) {
    return shown.value(point, measure_of(which)).formula;
  };
  const bool doubtful = shown.any(
      [&](std::size_t point) { return value_at(point, chance_of_a_block).value_or(1) < 0.99; });
  const Figure which = doubtful ? chance_of_a_block : expected_blocks;
  std::vector<std::pair<double, std::size_t>> all;
  for (std::size_t point = 0; point < shown.size(); ++point) {
    if (const auto value = value_at(point, which)) all.emplace_back(*value, point);
  }
  if (all.empty()) return range_sentence(shown, measure_of(expected_blocks));
  const auto text = [&](const auto& seen) {
    return doubtful ? in_percent(seen.first, 4) : brief_figure(seen.first, 4);
  };
  const auto [least, most] = std::ranges::minmax(all);
  const std::string subject =
      fmt::format("For {} in {}, the {}", shown.followed, period_text(shown),
                  doubtful ? "chance of a block" : "expected number of blocks");
  if (least.first == most.first) return fmt::format("{} is {} throughout.", subject, text(most));
  return fmt::format("{} runs from {} at {} to {} at {}.", subject, text(least),
                     Selection(shown).label(least.second), text(most),
                     Selection(shown).label(most.second));
}

/// The chance of a block as time passes, for the miner that needs luck most.
Chart waiting_chart(Selection& part) {
  const Shown& shown = *part.shown;
  part.fit(most_curves);
  std::vector<std::pair<Odds, double>> all;  // with the seconds for a block
  std::string name = shown.followed;
  Chart chart{.id = "luck",
              .title = "The chance of a block, by the time spent mining",
              .caption =
                  "The theory takes a miner's accepted blocks to come at random and at a "
                  "steady pace.",
              .y = {.name = "Chance of a block", .unit = "%", .include = {0, 1}}};
  double least = core::never;
  double most = 0;
  for (const std::size_t point : part.points) {
    const MinerRows miners = MinerRows::unmixed(shown[point]);
    const auto row = shown.is_sweep() ? shown.miner_at(point, name) : row_in_need(miners);
    if (!row) continue;
    const Odds odds{shown, point, *miners.table, *row};
    const double blocks = odds.theory(expected_blocks).value_or(0);
    if (blocks < 1e-100) continue;
    if (!shown.is_sweep()) name = miners.label(*row);
    const double period = shown.setting(point, "luck.period");
    all.emplace_back(odds, period / blocks);
    least = std::min({least, period / blocks / 100, period / 2});
    most = std::max({most, 5 * period / blocks, 2 * period});
  }
  if (all.empty()) return chart;
  const auto [unit, length] = time_unit_for(std::sqrt(least * most));
  chart.x = {.name = "Time", .unit = std::string(unit), .log = true};
  chart.scope = {"Miner: " + name};
  for (const auto& [odds, seconds] : all) {
    Curve curve{part.label(odds.point),
                {{Role::simulated, "Simulated, 95% interval"}, {Role::theory, "Theory"}}};
    if (const Measured seen = odds[chance_of_a_block].simulated) {
      curve.layers[0].marks = {
          mark_of(shown.setting(odds.point, "luck.period").get<double>() / length, seen)};
    }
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
  topic.tables.emplace_back([&shown](const Room& room) { return odds_table(shown, room, false); });
  if (shown.any([&](std::size_t point) {
        return shown.value(point, measure_of(chance_of_a_block)).simulated.has_value();
      })) {
    topic.tables.emplace_back([&shown](const Room& room) { return odds_table(shown, room, true); });
    topic.leading_tables = 2;
  }
  if (shown.is_sweep()) {
    topic.answer = {describe_sweep(shown)};
    return topic;
  }
  const MinerRows miners = MinerRows::unmixed(shown[0]);
  const Odds odds{shown, 0, *miners.table, row_in_need(miners)};
  topic.answer = {describe_theory(odds, miners.subject(odds.row))};
  if (shown.was_run()) topic.answer.push_back(describe_run(odds));
  return topic;
}

}  // namespace hashrace::sim::luck
